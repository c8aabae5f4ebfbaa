"""Pruning by cost against brute force, with each of its searches on its own and with both in turns."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from oracle import Case, cases

from attainable.basics.errors import NoPoint
from attainable.model.problem import system_of
from attainable.optimization.costs.evaluation import CostTable
from attainable.optimization.near_optimal.pruned_ranges import ranges_within
from attainable.optimization.pruning import branch_and_bound, turns
from attainable.optimization.pruning.choices import choices_of
from attainable.optimization.pruning.lagrangian import bounded
from attainable.optimization.pruning.optimum import solve_by_pruning
from attainable.structure.effort import Effort

SEARCHES = {
    "in turns": {},
    "CP-SAT": {(turns, "_MOST_ROWS"): -1},
    "splits": {
        (turns, "_FIRST_TURN"): 1e3,
        (branch_and_bound, "_WIDEST_VARIABLE"): 1,
        (branch_and_bound, "_QUEUED_VALUES"): 300,
    },
    "one label": {
        (turns, "_FIRST_TURN"): 1e3,
        (branch_and_bound, "_WIDTHS"): (1,),
        (branch_and_bound, "_FIRST_COUNT"): 1,
    },
    "short turns": {(turns, "_FIRST_TURN"): 1e-5, (turns, "_SHORTEST_TURN"): 0},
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


@st.composite
def costed(draw):
    """A system, its table, and the exact cost of each of its points. Some values are forbidden."""
    case, kind = draw(cases), draw(st.sampled_from(list(COSTS.values())))
    tables = []
    for i in range(len(case.lower)):
        values = case.choices(i) or [case.lower[i]]
        forbidden = draw(st.sampled_from([*values[1:], *[None] * 12]))
        tables.append({value: draw(kind) for value in values if value != forbidden})
    flat = np.array([cost for table in tables for cost in table.values()], dtype=object)
    dtype = float if isinstance(flat[0], float) else np.int64 if max(map(abs, flat)) < 2**63 else object
    table = CostTable([np.array(list(own)) for own in tables], [np.array(list(own.values()), dtype) for own in tables])
    terms = {x: [own.get(v) for own, v in zip(tables, x, strict=True)] for x in case.points()}
    return case, table, {x: list(map(Fraction, own)) for x, own in terms.items() if None not in own}


@pytest.fixture(params=SEARCHES, scope="module")
def search(request):
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in SEARCHES[request.param].items():
            patch.setattr(module, name, value)
        yield


# The cheapest values alone break the row, which must not count against the dearer ones.
ODD_SUM = (
    Case(3, [1, 0, 0], [2, 1, 1], [1, 2, 0]),
    CostTable(list(np.array([[1, 2], [0, 1], [0, 1]])), list(np.array([[1, 0], [0, 0], [0, 1]]))),
    {(1, 1, 0): [1, 0, 0], (1, 1, 1): [1, 0, 1]},
)


@example(ODD_SUM)
@given(costed())
def test_the_optimum_is_that_of_brute_force(search, drawn):
    case, table, terms = drawn
    if not terms:
        with pytest.raises(NoPoint):
            solve_by_pruning(system_of(case.problem).snapped(), table, Effort(), 1)
        return
    found = solve_by_pruning(system_of(case.problem).snapped(), table, Effort(), 1)
    own, least = terms[tuple(found.point.tolist())], min(map(sum, terms.values()))
    assert found.optimal
    if table.costs[0].dtype == float:
        assert sum(own) - least <= Fraction(1.001e-9) * sum(map(abs, own))
    else:
        assert found.bound == sum(own) == least


@given(costed(), st.data())
def test_the_ranges_are_those_of_brute_force(search, drawn, data):
    case, table, terms = drawn
    if not terms:
        return
    floats = table.costs[0].dtype == float
    costs = {x: math.fsum(own) if floats else int(sum(own)) for x, own in terms.items()}
    ceiling = data.draw(st.sampled_from(sorted(costs.values())))
    # Sums of floats that differ only by the order of addition may fall on either side of a ceiling.
    rounding = 1e-14 * float(max(sum(map(abs, own)) for own in terms.values())) if floats else 0
    box = ranges_within(system_of(case.problem).snapped(), table, ceiling + rounding, Effort())
    inner, outer = (np.array([x for x in costs if costs[x] <= ceiling + k * rounding]) for k in (0, 1))
    assert box.exact.all()
    assert (outer.min(axis=0) <= box.lower).all() and (box.lower <= inner.min(axis=0)).all()
    assert (inner.max(axis=0) <= box.upper).all() and (box.upper <= outer.max(axis=0)).all()


@given(costed())
def test_no_bound_of_a_value_passes_the_exact_cost_of_a_point_with_it(drawn):
    case, table, terms = drawn
    if not terms:
        return
    choices = choices_of(system_of(case.problem).snapped(), table)
    best = bounded(choices, Effort()).sharpened(math.inf, Effort()).best
    values = (choices.values + choices.origin[choices.owners]).tolist()
    bounds = dict(zip(zip(choices.owners.tolist(), values, strict=True), best.tolist(), strict=True))
    for x, own in terms.items():
        assert max(bounds[entry] for entry in enumerate(x)) <= sum(own) - choices.base
