"""Every objective, in both directions, on every structure, against brute force."""

import itertools
import math
import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, cases, edge_cases

import attainable as at
from attainable.optimization import bottleneck
from attainable.optimization.convex import min_cost_flow, selection
from attainable.optimization.costs import cost_table, costed_system
from attainable.optimization.methods import OPTIMUM
from attainable.optimization.near_optimal.methods import NEAR_OPTIMAL
from attainable.optimization.nonconvex import cell_search
from attainable.optimization.objectives import Piecewise
from attainable.structure.planner import steering

UNITS = [1, 1, 1, Fraction(1, 10), Fraction(1, 3), 10**20]
TABLE = Case(None, [0] * 6, [3] * 6, groups=[(m, None, 3, 4) for m in ([0, 1, 2], [3, 4, 5], [0, 3], [1, 4])])


@dataclass
class Trial:
    """An objective, and its exact value at a point: None where the point is forbidden."""

    objective: object
    value: object
    unit: object
    terms: object


def shown(exact, unit):
    return math.inf if exact is None else float(exact) if isinstance(unit, Fraction) else exact


def row(rng, values, shape, sign):
    """Return one variable's integer costs, with None for a forbidden value."""
    size, steps = len(values), [rng.randint(-4, 4) for _ in values]
    if shape == "straight":
        steps = steps[:1] * size
    if shape == "curved":
        steps.sort(reverse=sign < 0)
    if shape in ("monotone", "cells"):
        way = rng.choice([-1, 1])
        steps = [way * abs(step) for step in steps]
    gaps = [b - a for a, b in itertools.pairwise(values[:1] + values)]
    stride = math.gcd(*gaps) or 1
    costs = list(itertools.accumulate(step * (gap // stride or 1) for step, gap in zip(steps, gaps, strict=True)))
    if size and rng.random() < (0.03 if shape == "cells" else 0.2):
        costs[rng.randrange(size)] = None
    return costs


def linear_trial(case, scales, unit, rng):
    slopes = [None if rng.random() < 0.05 else rng.randint(-3, 3) * scale for scale in scales]

    def terms(x):
        return [c * v if c is not None else None if v else 0 for c, v in zip(slopes, x, strict=True)]

    objective = at.Linear([shown(slope, unit) for slope in slopes])
    return Trial(objective, lambda x: None if None in terms(x) else sum(terms(x)), unit, terms)


def piecewise_trial(case, scales, unit, rng):
    """The breakpoints may lie off the variable's values, and slopes are whole in ``unit``."""
    lines = []
    for i, scale in enumerate(scales):
        first, last = case.lower[i] - (rng.random() < 0.9), case.upper[i] + (rng.random() < 0.9)
        places = sorted({first, last, *(rng.randint(*sorted((first, last))) for _ in range(rng.randint(0, 3)))})
        rises = [rng.randint(-4, 4) * (b - a) for a, b in itertools.pairwise([first - 1, *places])]
        costs = [None if rng.random() < 0.04 else cost * scale for cost in itertools.accumulate(rises)]
        lines.append(dict(zip(places, costs, strict=True)))

    def term(line, v):
        for (a, low), (b, high) in itertools.pairwise(line.items()):
            if a < v < b and None not in (low, high):
                return low + Fraction(high - low) * (v - a) / (b - a)
        return line.get(v)

    def terms(x):
        return list(map(term, lines, x))

    objective = Piecewise([[(v, shown(cost, unit)) for v, cost in line.items()] for line in lines])
    return Trial(objective, lambda x: None if None in terms(x) else sum(terms(x)), unit, terms)


def trial_of(case, kind, sign, rng, units=UNITS, scales=(1,)):
    unit = rng.choice(units)
    scales = [unit * rng.choice(scales) for _ in case.lower]
    if kind == "linear":
        return linear_trial(case, scales, unit, rng)
    if kind == "piecewise":
        return piecewise_trial(case, scales, unit, rng)
    exact = []
    for i, scale in enumerate(scales):
        costs = row(rng, case.choices(i), kind, sign)
        exact.append({v: cost and cost * scale for v, cost in zip(case.choices(i), costs, strict=True)})
    tables = [{v: shown(cost, unit) for v, cost in table.items()} for table in exact]
    combine = {"bottleneck": max if sign > 0 else min, "general": lambda terms: max(terms) - sum(terms[::2])}
    combine = combine.get("bottleneck" if kind == "monotone" else kind, sum)

    def terms(x):
        return [table[v] for table, v in zip(exact, x, strict=True)]

    def value(x):
        return None if None in terms(x) else combine(terms(x))

    def function(i, x):  # it fails on a value outside the variable's domain
        return [tables[variable][v] for variable, v in zip(i.tolist(), x.tolist(), strict=True)]

    cost = function if kind in ("curved", "monotone") and rng.random() < 0.7 else rng.choice([tables, function])
    objective = {
        "separable": at.Separable(cost),
        "straight": at.Separable(cost),
        "curved": at.Separable(cost, curvature="convex" if sign > 0 else "concave"),
        "cells": at.Separable(function, monotone=True),
        "bottleneck": at.Bottleneck(cost),
        "monotone": at.Bottleneck(cost, monotone=True),
        "general": lambda block: [shown(value(x), unit) for x in block.tolist()],
    }
    return Trial(objective[kind], value, unit, terms)


def as_if_wide(test):
    """Have a monotone or piecewise sum searched in cells, however few its values."""

    def shrunk(case, kind, *args, **kwargs):
        with pytest.MonkeyPatch.context() as patch:
            if kind in ("cells", "piecewise"):
                patch.setattr(costed_system, "WIDE", 0)
                patch.setattr(cell_search, "_PARTS", 2)
                patch.setattr(cell_search, "_FIRST_PARTS", 1)
                patch.setattr(cell_search, "_FIRST_VISITS", 0.01)
                patch.setattr(cell_search, "WIDE", 0)
            return test(case, kind, *args, **kwargs)

    return shrunk


@as_if_wide
def check(case, kind, sign, seed, units=UNITS):
    rng = random.Random(seed)
    trial, problem, solve = (
        trial_of(case, kind, sign, rng, units),
        case.problem,
        at.minimize if sign > 0 else at.maximize,
    )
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
    near = np.array([x for x, value in values.items() if value <= least + within], dtype=object)
    found = at.near_optimal(problem, trial.objective, within=shown(within, trial.unit), maximize=sign < 0)
    assert (found.lower.tolist(), found.upper.tolist()) == (near.min(axis=0).tolist(), near.max(axis=0).tolist())
    assert found.exact.all()


directions, seeds = st.sampled_from([1, -1]), st.integers(0, 10**6)


SUMS = ["linear", "straight", "separable", "curved", "piecewise", "cells"]


@pytest.mark.parametrize("kind", [*SUMS, "bottleneck", "monotone", "general"])
@given(case=cases, sign=directions, seed=seeds)
def test_optimum_and_near_ranges(kind, case, sign, seed):
    check(case, kind, sign, seed)


sums = st.sampled_from(SUMS)
ACCEPTED = {cell_search.CELLS: st.sampled_from(["cells", "piecewise"])}
every_method = pytest.mark.parametrize(
    ("table", "name"),
    [pytest.param(t, m.name, id=f"{t.question}: {m.name}") for t in (OPTIMUM, NEAR_OPTIMAL) for m in t.methods],
)


@every_method
def test_every_method_on_every_case_that_it_accepts(table, name):
    @given(case=cases, kind=ACCEPTED.get(name, sums), sign=directions, seed=seeds)
    @example(case=Case(None, [0, 0], [3, 3]), kind="separable", sign=1, seed=1)
    @example(case=Case(9, [0] * 3, [5] * 3), kind="curved", sign=1, seed=4)
    @example(case=TABLE, kind="linear", sign=1, seed=4)
    def forced(case, kind, sign, seed):
        check(case, kind, sign, seed)

    with steering(table.question, force=name) as steered:
        forced()
    assert name in steered.ran


@given(case=edge_cases, kind=sums | st.sampled_from(["bottleneck", "monotone"]), sign=directions, seed=seeds)
def test_values_at_the_edges_of_integer_types(case, kind, sign, seed):
    check(case, kind, sign, seed, units=[1, 10**20])


@as_if_wide
def check_mixed_scales(case, kind, sign, seed):
    """Integers are compared exactly. With floats, no claim may be wrong by more than 1e-9 of the terms at the point."""
    rng = random.Random(seed)
    unit = rng.choice([1, Fraction(1, 10**6), Fraction(1, 3 * 10**6)])
    trial = trial_of(case, kind, sign, rng, [unit], [1, 10**6, 10**6, 10**6, 10**15, 10**24, 10**36])
    if not (values := {x: sign * value for x in case.points() if (value := trial.value(x)) is not None}):
        return
    least, best = (
        min(values.values()),
        (at.minimize if sign > 0 else at.maximize)(case.problem, trial.objective, workers=1),
    )
    slack = Fraction(unit < 1, 10**9) * sum(map(abs, trial.terms(best.x)))
    assert sign * best.bound <= least + slack
    assert best.status == "feasible" or values[best.x] <= least + slack
    within = rng.choice([0, 2, 5]) * 10**6 * unit
    found = at.near_optimal(case.problem, trial.objective, within=shown(within, unit), maximize=sign < 0)
    blur = {x: slack + Fraction(unit < 1, 10**12) * sum(map(abs, trial.terms(x))) for x in values}
    inner = np.array([x for x in values if values[x] <= least + within and blur[x] <= 2 * slack])
    inner = inner.reshape(-1, len(case.lower))
    outer = np.array([x for x in values if values[x] <= least + within + 2 * blur[x]])
    assert (found.lower <= inner).all() and (found.upper >= inner).all()
    assert ((found.lower >= outer.min(axis=0)) & (found.upper <= outer.max(axis=0)))[found.exact].all()
    return best


@every_method
def test_every_method_on_costs_of_mixed_scale(table, name):
    @settings(max_examples=settings().max_examples // 2)
    @given(case=cases, kind=ACCEPTED.get(name, sums), sign=directions, seed=seeds)
    def forced(case, kind, sign, seed):
        check_mixed_scales(case, kind, sign, seed)

    with steering(table.question, force=name):
        forced()


@given(case=STRUCTURES["table"], kind=st.sampled_from(["linear", "curved"]), sign=directions, seed=seeds)
def test_mixed_scales_on_a_table_are_proved(case, kind, sign, seed):
    best = check_mixed_scales(case, kind, sign, seed)
    assert best is None or best.status == "optimal"


SHRUNK = {
    "asked about few values": ("curved", [(costed_system, "WIDE", 0), (selection, "_LISTED", 0)]),
    "monotone thresholds": ("monotone", [(bottleneck, "WIDE", 0)]),
    "scaled flows": ("curved", [(min_cost_flow, "_ALL_SEGMENTS", 0), (min_cost_flow, "_SEGMENTS", 1)]),
    "listed in pieces": ("separable", [(cost_table, "_FIRST_PIECE", 1), (cost_table, "PIECE", 3)]),
}


@pytest.mark.parametrize("route", SHRUNK)
@given(case=cases, sign=directions, seed=seeds)
def test_the_steps_for_large_problems_on_small_ones(route, case, sign, seed):
    kind, changes = SHRUNK[route]
    with pytest.MonkeyPatch.context() as patch:
        for change in changes:
            patch.setattr(*change)
        check(case, kind, sign, seed)
