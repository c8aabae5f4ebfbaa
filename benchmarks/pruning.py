"""Pruning by cost against two CP-SAT models and HiGHS, on made-up allocations with tables of integer costs.

Every method builds its own model within its time, and gets the same time limit and cores. One that proves no optimum
counts at the limit, so a ratio against it is a lower bound.
"""

import functools
import itertools
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

import attainable as at
from attainable import cpsat

from .measure import Figure, seconds, timed

SIZES = [(50, 100, 1500), (100, 200, 5000)]
SHAPES = ["S-curves", "random increasing returns", "convex quadratics"]
SIDES = [0, 3]
SEEDS = [0, 1, 2]
LIMIT = 10.0
WORKERS = os.cpu_count()


@dataclass
class Instance:
    """Minimise ``sum(costs[i, x[i]])`` with ``sum(x) == total``, ``weights @ x <= caps`` and perhaps a ``rule``."""

    name: str
    costs: np.ndarray
    total: int
    weights: np.ndarray
    caps: np.ndarray
    rule: Callable | None = None

    def problem(self):
        count, values = self.costs.shape
        rows = zip(self.weights, self.caps, strict=True)
        groups = [at.Group(range(count), upper=cap, weights=weights) for weights, cap in rows]
        return at.Problem(self.total, 0, [values - 1] * count, groups=groups)

    def model(self):
        count, values = self.costs.shape
        model = cp_model.CpModel()
        x = [model.new_int_var(0, values - 1, "") for _ in range(count)]
        model.add(sum(x) == self.total)
        for weights, cap in zip(self.weights.tolist(), self.caps.tolist(), strict=True):
            model.add(cp_model.LinearExpr.weighted_sum(x, weights) <= cap)
        if self.rule:
            self.rule(model, x)
        return model, x


def tables(shape, count, width, rng):
    """Returns count as negative costs."""
    x = np.arange(width + 1)
    if shape == "S-curves":
        height = rng.uniform(200, 1000, (count, 1))
        middle, spread = rng.uniform(0.2, 0.8, (count, 1)) * width, rng.uniform(0.03, 0.15, (count, 1)) * width
        return -np.rint(height / (1 + np.exp((middle - x) / spread))).astype(np.int64)
    if shape == "random increasing returns":
        return -np.cumsum(rng.integers(0, 20, (count, width + 1)) * (x > 0), axis=1)
    return rng.integers(1, 10, (count, 1)) * (x - rng.integers(0, width + 1, (count, 1))) ** 2


