"""Every row of the three tables, on every case that it accepts, against brute force."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracle import Case, boxes, cases, edge_cases, group_around

import attainable as at
from attainable.basics.errors import NoPoint, OverBudget
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.structure.planner import steering
from attainable.tightening.methods import BOUNDS, POINT, attainable_box, find_point
from attainable.tightening.value_sets import VALUE_SETS, value_sets

from .test_structures import weighted_trees


@st.composite
def linked_sums(draw):
    """Plain sums, each of which shares one variable with the earlier ones."""
    lower, upper, x = draw(boxes(4, 7, 3))
    groups, used = [], 1
    while used < len(x):
        members = [draw(st.integers(0, used - 1)), *range(used, min(used + draw(st.integers(1, 2)), len(x)))]
        groups.append(group_around(draw, members, [draw(st.sampled_from([1, -1])) for _ in members], x))
        used += len(members) - 1
    return Case(None, lower, upper, groups=draw(st.permutations(groups)))


MARGINS = [([0, 1], None, 3, 3), ([2, 3], None, 4, 4), ([0, 2], None, 2, 2), ([1, 3], None, 5, 5)]
RARE = [
    Case(None, [0] * 4, [5] * 4, groups=MARGINS),
    Case(88, [0] * 3, [50, 30, 22], [1, 2, 3]),
    Case(21, [0] * 4, [6] * 4, [2, 3, 3, 2], groups=[([0, 1], [2, 3], 7, 9), ([2, 3], [3, 2], 11, 13)]),
    Case((5, 9), [0] * 3, [2] * 3, [2, 3, 1]),
]


def check_bounds(system, points):
    box = attainable_box(system, Effort())
    columns = list(zip(*points, strict=True))
    assert (box.lower.tolist(), box.upper.tolist()) == (list(map(min, columns)), list(map(max, columns)))
    assert box.exact.all()


def check_point(system, points):
    assert tuple(find_point(system, Effort()).tolist()) in points


def check_sets(system, points):
    found = value_sets(system, Effort())
    assert [list(values) for values in found] == [sorted(set(column)) for column in zip(*points, strict=True)]


@pytest.mark.parametrize(
    ("table", "check"), [(BOUNDS, check_bounds), (POINT, check_point), (VALUE_SETS, check_sets)], ids=lambda _: ""
)
def test_every_method_matches_brute_force(table, check):
    answered = set()

    def ask(case, points, force):
        with steering(table.question, force) as steered:
            if points:
                check(system_of(case.problem), points)
            else:
                with pytest.raises(NoPoint):
                    check(system_of(case.problem), points)
        answered.update(steered.ran[-1:])
        return steered.applicable

    @settings(max_examples=2 * settings.default.max_examples)
    @given(st.one_of(cases, edge_cases, linked_sums(), weighted_trees()))
    @example(RARE[0])
    @example(RARE[1])
    @example(RARE[2])
    @example(RARE[3])
    def each_method(case):
        points = case.points()
        for name in sorted(ask(case, points, None)):
            ask(case, points, name)

    each_method()
    assert answered == {method.name for method in table.methods}


def three_crossing_sums():
    weights = [[3, 5, 8, 13, 2, 7, 11, 4], [9, 2, 6, 1, 12, 5, 3, 10], [1] * 8]
    return at.Problem(None, 0, [900] * 8, groups=[at.Group(range(8), total=90 * sum(w), weights=w) for w in weights])


def test_a_budget_without_search_leaves_valid_bounds():
    box = attainable_box(system_of(three_crossing_sums()), Effort(work=50_000, search=False))
    assert (box.lower <= 90).all() and (box.upper >= 90).all() and not box.exact.any()


def test_a_search_past_its_budget_does_not_pass_for_an_answer():
    with pytest.raises(OverBudget):
        attainable_box(system_of(three_crossing_sums()), Effort(work=100_000))
