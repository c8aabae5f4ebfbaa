"""Pruning by cost against brute force, with each of its searches on its own and with both side by side."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracle import Case, cases, edge_cases

import attainable as at
from attainable.model.problem import system_of
from attainable.optimization.costs.cost_table import CostTable
from attainable.optimization.methods import OPTIMUM
from attainable.optimization.near_optimal import pruned_ranges
from attainable.optimization.near_optimal.methods import NEAR_OPTIMAL
from attainable.optimization.pruning import methods
from attainable.optimization.pruning.choices import choices_of
from attainable.optimization.pruning.lagrangian import bounded
from attainable.optimization.pruning.searches import branch_and_bound
from attainable.optimization.pruning.searches import methods as searches
from attainable.structure.effort import Effort
from attainable.structure.planner import steering

ALONE = {(searches, "HEAD_START"): math.inf, (searches, "_SHORT_TABLE"): 0}
SEARCHES = {
    "side by side": {(searches, "HEAD_START"): 0, (searches, "_ENCODING_WORK"): 0},
    "CP-SAT": {(searches, "MOST_ROWS"): -1, (searches, "_SHORT_TABLE"): 0},
    "labels": ALONE,
    "splits": ALONE | {(branch_and_bound, "_WIDEST_VARIABLE"): 1, (branch_and_bound, "_QUEUED_VALUES"): 300},
    "one label": ALONE
    | {
        (branch_and_bound, "_WIDTHS"): (1,),
        (branch_and_bound, "_ANY_WIDTHS"): (1,),
        (branch_and_bound, "_FIRST_COUNT"): 1,
    },
}
small = st.integers(-9, 9)
COSTS = {
    "ties": st.integers(0, 1),
    "small": small,
    "past floats": st.builds(lambda high, low: high * 2**55 + low, st.integers(-1, 1), small),
    "past int64": st.builds(lambda high, low: high * 10**25 + low, st.integers(-1, 1), small),
    "penalties": st.one_of(small, st.just(10**15)),
    "floats": st.floats(-100, 100),
    "tenths": small.map(lambda k: k / 10),
    "spread floats": st.builds(lambda k, power: k * 10.0**power, small, st.integers(-12, 12)),
}


fewer = settings(max_examples=settings().max_examples // 2)


@st.composite
def costed(draw, cases=cases):
    """A case and a table of costs for each variable. Some values are forbidden."""
    case, kind = draw(cases), draw(st.sampled_from(list(COSTS.values())))
    tables = []
    for i in range(len(case.lower)):
        values = case.choices(i) or [case.lower[i]]
        forbidden = draw(st.sampled_from([*values[1:], *[None] * 12]))
        tables.append({value: math.inf if value == forbidden else draw(kind) for value in values})
    return case, tables


def exact_terms(case, tables):
    terms = {x: [own[v] for own, v in zip(tables, x, strict=True)] for x in case.points()}
    return {x: list(map(Fraction, own)) for x, own in terms.items() if math.inf not in own}


def has_floats(tables):
    return any(isinstance(cost, float) and cost < math.inf for table in tables for cost in table.values())


@pytest.fixture(params=SEARCHES, scope="module")
def search(request):
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in SEARCHES[request.param].items():
            patch.setattr(module, name, value)
        yield


# The cheapest values alone break the row, which must not count against the dearer ones.
ODD_SUM = Case(3, [1, 0, 0], [2, 1, 1], [1, 2, 0]), [{1: 1, 2: 0}, {0: 0, 1: 0}, {0: 0, 1: 1}]


@example(ODD_SUM)
@given(costed(cases | cases | edge_cases))
def test_the_optimum_is_that_of_brute_force(search, drawn):
    case, tables = drawn
    with steering(OPTIMUM.question, force=methods.PRUNING):
        if not (terms := exact_terms(case, tables)):
            with pytest.raises(at.InfeasibleError):
                at.minimize(case.problem, at.Separable(tables), workers=1)
            return
        found = at.minimize(case.problem, at.Separable(tables), workers=1)
    own, least = terms[found.x], min(map(sum, terms.values()))
    assert found.status == "optimal"
    assert sum(own) - least <= has_floats(tables) * Fraction(1.001e-9) * sum(map(abs, own))


@fewer
@given(costed(), st.data())
def test_the_ranges_are_those_of_brute_force(search, drawn, data):
    case, tables = drawn
    if not (terms := exact_terms(case, tables)):
        return
    least, floats = min(map(sum, terms.values())), has_floats(tables)
    excess = {x: sum(own) - least for x, own in terms.items()}
    within = data.draw(st.sampled_from(sorted(excess.values())))
    rounding = floats * Fraction(3e-9) * max(sum(map(abs, own)) for own in terms.values())
    with steering(NEAR_OPTIMAL.question, force=methods.PRUNING):
        box = at.near_optimal(case.problem, at.Separable(tables), within=float(within) if floats else int(within))
    inner, outer = (np.array([x for x in terms if excess[x] <= within + k * rounding]) for k in (0, 1))
    assert box.exact.all()
    assert (outer.min(axis=0) <= box.lower).all() and (box.lower <= inner.min(axis=0)).all()
    assert (inner.max(axis=0) <= box.upper).all() and (box.upper <= outer.max(axis=0)).all()


@fewer
@given(st.integers(0, 2**32), st.sampled_from([0, 500, 10**6]), st.sampled_from([1, 8]))
def test_ranges_of_s_curves_hold_however_far_the_shared_branching_goes(seed, leaf_values, probed):
    rng, x = np.random.default_rng(seed), np.arange(25)
    costs = (rng.uniform(50, 99, (4, 1)) / (1 + np.exp((x - rng.uniform(5, 20, (4, 1))) / 1.5))).astype(int)
    points, weights = np.indices([25] * 3).reshape(3, -1).T, rng.integers(1, 9, 4)
    points = np.c_[points, 36 - points.sum(axis=1)]
    points = points[(points[:, 3] >= 0) & (points[:, 3] < 25) & (points @ weights <= 9 * weights.sum())]
    problem = at.Problem(36, 0, [24] * 4, groups=[at.Group(range(4), upper=9 * weights.sum(), weights=weights)])
    values, within = costs[range(4), points].sum(axis=1), rng.choice([0, 3, 30])
    with pytest.MonkeyPatch.context() as patch, steering(NEAR_OPTIMAL.question, force=methods.PRUNING):
        patch.setattr(pruned_ranges, "_LEAF_VALUES", leaf_values)
        patch.setattr(pruned_ranges, "_PROBED_LEAVES", probed)
        box = at.near_optimal(problem, at.Separable(costs), within=within)
    near = points[values <= values.min() + within]
    assert box.exact.all() and (box.lower == near.min(axis=0)).all() and (box.upper == near.max(axis=0)).all()


@given(costed())
def test_no_bound_of_a_value_passes_the_exact_cost_of_a_point_with_it(drawn):
    case, tables = drawn
    if not (terms := exact_terms(case, tables)):
        return
    entries = [(i, *entry) for i, own in enumerate(tables) for entry in own.items() if entry[1] < math.inf]
    owners, values, costs = zip(*entries, strict=True)
    costs = np.array(costs, dtype=float if has_floats(tables) else object)
    table = CostTable(np.searchsorted(owners, range(len(tables) + 1)), np.array(values), costs)
    choices = choices_of(system_of(case.problem).snapped(), table, Effort())
    best = bounded(choices, Effort()).sharpened(math.inf, Effort()).best
    values = (choices.values + choices.origin[choices.owners]).tolist()
    bounds = dict(zip(zip(choices.owners.tolist(), values, strict=True), best.tolist(), strict=True))
    for x, own in terms.items():
        cost = sum(own) if choices.unit == 1 else round(sum(own) / Fraction(choices.unit))
        assert max(bounds[entry] for entry in enumerate(x)) <= cost - choices.base