def instance(size, shape, sides, seed):
    count, width, total = size
    rng = np.random.default_rng(seed)
    costs, weights = tables(shape, count, width, rng), rng.integers(1, 20, (sides, count))
    free = at.minimize(at.Problem(total, 0, [width] * count), at.Separable(costs))
    name = f"{count} variables, {shape}, {sides} side constraints"
    return Instance(name, costs, total, weights, weights @ free.x * 96 // 100)


def none_or_twenty(model, x):
    used = [model.new_bool_var("") for _ in x]
    for variable, flag in zip(x, used, strict=True):
        model.add(variable == 0).only_enforce_if(~flag)
        model.add(variable >= 20).only_enforce_if(flag)
    return used


def few_used(model, x):
    model.add(sum(none_or_twenty(model, x)) <= 20)


def all_different(model, x):
    model.add_all_different(x)


def with_minimize(case):
    solution = at.minimize(case.problem(), at.Separable(case.costs), time_limit=LIMIT, workers=WORKERS)
    return solution.value if solution.status == "optimal" else None


def with_adapter(case):
    solution = cpsat.minimize(*case.model(), at.Separable(case.costs), time_limit=LIMIT, workers=WORKERS)
    return solution.value if solution.status == "optimal" else None


def proved(model, terms):
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = LIMIT, WORKERS
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def with_elements(case):
    model, x = case.model()
    terms = [model.new_int_var(min(table), max(table), "") for table in case.costs.tolist()]
    for variable, table, term in zip(x, case.costs.tolist(), terms, strict=True):
        model.add_element(variable, table, term)
    return proved(model, terms)


def with_booleans(case):
    model, x = case.model()
    terms = []
    for variable, table in zip(x, case.costs.tolist(), strict=True):
        chosen = [model.new_bool_var("") for _ in table]
        model.add_exactly_one(chosen)
        model.add(variable == cp_model.LinearExpr.weighted_sum(chosen, list(range(len(table)))))
        terms.append(cp_model.LinearExpr.weighted_sum(chosen, table))
    return proved(model, terms)


def with_highs(case):
    count, values = case.costs.shape
    sums = np.kron(np.vstack([np.ones(count), case.weights]), np.arange(values))
    constraints = [
        optimize.LinearConstraint(sparse.kron(sparse.eye(count), np.ones((1, values))), 1, 1),
        optimize.LinearConstraint(sums, [case.total] + [-np.inf] * len(case.caps), [case.total, *case.caps]),
    ]
    options = {"mip_rel_gap": 0, "time_limit": LIMIT}
    result = optimize.milp(case.costs.ravel(), constraints=constraints, integrality=1, bounds=(0, 1), options=options)
    return round(result.fun) if result.status == 0 else None


def race(case, methods):
    """Return the time of each method, having checked that the optima agree."""
    times, optima = [], []
    for method in methods:
        start = time.perf_counter()
        optima.append(method(case))
        times.append(LIMIT if optima[-1] is None else min(LIMIT, time.perf_counter() - start))
    assert len(set(optima) - {None}) <= 1, (case.name, optima)
    shown = (f"{method.__name__} {seconds(taken)}" for method, taken in zip(methods, times, strict=True))
    print(f"{case.name}: {', '.join(shown)}", file=sys.stderr, flush=True)
    return times


def summary(times):
    stopped = np.count_nonzero(times == LIMIT)
    note = f" ({stopped} of {len(times)} unfinished, counted as {LIMIT:g} s)" if stopped else ""
    return seconds(statistics.geometric_mean(times)) + note


def figure(work, peer, ours, theirs, at_least=None):
    ratio = statistics.geometric_mean(theirs / ours)
    return Figure(work, f"times faster than {peer}", ratio, f"{summary(ours)}, {summary(theirs)}", at_least)


def family():
    cases = list(itertools.starmap(instance, itertools.product(SIZES, SHAPES, SIDES, SEEDS)))
    methods = (with_minimize, with_adapter, with_elements, with_booleans, with_highs)
    times, names = np.array([race(case, methods) for case in cases]), np.array([case.name for case in cases])
    ours, adapter, cp_sat, best = times[:, 0], times[:, 1], times[:, 2:4].min(axis=1), times[:, 2:].min(axis=1)
    work = f"`minimize` to a proved optimum, geometric mean of {len(cases)} instances"
    yield figure(work, "the better CP-SAT model", ours, cp_sat, 10)
    yield figure(work, "the best of three peers", ours, best, 5)
    worst = (ours / best).argmax()
    work, detail = f"The worst of them: {names[worst]}", f"{seconds(ours[worst])}, {seconds(best[worst])}"
    yield Figure(work, "times the best peer's time", ours[worst] / best[worst], detail, at_most=1.5)
    for name in dict.fromkeys(names):
        yield figure(name, "the best of three peers", ours[names == name], best[names == name])
    yield figure("`cpsat.minimize` on the same instances", "the better CP-SAT model", adapter, cp_sat)


def beyond_rows():
    """The rules are in order of how much they weaken the bounds that pruning gets from the rows."""
    kinds = [
        ("50 variables, 3 side constraints, each none or at least 20", SIZES[0], 3, none_or_twenty),
        ("50 variables, each none or at least 20, at most 20 used", SIZES[0], 0, few_used),
        ("12 variables in 0..15, all different, where pruning bites little", (12, 15, 80), 0, all_different),
    ]
    for name, size, sides, rule in kinds:
        cases = [replace(instance(size, shape, sides, 0), name=f"{name}, {shape}", rule=rule) for shape in SHAPES]
        times = np.array([race(case, (with_adapter, with_elements, with_booleans)) for case in cases])
        yield figure(f"`cpsat.minimize`, {name}", "the better CP-SAT model", times[:, 0], times[:, 1:].min(axis=1))


def near_optimum():
    cases = [instance(SIZES[1], SHAPES[0], 3, seed) for seed in SEEDS]
    for share in 0, 1e-4, 1e-3, 1e-2:
        ours = once = 0
        for case in cases if share < 1e-2 else cases[:1]:
            given = case.problem(), at.Separable(case.costs)
            spent, best = timed(functools.partial(at.minimize, *given))
            once += spent
            spent, ranges = timed(functools.partial(at.near_optimal, *given, within=share * abs(best.value)), 1)
            ours += spent
            assert ranges.exact.all() and (ranges.lower <= best.x).all() and (best.x <= ranges.upper).all()
        work = f"`near_optimal`, 100 S-curves, 3 side constraints, within {100 * share:g}%"
        yield Figure(work, "times the optimum's time", ours / once, f"{seconds(ours)}, {seconds(once)}", None, 30)


def run():
    for method in (with_minimize, with_adapter, with_booleans, with_highs):
        method(instance((8, 10, 30), SHAPES[0], 1, 0))  # so that no time of loading counts
    yield from family()
    yield from beyond_rows()
    yield from near_optimum()
