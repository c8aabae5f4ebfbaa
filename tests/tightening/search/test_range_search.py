"""Ends shared out to an executor, and ends asked about together."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cpsat_cases import models
from hypothesis import given
from hypothesis import strategies as st
from oracle import cases
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.structure.planner import steering
from attainable.tightening.search import end_search, range_search

from ..test_large import crossing, solved_ranges


def ends_of(found):
    assert found.exact.all()
    return found.lower.tolist(), found.upper.tolist()


def extremes(points):
    return np.min(points, axis=0).tolist(), np.max(points, axis=0).tolist()


def three_way_table(side=4):
    cells, index = np.random.default_rng(1).integers(0, 3, side**3), np.arange(side**3).reshape([side] * 3)
    lines = [line for axis in range(3) for line in np.moveaxis(index, axis, -1).reshape(-1, side)]
    return at.Problem(None, 0, [9] * side**3, groups=[at.Group(line, total=cells[line].sum()) for line in lines])


class Recording(ThreadPoolExecutor):
    def __init__(self, workers):
        super().__init__(workers)
        self.open_ends = []

    def submit(self, function, ends, *arguments):
        self.open_ends.append(int(ends.open.sum()))
        return super().submit(function, ends, *arguments)


@given(cases)
def test_a_problem_on_threads_matches_brute_force(case):
    if points := case.points():
        with ThreadPoolExecutor(2) as executor, steering("bounds", "CP-SAT"):
            assert ends_of(at.bounds(case.problem, executor=executor)) == extremes(points)


@given(models(), st.sampled_from([0, 0.3]))
def test_a_model_on_threads_matches_brute_force(case, seconds):
    if points := case.points():
        with ThreadPoolExecutor(3) as executor, pytest.MonkeyPatch.context() as patch:
            patch.setattr(range_search, "_TASK_SECONDS", seconds)
            assert ends_of(cpsat.bounds(case.model, case.variables, executor=executor)) == extremes(points)


def test_later_tasks_get_what_earlier_ones_found(monkeypatch):
    monkeypatch.setattr(range_search, "_TASK_SECONDS", 0)
    problem = three_way_table()
    with Recording(2) as executor, steering("bounds", "CP-SAT"):
        assert ends_of(at.bounds(problem, executor=executor)) == solved_ranges(problem)
    assert executor.open_ends == sorted(executor.open_ends, reverse=True)
    assert executor.open_ends[-1] < executor.open_ends[0] / 2


def test_a_time_limit_leaves_valid_bounds():
    point, problem = crossing(60, 4, 3, 100)
    with ThreadPoolExecutor(2) as executor:
        found = at.bounds(problem, time_limit=0.3, executor=executor)
    assert (found.lower <= point).all() and (point <= found.upper).all()


@pytest.mark.parametrize("executor", ["threads", 4, ThreadPoolExecutor])
def test_a_bad_executor(executor):
    with pytest.raises(at.InputError, match="executor must be"):
        at.bounds(at.Problem(1, 0, [1, 1]), executor=executor)


@pytest.mark.parametrize("width", [1, 6])
def test_one_proof_closes_many_ends(width, monkeypatch):
    """One optimum, which a few solves settle where each end would otherwise take its own."""
    random, model, solves = np.random.default_rng(width), cp_model.CpModel(), []
    x = [model.new_int_var(0, width, "") for _ in range(24)]
    for row in random.integers(1, 100, (2, 24)).tolist():
        model.add(cp_model.LinearExpr.weighted_sum(x, row) <= sum(row) * width // 2)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, random.integers(10**5, 10**6, 24).tolist()))
    (solver := cp_model.CpSolver()).solve(model)
    solve, clock = end_search.paid_solve, iter(range(10**9))
    monkeypatch.setattr(end_search, "paid_solve", lambda *given, **how: solves.append(1) or solve(*given, **how))
    monkeypatch.setattr(end_search, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    monkeypatch.setattr(end_search, "_LEAN_MISSES", 0)
    assert ends_of(cpsat.bounds(model, x, within=0)) == extremes([list(map(solver.value, x))])
    assert 0 < len(solves) <= 5


class Losing:
    """An executor on which the second task ends its worker's process, once."""

    def __init__(self, executor, marker):
        self._executor, self._marker, self._submitted = executor, marker, 0

    def submit(self, function, *arguments):
        self._submitted += 1
        marker, fatal, caller = self._marker, self._submitted == 2, os.getpid()

        def task():
            assert os.getpid() != caller
            if fatal and not os.path.exists(marker):
                open(marker, "w").close()
                os._exit(1)
            return function(*arguments)

        return self._executor.submit(task)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("dask.distributed")
    problem, marker, model = three_way_table(), str(tmp_path / "lost"), cp_model.CpModel()
    x = [model.new_int_var(0, 9, "") for _ in range(6)]
    model.add_all_different(x)
    model.add(sum(x) == 17)
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # any free port
    with distributed.LocalCluster(2, threads_per_worker=1, **local) as cluster, distributed.Client(cluster) as client:
        with steering("bounds", "CP-SAT"):
            found = at.bounds(problem, executor=Losing(client.get_executor(), marker))
        assert ends_of(cpsat.bounds(model, x, executor=client)) == ([0] * 6, [7] * 6)
    assert os.path.exists(marker)
    assert ends_of(found) == solved_ranges(problem)
