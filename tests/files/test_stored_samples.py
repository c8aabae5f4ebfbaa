"""What the first release stored opens whole, and is written alike. The samples are made up."""

import pickle
from pathlib import Path

import pytest

import attainable as at

DATA = Path(__file__).parents[1] / "data"
NAMES = ["ads", "=fairs", "läb", "Total"]
RESEARCH = at.Group(["läb", "Total"], 30, 45, name="research")
FULL = at.Problem(
    (90, 10**30),
    [10, 0, 20, -5],
    [80, 30, 40, None],
    names=NAMES,
    weights=[1, 2, 1, 3],
    step=[5, 1, 1, 1],
    values={"=fairs": [0, range(15, 31, 3)]},
    groups=[RESEARCH, at.Group([0, 1], weights=[2, -1], values=range(0, 99, 2))],
)
NESTED = at.Problem(
    (95, 100),
    [10, 0, 20, 0],
    [80, 30, 40, None],
    names=NAMES,
    weights=[1, 2, 1, 1],
    step=[5, 1, 1, 1],
    groups=[RESEARCH],
)


@pytest.mark.parametrize(("name", "problem"), [("released_full.json", FULL), ("released_nested.csv", NESTED)])
def test_a_stored_file_opens_quietly_and_is_written_alike(name, problem, tmp_path, caplog):
    assert at.read(DATA / name) == problem
    assert not caplog.records
    at.write(problem, tmp_path / name)
    assert (tmp_path / name).read_bytes() == (DATA / name).read_bytes()


def test_a_stored_pickle_opens():
    problem = pickle.loads((DATA / "released_full.pickle").read_bytes())
    assert problem == FULL
    assert (at.count(problem), at.bounds(problem).upper.tolist()) == (10298, [60, 30, 40, 25])
