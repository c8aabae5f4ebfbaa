"""A function of whole points: time limits, progress, and executors up to a Dask cluster."""

import io
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import attainable as at
from attainable.enumeration.counting.methods import COUNT
from attainable.optimization.exhaustive import distribution
from attainable.structure import progress
from attainable.structure.planner import steering

PROBLEM = at.Problem(27, [0] * 6, 9)
ENDLESS = at.Problem(1000, [0] * 40)


def rugged():
    """Return a function with many ties, which Dask can send by value."""
    return lambda block: (block * block[:, ::-1] @ np.arange(1, block.shape[1] + 1)) % 101


def expected():
    points = np.array(list(at.points(PROBLEM)))
    values = rugged()(points)
    return tuple(points[values == values.min()][-1])


@pytest.mark.parametrize("tasks", [1, 3, 64, 10**6])
def test_the_split_changes_neither_the_answer_nor_the_blocks(tasks, monkeypatch):
    monkeypatch.setattr(distribution, "_TASKS", tasks)
    monkeypatch.setattr(distribution, "_RANGES_IN_FLIGHT", 2)

    def run(executor):
        seen = []

        def objective(block):
            seen.append((block[0].tolist(), len(block)))
            return rugged()(block)

        return at.minimize(PROBLEM, objective, executor=executor), sorted(seen)

    with ThreadPoolExecutor(3) as executor:
        best, seen = run(executor)
    assert (best, seen) == run(None)
    assert (best.x, best.status, sum(size for _, size in seen)) == (expected(), "optimal", at.count(PROBLEM))


@pytest.mark.parametrize("threads", [0, 2])
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit_returns_the_best_so_far(threads, seconds):
    with ThreadPoolExecutor(2) as executor:
        best = at.maximize(ENDLESS, rugged(), time_limit=seconds, executor=executor if threads else None)
    assert (best.status, best.bound, sum(best.x)) == ("feasible", math.inf, 1000)
    assert best.value == rugged()(np.array([best.x]))[0]


def test_near_ranges_out_of_time_are_the_whole_ranges():
    found = at.near_optimal(ENDLESS, rugged(), within=0, time_limit=0)
    assert (set(found.lower), set(found.upper), found.exact.any()) == ({0}, {1000}, False)


def test_an_error_in_a_task_reaches_the_caller():
    with ThreadPoolExecutor(2) as executor, pytest.raises(at.InputError, match="NaN"):
        at.minimize(PROBLEM, lambda block: np.where(block[:, 0] == 7, math.nan, 1), executor=executor)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_DRAWN_SECONDS", 0)
    monkeypatch.setattr(distribution, "_SHORT_SECONDS", 0)
    at.minimize(PROBLEM, rugged())
    assert ("of 55,252 (0%) points, best" in stream.getvalue()) if terminal else not stream.getvalue()


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("dask.distributed")
    marker, cost, own_process = str(tmp_path / "lost"), rugged(), os.getpid()

    def fatal_once(block):
        assert os.getpid() != own_process
        if block[0, 0] > 1 and not os.path.exists(marker):
            open(marker, "w").close()
            os._exit(1)
        return cost(block)

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # any free port
    with distributed.LocalCluster(2, threads_per_worker=1, **local) as cluster, distributed.Client(cluster) as client:
        best = at.minimize(PROBLEM, fatal_once, executor=client.get_executor())
        assert at.minimize(PROBLEM, cost, executor=client) == best
    assert os.path.exists(marker)
    assert (best.x, best.status) == (expected(), "optimal")


@pytest.mark.parametrize("threads", [0, 2])
@pytest.mark.parametrize("question", [at.minimize, at.maximize])
def test_costs_that_only_rounding_parts_are_tied(question, threads):
    with ThreadPoolExecutor(2) as executor:
        best = question(PROBLEM, lambda block: (0.1 * block).sum(axis=1), executor=executor if threads else None)
    assert best.x == (9, 9, 9, 0, 0, 0)


@pytest.mark.parametrize("base", [1e9, 1e13, 2.0**52, 2**63, 10**30])
def test_a_small_difference_beside_a_large_cost_is_no_tie(base):
    best = at.minimize(at.Problem(5, [0, 0]), lambda block: [base + abs(x - 2) for x in block[:, 0].tolist()])
    assert best.x == (2, 3)


@pytest.mark.parametrize("edge", [2**31, 2**53, 2**63, -(2**63)])
def test_values_either_side_of_an_edge(edge):
    problem = at.Problem(2 * edge, [edge - 2] * 2, edge + 2)

    def distance(block):
        return [abs(x - edge - 1) for x in block[:, 0].tolist()]

    assert at.minimize(problem, distance).x == (edge + 1, edge - 1)
    near = at.near_optimal(problem, distance, within=1)
    assert (near.lower.tolist(), near.upper.tolist()) == ([edge, edge - 2], [edge + 2, edge])


def test_a_listing_that_finds_no_point_in_time_ends():
    rng = np.random.default_rng(5)
    rows, x = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    problem = at.Problem(None, 0, [1] * 60, groups=[at.Group(range(60), total=int(r @ x), weights=r) for r in rows])
    with pytest.raises(at.LimitError, match="time"):
        at.minimize(problem, rugged(), time_limit=0.1)


def test_points_that_cannot_be_counted_are_shared_out_as_blocks():
    uncounted = steering("count", without=[method.name for method in COUNT.methods])
    with ThreadPoolExecutor(2) as executor, uncounted:
        with pytest.raises(at.LimitError):
            at.count(PROBLEM)
        best = at.minimize(PROBLEM, rugged(), executor=executor)
    assert (best.x, best.status) == (expected(), "optimal")


def test_a_function_sees_decimals_and_no_helpers():
    seen = []
    problem = at.Problem(1, [0] * 3, step=0.1, groups=[at.Group(range(3), upper=2, nonzero=True)])
    at.minimize(problem, lambda block: seen.extend(map(tuple, block.tolist())) or block[:, 0])
    assert len(seen) == 30 and (0.3, 0.0, 0.7) in seen
