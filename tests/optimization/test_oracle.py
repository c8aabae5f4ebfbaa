"""Every objective, in both directions, on every structure, against brute force."""

import itertools
import math
import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import cases

import attainable as at
from attainable.basics import limits
from attainable.optimization import bottleneck, methods
from attainable.optimization.convex import lagrangian_windows, min_cost_flow, selection
from attainable.optimization.costs import costed_system
from attainable.optimization.near_optimal import range_methods

UNITS = [1, 1, 1, Fraction(1, 10), Fraction(1, 3), 10**20]


@dataclass
class Trial:
    """An objective, and its exact value at a point: None where the point is forbidden."""

    objective: object
    value: object
    unit: object


def shown(exact, unit):
    return math.inf if exact is None else float(exact) if isinstance(unit, Fraction) else exact


def row(rng, size, shape, sign):
    """Return one variable's integer costs, with None for a forbidden value."""
    steps = [rng.randint(-4, 4) for _ in range(size)]
    if shape == "curved":
        steps.sort(reverse=sign < 0)
    if shape == "monotone":
        way = rng.choice([-1, 1])
        steps = [way * abs(step) for step in steps]
    costs = list(itertools.accumulate(steps))
    if rng.random() < 0.2:
        costs[rng.randrange(size)] = None
    return costs


def trial_of(case, kind, sign, rng):
    unit = rng.choice(UNITS)
    if kind == "linear":
        slopes = [rng.randint(-3, 3) * unit for _ in case.lower]
        objective = at.Linear([shown(slope, unit) for slope in slopes])
        return Trial(objective, lambda x: sum(c * v for c, v in zip(slopes, x, strict=True)), unit)
    exact = []
    for i, (low, high) in enumerate(zip(case.lower, case.upper, strict=True)):
        costs = row(rng, high - low + 1, kind, sign)
        exact.append({v: costs[v - low] and costs[v - low] * unit for v in case.choices(i)})
    tables = [{v: shown(cost, unit) for v, cost in table.items()} for table in exact]
    combine = {"bottleneck": max if sign > 0 else min, "general": lambda terms: max(terms) - sum(terms[::2])}
    combine = combine.get("bottleneck" if kind == "monotone" else kind, sum)

    def value(x):
        terms = [table[v] for table, v in zip(exact, x, strict=True)]
        return None if None in terms else combine(terms)

    def function(i, x):  # it fails on a value outside the variable's domain
        return [tables[variable][v] for variable, v in zip(i.tolist(), x.tolist(), strict=True)]

    cost = function if kind in ("curved", "monotone") and rng.random() < 0.7 else rng.choice([tables, function])
    objective = {
        "separable": at.Separable(cost),
        "curved": at.Separable(cost, curvature="convex" if sign > 0 else "concave"),
        "bottleneck": at.Bottleneck(cost),
        "monotone": at.Bottleneck(cost, monotone=True),
        "general": lambda block: [shown(value(x), unit) for x in block.tolist()],
    }
    return Trial(objective[kind], value, unit)


def check(case, kind, sign, seed):
    rng = random.Random(seed)
    trial, problem, solve = trial_of(case, kind, sign, rng), case.problem, at.minimize if sign > 0 else at.maximize
    values = {x: sign * value for x in case.points() if (value := trial.value(x)) is not None}
    within = rng.choice([0, 1, 2, 5]) * trial.unit
    if not values:
        with pytest.raises(at.InfeasibleError):
            solve(problem, trial.objective)
        with pytest.raises(at.InfeasibleError):
            at.near_optimal(problem, trial.objective, within=0, maximize=sign < 0)
        return
    least, best = min(values.values()), solve(problem, trial.objective, workers=1)
    assert values[best.x] == least
    assert best.status == "optimal"
    assert best.bound == best.value == (pytest.approx(float(sign * least)) if trial.unit < 1 else sign * least)
    near = np.array([x for x, value in values.items() if value <= least + within])
    found = at.near_optimal(problem, trial.objective, within=shown(within, trial.unit), maximize=sign < 0)
    assert (found.lower.tolist(), found.upper.tolist()) == (near.min(axis=0).tolist(), near.max(axis=0).tolist())
    assert found.exact.all()


directions, seeds = st.sampled_from([1, -1]), st.integers(0, 10**6)


@pytest.mark.parametrize("kind", ["linear", "separable", "curved", "bottleneck", "monotone", "general"])
@given(case=cases, sign=directions, seed=seeds)
def test_optimum_and_near_ranges(kind, case, sign, seed):
    check(case, kind, sign, seed)


LARGE = {
    "asked about few values": ("curved", [(costed_system, "WIDE", 0), (selection, "_LISTED", 0)]),
    "monotone thresholds": ("monotone", [(bottleneck, "WIDE", 0)]),
    "scaled flows": ("curved", [(min_cost_flow, "_ALL_SEGMENTS", 0), (min_cost_flow, "_SEGMENTS", 1)]),
    "wide linear": ("linear", [(methods, "WIDE", 0)]),
    "no graph": ("separable", [(methods, "small_graph", lambda *_: None), (methods, "_QUICK_PROGRAMME", 0)]),
    "solving again": (
        "curved",
        [(methods, "small_graph", lambda *_: None), (range_methods, "_SOLVE_WORK", 0)],
    ),
    "windows": ("curved", [(lagrangian_windows, "WIDE", 0), (lagrangian_windows, "_FIRST_RADIUS", 1)]),
    "no programme": ("separable", [(limits, "PROGRAMME_WORK", 0)]),
}


@pytest.mark.parametrize("route", LARGE)
@given(case=cases, sign=directions, seed=seeds)
def test_the_methods_for_large_problems_on_small_ones(route, case, sign, seed):
    kind, changes = LARGE[route]
    with pytest.MonkeyPatch.context() as patch:
        for change in changes:
            patch.setattr(*change)
        check(case, kind, sign, seed)
