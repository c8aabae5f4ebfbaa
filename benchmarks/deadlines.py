"""Every call that takes a time limit, on instances that are too hard for it: by how much does it overrun?"""

import collections
import contextlib
import functools
import multiprocessing

import numpy as np
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat

from .measure import Figure, timed

_LIMIT = 1.0
_ALLOWED = 0.5
_PATIENCE = 10


def market_split():
    rng = np.random.default_rng(5)
    rows, point = rng.integers(0, 100, (7, 60)), rng.integers(0, 2, 60)
    groups = [at.Group(range(60), total=int(row @ point), weights=row) for row in rows]
    return at.Problem(None, 0, [1] * 60, groups=groups), at.Linear(rng.integers(1, 99, 60))


def dense_knapsacks():
    rng = np.random.default_rng(1)
    rows = rng.integers(1, 1000, (30, 250))
    groups = [at.Group(range(250), upper=int(row.sum()) // 4, weights=row) for row in rows]
    return at.Problem(None, 0, [1] * 250, groups=groups), at.Linear(-rows.mean(axis=0) - 500 * rng.random(250))


def three_way_table():
    rng = np.random.default_rng(2)
    cells = rng.integers(0, 6, (9, 9, 9))
    index = np.arange(cells.size).reshape(cells.shape)
    lines = [line for axis in range(3) for line in np.moveaxis(index, axis, -1).reshape(-1, 9)]
    groups = [at.Group(line, total=int(cells.ravel()[line].sum())) for line in lines]
    worth = rng.integers(0, 50, (cells.size, 13))
    return at.Problem(None, 0, [12] * cells.size, groups=groups), at.Separable(worth)


def two_way_table():
    return at.Problem.table([90] * 10, [90] * 10), at.Separable(lambda i, x: (x * 37 + i) % 101)


def long_tables():
    gain = at.Separable(lambda i, x: -(i + 5) / (1 + np.exp((3e5 + 1e4 * i - x) / 5e4)))
    return at.Problem(3 * 10**6, 0, [10**6] * 15), gain


def running_totals():
    size, rng = 12_800, np.random.default_rng(3)
    stock = np.cumsum(rng.integers(0, 50, size))
    lower, upper = np.r_[np.zeros(size, int), stock - 40], np.r_[np.full(size, 60), stock + 40]
    groups = [at.Group([0, size], total=0, weights=[1, -1])]
    groups += [at.Group([size + i - 1, i, size + i], total=0, weights=[1, 1, -1]) for i in range(1, size)]
    factors = rng.random(2 * size)
    cost = at.Separable(lambda i, x: factors[i] * (i < size) * x**2, curvature="convex")
    return at.Problem(None, lower, upper, groups=groups), cost


def heavy_weights():
    rng = np.random.default_rng(4)
    weights = rng.integers(10**11, 10**12, 80)
    problem = at.Problem(int(weights @ rng.integers(0, 2, 80)), 0, 1, weights=weights)
    return problem, at.Linear(rng.random(80))


INSTANCES = [market_split, dense_knapsacks, three_way_table, two_way_table, long_tables, running_totals, heavy_weights]


def calls(problem, cost):
    """Yield each call, which still needs its ``time_limit``. What it returns is used up within the time."""
    bind = functools.partial
    for question in (at.bounds, at.tighten, at.report, at.count, at.estimate):
        yield question.__name__, bind(question, problem)
    yield "report with walks", bind(at.report, problem, walk=True)
    yield "sample", bind(at.sample, problem, 1000)
    yield "sample by a Markov chain", bind(at.sample, problem, 1000, exact=False)
    yield "best", lambda time_limit: used_up(at.best(problem, cost, time_limit=time_limit))
    yield "minimize", bind(at.minimize, problem, cost)
    yield "maximize a bottleneck", bind(at.maximize, problem, at.Bottleneck(lambda i, x: (x * 7 + i) % 11))
    yield "minimize a function of points", bind(at.minimize, problem, lambda block: block.sum(axis=1))
    yield "near_optimal", bind(at.near_optimal, problem, cost, within=3)
    model = cp_model.CpModel()
    x = cpsat.add_problem(model, problem)
    model.add(x[0] + x[1] != 2 * x[2] + 1).only_enforce_if(model.new_bool_var(""))
    for question in (cpsat.bounds, cpsat.tighten, cpsat.count, cpsat.report):
        yield f"cpsat.{question.__name__}", bind(question, model)
    yield "cpsat.sample", bind(cpsat.sample, model, 1000)
    yield "cpsat.points", lambda time_limit: used_up(cpsat.points(model, time_limit=time_limit))
    yield "cpsat.blocks", lambda time_limit: used_up(cpsat.blocks(model, x[:20], time_limit=time_limit))
    yield "cpsat.minimize", bind(cpsat.minimize, model, x, cost)
    (scored := model.clone()).maximize(cp_model.LinearExpr.weighted_sum(x, [1 + i % 97 for i in range(len(x))]))
    yield "cpsat.solve", bind(cpsat.solve, scored)
    yield "cpsat.bounds near the optimum", bind(cpsat.bounds, scored, within=3)


def used_up(iterator):
    collections.deque(iterator, maxlen=0)


def run(only=()):
    worst = {}
    for instance in INSTANCES:
        for name, call in calls(*instance()):
            if not only or {name, instance.__name__} & set(only):
                worst[name] = max(worst.get(name, (0.0, "")), (_overrun(call), instance.__name__.replace("_", " ")))
    for name, (overrun, where) in worst.items():
        yield Figure(f"`{name}`", f"worst seconds past a limit of {_LIMIT:g} s", overrun, where, at_most=_ALLOWED)


def _overrun(call):
    """Run the call in a process of its own, so that a hang counts as ``_PATIENCE`` seconds and ends."""

    def attempt():
        with contextlib.suppress(at.LimitError):
            call(time_limit=_LIMIT)

    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=lambda: theirs.send(timed(attempt, 1)[0]))
    process.start()
    theirs.close()
    try:
        return max(0.0, ours.recv() - _LIMIT) if ours.poll(_LIMIT + _PATIENCE) else _PATIENCE
    finally:
        process.kill()
        process.join()
