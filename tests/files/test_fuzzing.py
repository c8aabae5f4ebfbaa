"""Damaged copies of good files give a result or an InputError, and nothing else."""

import os
import random
from pathlib import Path

import pytest

import attainable as at
from attainable.backend.model_files import serialize_model
from attainable.files.layouts.cost_sheets import EXPECTED, cost_tables, find_costs
from attainable.files.sources import Source

DATA = Path(__file__).parents[2] / "examples" / "data"
ROUNDS = 5 * int(os.environ.get("EXAMPLES", "60"))
PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"'-.0917e{}[]:# \0\xe9\xff"),
    *b"Total inf null true 1e999 1.000 Research group name 99999999999999999999 -9223372036854775808".split(),
    *b'[] {} "" [[1]] \\ud800 \xff\xfe \xef\xbb\xbf \xc2\xb2 \xd9\xa3'.split(),
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start, source = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[source : source + rng.randint(1, 30)]])
        data = data[:start] + piece + data[start + rng.choice([0, 1, 1, 2, 8]) :]
    return data


def contents(name):
    if name == "model.pb":
        return serialize_model(Source("model.pb.txt", contents("model.pb.txt")).model(), text=False)
    return (DATA / name if (DATA / name).exists() else Path(__file__).parents[1] / "data" / name).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "budget.csv",
        "paper_costs.csv",
        "packs.json",
        "problem_version_1.json",
        "problem_version_2.json",
        "table_version_2.json",
        "model.pb.txt",
        "model.pb",
    ],
)
def test_only_input_errors_come_out(name):
    rng, data, refused = random.Random(name), contents(name), 0
    for _ in range(ROUNDS):
        source = Source(name, damaged(data, rng))
        try:
            if "costs" in name:
                with source.opened(find_costs, EXPECTED) as sheet:
                    cost_tables(sheet, ["x1", "x2", "x3"], None)
            else:
                source.problem()
        except at.InputError:
            refused += 1
    assert 0 < refused < ROUNDS
