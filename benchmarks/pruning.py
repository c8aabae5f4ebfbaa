"""Pruning by cost against two CP-SAT models and HiGHS, on made-up allocations with tables of integer costs."""

import itertools
import os
import statistics
import sys
import time
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

import attainable as at

from .measure import Figure, seconds

SIZES = [(50, 100, 1500), (100, 200, 5000)]
SHAPES = ["S-curves", "increasing returns", "convex quadratics"]
SIDES = [0, 3]
SEEDS = [0, 1]
LIMIT = 15.0
WORKERS = os.cpu_count()


@dataclass
class Instance:
    """Minimise ``sum(costs[i, x[i]])`` with ``sum(x) == total`` and ``weights @ x <= caps``."""

    name: str
    costs: np.ndarray
    total: int
    weights: np.ndarray
    caps: np.ndarray

    def problem(self):
        count, values = self.costs.shape
        rows = zip(self.weights, self.caps, strict=True)
        groups = [at.Group(range(count), upper=cap, weights=weights) for weights, cap in rows]
        return at.Problem(self.total, 0, [values - 1] * count, groups=groups)


def tables(shape, count, width, rng):
    """Returns count as negative costs."""
    x = np.arange(width + 1)
    if shape == "S-curves":
        height = rng.uniform(200, 1000, (count, 1))
        middle, spread = rng.uniform(0.2, 0.8, (count, 1)) * width, rng.uniform(0.03, 0.15, (count, 1)) * width
        return -np.rint(height / (1 + np.exp((middle - x) / spread))).astype(np.int64)
    if shape == "increasing returns":
        return -np.cumsum(rng.integers(0, 20, (count, width + 1)) * (x > 0), axis=1)
    return rng.integers(1, 10, (count, 1)) * (x - rng.integers(0, width + 1, (count, 1))) ** 2


def instance(size, shape, sides, seed):
    count, width, total = size
    rng = np.random.default_rng(seed)
    costs, weights = tables(shape, count, width, rng), rng.integers(1, 20, (sides, count))
    free = at.minimize(at.Problem(total, 0, [width] * count), at.Separable(costs))
    name = f"{count} variables, {shape}, {sides} side constraints, seed {seed}"
    return Instance(name, costs, total, weights, weights @ free.x * 96 // 100)


def ours(case):
    solution = at.minimize(case.problem(), at.Separable(case.costs), time_limit=LIMIT, workers=WORKERS)
    return solution.value if solution.status == "optimal" else None


def allocation_model(case):
    count, values = case.costs.shape
    model = cp_model.CpModel()
    x = [model.new_int_var(0, values - 1, "") for _ in range(count)]
    model.add(sum(x) == case.total)
    for weights, cap in zip(case.weights.tolist(), case.caps.tolist(), strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(x, weights) <= cap)
    return model, x


def proved(model, terms):
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = LIMIT, WORKERS
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def with_elements(case):
    model, x = allocation_model(case)
    terms = [model.new_int_var(min(table), max(table), "") for table in case.costs.tolist()]
    for variable, table, term in zip(x, case.costs.tolist(), terms, strict=True):
        model.add_element(variable, table, term)
    return proved(model, terms)


def with_booleans(case):
    model, x = allocation_model(case)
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


def race(case):
    """Return the times of ours and of the three peers. Whoever proves no optimum counts as the limit."""
    times, optima = [], []
    for method in (ours, with_elements, with_booleans, with_highs):
        start = time.perf_counter()
        optima.append(method(case))
        times.append(LIMIT if optima[-1] is None else min(LIMIT, time.perf_counter() - start))
    assert len(set(optima) - {None}) <= 1, (case.name, optima)
    labels = ("ours", "add_element", "Booleans", "HiGHS")
    shown = ("unfinished" if best is None else seconds(taken) for taken, best in zip(times, optima, strict=True))
    print(f"{case.name}: " + ", ".join(map(" ".join, zip(labels, shown, strict=True))), file=sys.stderr, flush=True)
    return times


def run():
    family = list(itertools.product(SIZES, SHAPES, SIDES, SEEDS))
    times = np.array([race(instance(*member)) for member in family])
    own, cp_sat, best = times[:, 0], times[:, 1:3].min(axis=1), times[:, 1:].min(axis=1)
    hard = np.array([shape == "S-curves" and sides > 0 for _, shape, sides, _ in family])

    def figure(work, peer, mine, theirs, at_least=None):
        means = [statistics.geometric_mean(column) for column in (mine, theirs)]
        unfinished = f"unfinished in {LIMIT:g} s: {(mine == LIMIT).sum()} and {(theirs == LIMIT).sum()} of {len(mine)}"
        detail = f"geometric means {seconds(means[0])}, {seconds(means[1])}; {unfinished}"
        return Figure(work, f"times faster than {peer}", means[1] / means[0], detail, at_least)

    work = "`minimize`, tables of costs, to a proved optimum"
    yield figure(work, "the better CP-SAT model", own, cp_sat, 10)
    yield figure(work, "the best of three peers", own, best, 5)
    yield figure("The same, S-curves with side constraints only", "the best of three peers", own[hard], best[hard])
    worst = (own / best).argmax()
    detail = f"{seconds(own[worst])}, {seconds(best[worst])}"
    yield Figure(
        "The same, the worst instance", "times the best peer's time", own[worst] / best[worst], detail, at_most=1.5
    )
