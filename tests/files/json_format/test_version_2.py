"""Decimals, labels and ``nonzero`` in JSON. The samples are made up."""

import datetime
import enum
import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import attainable as at

DATA = Path(__file__).parents[2] / "data"
LABELS = [("north", 1), 2031, datetime.date(2031, 1, 31), "web"]
MIXED = at.Problem(
    (2.5, Decimal("7.50")),
    [0.25, 0, 0, -1],
    [1.5, 3, Fraction(7, 3), None],
    names=LABELS,
    weights=[1, 0.5, 1, Decimal("1.25")],
    step=[0.25, 1, 0.5, 0.5],
    values={("north", 1): [0.25, 0.75, 1, 1.25, 1.5]},
    groups=[at.Group([("north", 1), 2031, "web"], upper=2, nonzero=True, name="open")],
)
TABLE = at.Problem.table({"a": 5, "b": 3}, {2030: 2, 2031: 6}, groups=[at.Group([("a", 2030)], upper=1)])


@pytest.fixture
def again(tmp_path):
    def write_and_read(problem, version):
        at.write(problem, tmp_path / "problem.json")
        assert json.loads((tmp_path / "problem.json").read_bytes())["version"] == version
        found = at.read(tmp_path / "problem.json")
        assert found == problem
        return found

    return write_and_read


@pytest.mark.parametrize(("name", "problem"), [("problem_version_2.json", MIXED), ("table_version_2.json", TABLE)])
def test_a_stored_sample_opens_and_is_written_alike(name, problem, tmp_path):
    found = at.read(DATA / name)
    assert (found, found.labels) == (problem, problem.labels)
    at.write(problem, tmp_path / name)
    assert (tmp_path / name).read_bytes() == (DATA / name).read_bytes()


@pytest.mark.parametrize("step", [0.1, 1e-7, Decimal("0.10"), Decimal("1e-30"), Fraction(1, 4), Fraction(1, 3)])
def test_steps_keep_their_type(again, step):
    found = again(at.Problem(3 * step, [step, 0], step=step, values={1: [0, step, 2 * step, range(5, 10**9)]}), 2)
    assert {type(value) for value in found.step.tolist()} == {type(step)}
    assert at.count(found) == 3


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (at.Problem(None, 0, [2 / 3], step=Fraction(1, 3)), 3),
        (at.Problem(None, 0, [Decimal("0.29999999999999999999")], step=0.1), 3),
        (at.Problem(None, 0, [5], step=1, values={0: [0.5, 1]}), 1),
        (at.Problem(388.34, upper=1, weights=[224.05, 91.30, 162.20, 2.09]), 1),
        (at.Problem(None, 0, [1, 1], step=0.5, groups=[at.Group([0, 1], values=[0.5, 2])]), 3),
        (at.Problem(2, [0, 0], groups=[at.Group([0, 1], total=1, nonzero=True)]), 2),
    ],
)
def test_no_point_is_lost(again, problem, count):
    assert at.count(again(problem, 2)) == count


@pytest.mark.parametrize(
    "labels",
    [
        [2, 0, 1],
        [("a", np.int64(1)), ("a", (2, None)), 0.5],
        [Decimal("1.50"), Fraction(1, 3), datetime.time(9, 30)],
        pd.date_range("2031-01-01", periods=3, tz="UTC"),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["site", "shift"]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_labels_come_back(again, labels):
    problem = at.Problem(4, 0, 3, names=labels, groups=[at.Group(np.array([True, False, False]), upper=1)])
    found = again(problem, 2)
    assert found.labels == problem.labels
    assert at.bounds(found).to_pandas().index.names == at.bounds(problem).to_pandas().index.names


def test_a_label_that_json_cannot_hold_is_written_as_text_with_a_note(again, caplog):
    colour = enum.Enum("Colour", "RED BLUE")
    assert again(at.Problem(1, names=list(colour)), 1).labels == ("Colour.RED", "Colour.BLUE")
    assert "written as text" in caplog.text


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem(3.0, [Decimal(1), 0], [2.5, None], step=1),
        at.Problem(3, 0, pd.Series([2, 2], pd.Index(["a", "b"], name="site"))),
    ],
)
def test_what_version_1_holds_is_written_as_version_1(again, problem):
    again(problem, 1)


def test_a_step_serves_only_a_file_without_one(tmp_path):
    (path := tmp_path / "plain.json").write_text('{"version": 2, "upper": [1.5, 2]}')
    assert at.read(path, step=0.5).step.tolist() == [0.5] * 2
    with pytest.raises(at.InputError, match="its own steps"):
        at.read(DATA / "problem_version_2.json", step=0.5)
