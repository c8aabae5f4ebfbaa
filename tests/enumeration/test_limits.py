"""Past a limit, counting is refused in little memory, and listing still starts."""

import itertools
import os
import pickle
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest

import attainable as at
from attainable.enumeration.counting import power_series

WEIGHTS = np.random.default_rng(0).integers(10**8, 10**9, 30).tolist()
GROUPS = [at.Group(range(first, first + 3), upper=2 * 10**9) for first in range(0, 30, 3)]
TOO_LARGE = {
    "one sum": at.Problem(sum(WEIGHTS) // 2, 0, WEIGHTS),
    "nested": at.Problem(9 * 10**9, [0] * 30, 10**9, groups=GROUPS),
    "weighted": at.Problem((None, 3 * sum(WEIGHTS)), [0] * 30, 9, weights=WEIGHTS),
    "table": at.Problem.table([100] * 10, [100] * 10),
}

UNDER_A_CAP = """
import pickle, resource, sys
import attainable as at
import attainable.backend.solving

resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
for problem in pickle.load(sys.stdin.buffer):
    for question in at.count, lambda problem: at.unrank(problem, 10**200):
        try:
            question(problem)
        except at.LimitError as error:
            print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is that of Linux")
def test_refusals_fit_in_a_gigabyte_and_say_what_to_do():
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP],
        input=pickle.dumps(list(TOO_LARGE.values())),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
    )
    assert done.stdout.decode().count("narrow the bounds") == 2 * len(TOO_LARGE), done.stderr.decode()


def test_a_refused_count_names_estimate_and_a_report_names_no_budget():
    with pytest.raises(at.LimitError, match="or use estimate"):
        at.count(TOO_LARGE["one sum"])
    assert "past its limit of size" in at.report(TOO_LARGE["one sum"]).notes[0]


@pytest.mark.parametrize("name", TOO_LARGE)
def test_listing_streams_past_the_limit(name):
    problem = TOO_LARGE[name]
    points = list(itertools.islice(at.points(problem), 300))
    assert len(points) == 300 and points == sorted(set(points))
    for point in points:
        assert all(low <= value <= high for low, value, high in zip(problem.lower, point, problem.upper, strict=True))
        assert all((g.lower or 0) <= sum(point[i] for i in g.members) <= g.upper for g in problem.groups)
    assert list(at.points(problem, start=290, stop=300)) == points[290:]


def test_the_first_point_of_a_large_table():
    first = next(at.points(TOO_LARGE["table"]))
    assert np.array_equal(np.reshape(first, (10, 10)), 100 * np.eye(10)[::-1])


def test_a_far_start_past_the_limit_is_refused_at_once():
    with pytest.raises(at.LimitError, match="cannot start at rank"):
        at.points(TOO_LARGE["nested"], start=10**30)


def test_no_part_is_counted_before_another_is_refused():
    widths = [i % 200 + 1 for i in range(1500)]
    groups = [at.Group(range(1500), total=70_000), at.Group(range(1500, 1530), total=sum(WEIGHTS) // 2)]
    with mock.patch.object(power_series, "by_limbs", side_effect=AssertionError), pytest.raises(at.LimitError):
        at.count(at.Problem(None, 0, widths + WEIGHTS, groups=groups))
