import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from oracle import cases

import attainable as at
from attainable.basics import limits

STORED = Path(__file__).parents[2] / "data" / "problem_version_1.json"
PAPER = at.Problem(15, [4, 2, 3], [5, 9, 5])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("json") / "problem.json"


def test_the_stored_sample_of_version_1_opens_and_is_written_alike(path):
    expected = at.Problem(
        (10, None),
        [None, 0, -3, 0],
        [8, 10**30, 12, None],
        names=["a", "b", "c", "Zürich"],
        weights=[1, 2, -1, 1],
        step=[1, 2, 1, 1],
        values={"c": [-3, 0, 1, 2, 6, 9, 12]},
        groups=[
            at.Group(["a", "b"], 2, 9, name="pair"),
            at.Group([2, 3], total=7, weights=[1, 3]),
            at.Group(["a", "c"], values=[0, 4, 5, 6], name="gaps"),
        ],
    )
    assert at.read(STORED) == expected
    at.write(at.read(STORED), path)
    assert json.loads(path.read_bytes()) == json.loads(STORED.read_bytes())


@given(cases)
def test_any_problem_round_trips(path, case):
    at.write(case.problem, path)
    assert at.read(path) == case.problem


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem(7**9000, [-(3**20000), 0], [None, 7**9000 + 1]),
        at.Problem(None, [], []),
        at.Problem(3, [0, 0], names=["\ud800", '"\n\0'], values={0: [], 1: range(0, 10**40, 7)}),
        at.Problem(3, [0, 0], groups=[at.Group([np.int8(1)], upper=2), at.Group([], values=[], name="")]),
        at.Problem.table([3, (1, 4)], [2, None]),
    ],
)
def test_unusual_problems_round_trip(path, problem):
    at.write(problem, path)
    assert at.read(path) == problem


def test_a_given_total_replaces_the_stored_one():
    assert at.read(STORED, total=12).total == 12


def test_whole_floats_are_read_exactly(path):
    path.write_text('{"version": 1, "total": 12.0, "upper": [1e23, 9007199254740993.0]}')
    assert at.read(path) == at.Problem(12, upper=[10**23, 2**53 + 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": 3, "novelty": 1}', "version is 3.*upgrade"),
        ('{"upper": [1]}', "needs the key 'version'"),
        ('{"version": 1, "uper": [1]}', "unknown key 'uper'"),
        ('{"version": 1, "upper": [1], "groups": [{"members": [0], "max": 1}]}', r"groups\[0\].*unknown key 'max'"),
        ('{"version": 1, "upper": [1], "values": {"x0": [{"first": 2, "last": 1}]}}', "2 above its upper bound 1"),
        ('{"version": 1, "upper": [1], "upper": [2]}', "repeats the name 'upper'"),
        ('{"version": 1, "upper": [1, true]}', "item 1 in 'upper'"),
        ('{"version": 1, "upper": [2.5], "step": 0.5}', 'need "version": 2'),
        ('{"version": 2, "upper": [2.5]}', "step=0.1"),
        ('{"version": 2, "upper": ["1/0"]}', "item 0 in 'upper'"),
        ('{"version": 2, "upper": [1], "labels": [1, 2]}', "2 labels for 1 variables"),
        ('{"version": 2, "upper": [1, 1], "labels": [1, true]}', "two labels are equal"),
        ('{"version": 2, "upper": [1], "labels": [{"date": "soon"}]}', "is no label"),
        ('{"version": 2, "upper": [1], "rows": {"labels": [1]}}', "'rows' and 'columns'"),
        ('{"version": 2, "upper": [1], "groups": [{"members": [0], "nonzero": 1}]}', "true or false"),
        ('{"version": 1, "upper": [1e999999999]}', "must be a number"),
        ('{"version": 1, "upper": [NaN]}', "NaN"),
        ('{"version": 1,\n"upper": [1,]}', "line 2"),
        ("[1]", "must be an object"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_faults_are_named(path, text, message):
    path.write_text(text)
    with pytest.raises(at.InputError, match=f"problem.json: .*{message}"):
        at.read(path)


def test_a_number_past_the_limit_is_neither_read_nor_written(path):
    path.write_text('{"version": 1, "upper": [' + "9" * (limits.FILE_DIGITS + 1) + "]}")
    with pytest.raises(at.LimitError, match="digits"):
        at.read(path)
    with pytest.raises(at.LimitError, match="digits"):
        at.write(at.Problem(10**limits.FILE_DIGITS, [0]), path)


def test_a_file_past_the_limit_is_refused(path):
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(at.LimitError, match="bytes"):
        at.read(path)
    path.unlink()


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (target := tmp_path / "kept.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(at.InputError, match="No space left"):
        at.write(PAPER, target)
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_a_write_keeps_links_and_permissions(tmp_path):
    (target := tmp_path / "private.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(target)
    at.write(PAPER, link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777, at.read(target)) == (True, 0o600, PAPER)


def test_bad_paths_are_input_errors(tmp_path):
    for bad in (tmp_path, tmp_path / "absent.csv", "", 3, "a\0b"):
        with pytest.raises(at.InputError):
            at.read(bad)
    for bad in (tmp_path / "problem.xlsx", tmp_path / "absent" / "problem.json"):
        with pytest.raises(at.InputError):
            at.write(PAPER, bad)
