"""The public questions of tightening against brute force."""

import dataclasses
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, cases, group_around, holds

import attainable as at

EDGES = [2**31, 2**53, 2**60, 2**61, 2**62, 2**63, 2**64, 10**30]


def check(case, problem):
    points = case.points()
    if not points:
        for question in at.bounds, at.domains:
            with pytest.raises(at.InfeasibleError):
                question(problem)
        return
    columns = [sorted(set(column)) for column in zip(*points, strict=True)]
    found = at.bounds(problem)
    assert found.lower.tolist() == [column[0] for column in columns]
    assert found.upper.tolist() == [column[-1] for column in columns]
    assert found.exact.all()
    assert [list(values) for values in at.domains(problem)] == columns
    i = len(points) % len(columns)
    for value in range(case.lower[i] - 1, case.upper[i] + 2):
        if value in columns[i]:
            point = at.witness(problem, i, value)
            assert point in points
            assert point[i] == value
        else:
            with pytest.raises(at.InfeasibleError):
                at.witness(problem, i, value)


@pytest.mark.parametrize("kind", STRUCTURES)
@given(data=st.data())
def test_each_structure_matches_brute_force(kind, data):
    case = data.draw(STRUCTURES[kind])
    check(case, case.problem)


@st.composite
def weighted_trees(draw):
    """Nested groups whose weights are in proportion, with steps and gaps."""
    case = draw(STRUCTURES["weighted"])
    x, weights = draw(st.sampled_from(case.points() or [case.lower])), case.weights
    members = draw(st.permutations(range(len(x))))
    for group in members[:2], members[2:], members[3:]:
        factor = draw(st.sampled_from([1, -1, 2]))
        case.groups.append(group_around(draw, group, [factor * weights[i] for i in group], x))
    return case


@given(weighted_trees())
def test_nested_sums_with_weights_and_gaps(case):
    check(case, case.problem)


@given(cases)
def test_tighten_keeps_the_points(case):
    if points := case.points():
        tight = at.tighten(case.problem)
        assert dataclasses.replace(case, lower=tight.lower.tolist(), upper=tight.upper.tolist()).points() == points
        assert at.tighten(tight) == tight


@given(cases)
def test_no_time_gives_valid_bounds_and_honest_flags(case):
    points = case.points()
    try:
        found = at.bounds(case.problem, time_limit=0)
    except at.InfeasibleError:
        assert not points
        return
    assert points or not found.exact.any()
    for i, column in enumerate(zip(*points, strict=True)):
        assert found.lower[i] <= min(column) <= max(column) <= found.upper[i]
        assert not found.exact[i] or (found.lower[i], found.upper[i]) == (min(column), max(column))


@given(cases, st.sampled_from([sign * (edge // 6 * 6) for edge in EDGES for sign in (1, -1)]))
def test_shifting_far_past_int64_shifts_the_bounds(case, shift):
    def moved(members, weights, low, high):
        by = shift * sum(weights or [1] * len(members))
        return members, weights, *(None if end is None else end + by for end in (low, high))

    far = Case(
        None,
        [end + shift for end in case.lower],
        [end + shift for end in case.upper],
        step=case.step,
        values={i: [value + shift for value in values] for i, values in case.values.items()},
        groups=[moved(*row) for row in case.constraints.values()],
    )
    check(far, far.problem)


@given(cases, st.sampled_from(EDGES), st.sampled_from([1, 2, 5]))
def test_a_unit_that_spreads_the_values_across_an_edge_scales_the_answers(case, edge, share):
    if not (points := case.points()):
        return
    unit = edge // share + 1
    problem = at.Problem(
        None,
        [end * unit for end in case.lower],
        [end * unit for end in case.upper],
        step=[step * unit for step in case.step or [1] * len(case.lower)],
        values={i: [value * unit for value in values] for i, values in case.values.items()},
        groups=[
            at.Group(members, *(None if end is None else end * unit for end in ends), weights=weights)
            for members, weights, *ends in case.constraints.values()
        ],
    )
    points = [tuple(value * unit for value in point) for point in points]
    columns = [sorted(set(column)) for column in zip(*points, strict=True)]
    found = at.bounds(problem)
    assert (found.lower.tolist(), found.upper.tolist()) == ([c[0] for c in columns], [c[-1] for c in columns])
    assert [list(values) for values in at.domains(problem)] == columns
    assert at.witness(problem, 0, columns[0][-1]) in points


@given(cases, st.sampled_from(EDGES), st.data())
def test_weights_either_side_of_an_edge(case, edge, data):
    x = data.draw(st.sampled_from(case.points() or [case.lower]))
    weights = [edge // data.draw(st.sampled_from([1, 1, -1, 3, 7])) + data.draw(st.integers(-2, 2)) for _ in x]
    case.groups = [*case.groups, group_around(data.draw, range(len(x)), weights, x)]
    check(case, case.problem)


@given(cases, st.data())
def test_bounds_written_as_groups_give_the_same_answers(case, data):
    """A missing bound that rows imply, here through a pair of variables, changes nothing."""
    size = len(case.lower)
    i, j = data.draw(st.integers(0, size - 1)), data.draw(st.integers(0, size - 1))
    lower, upper, groups = list(case.lower), list(case.upper), list(case.groups)
    if i == j:
        groups.append(([i], [2], 2 * lower[i], 2 * upper[i]))
    else:
        groups.append(([i, j], [1, 1], lower[i] + lower[j], upper[i] + upper[j]))
        groups.append(([i, j], [1, -1], lower[i] - upper[j], upper[i] - lower[j]))
    for k in {i, j}:
        lower[k], upper[k] = case.lower[k] - 3, case.upper[k] + 3
    wide = dataclasses.replace(case, lower=lower, upper=upper, groups=groups)
    missing = [[None if k in (i, j) else end for k, end in enumerate(ends)] for ends in (lower, upper)]
    check(wide, dataclasses.replace(wide, lower=missing[0], upper=missing[1]).problem)


@given(cases, st.data())
def test_conflicts_are_minimal(case, data):
    members = data.draw(st.lists(st.integers(0, len(case.lower) - 1), unique=True))
    reach = max((sum(x[i] for i in members) for x in case.points()), default=0)
    case.groups = [*case.groups, (members, None, reach + 1, None)]
    with pytest.raises(at.InfeasibleError) as raised:
        at.bounds(case.problem)
    conflict = set(raised.value.conflict)
    assert not case.points(conflict)
    assert all(case.points(conflict - {name}) for name in conflict)
    assert all(name in str(raised.value) for name in list(raised.value.conflict)[:8])


@given(st.sampled_from(["nested", "table"]).flatmap(STRUCTURES.get))
def test_subtotal_variables_are_groups(case):
    size, rows = len(case.lower), case.groups
    lower, upper = case.lower + [row[2] for row in rows], case.upper + [row[3] for row in rows]
    groups = [
        at.Group([*members, size + g], total=0, weights=[*(weights or [1] * len(members)), -1])
        for g, (members, weights, _, _) in enumerate(rows)
    ]
    if points := case.points():
        found = at.bounds(at.Problem(None, lower, upper, groups=groups))
        for g, (members, weights, _, _) in enumerate(rows):
            low, high = found.lower[size + g], found.upper[size + g]
            assert all(holds((members, weights, low, high), x) for x in points)
            assert all(any(holds((members, weights, end, end), x) for x in points) for end in (low, high))
        assert "CP-SAT" not in found.method


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (at.Problem(5, 0, [3, 3]), "closed form"),
        (at.Problem(7, 0, [5] * 4, groups=[at.Group([2, 0], -3, weights=-1), at.Group([0, 2], 1)]), "nested groups"),
        (at.Problem.table([3, 9], [4, 4, 4]), "table margins"),
        (at.Problem.table([5, 7], [4, 4, 4], upper=3), "maximum flows"),
        (at.Problem(70, 0, 50, step=[2, 3, 5, 5], groups=[at.Group([0, 1], 1, 23)]), "reachable sums"),
        (at.Problem(47, 0, 20, weights=[3, 5, 8, 13]), "reachable sums"),
    ],
)
def test_the_method_is_named(problem, method):
    assert at.bounds(problem).method == method


def test_a_group_that_alone_is_past_its_parent_has_no_witness():
    groups = [at.Group([0, 2], total=0), at.Group([0, 2], total=0, weights=[1, -1])]
    with pytest.raises(at.InfeasibleError):
        at.witness(at.Problem(1, [-9, 0, -9, 1], [9, 1, 9, 2], groups=groups), 1, 1)


def test_two_crossing_sums():
    problem = at.Problem(10, 0, [20] * 4, groups=[at.Group(range(4), total=47, weights=[3, 5, 8, 13])])
    found = at.bounds(problem)
    assert (found.lower.tolist(), found.upper.tolist()) == ([3, 1, 1, 0], [7, 6, 3, 1])


@pytest.mark.parametrize("size", [2, 3, 7])
def test_a_cycle_of_strict_inequalities_does_not_crawl(size):
    groups = [at.Group([i, (i + 1) % size], upper=-1, weights=[1, -1]) for i in range(size)]
    with pytest.raises(at.InfeasibleError) as raised:
        at.bounds(at.Problem(None, 0, [10**15] * size, groups=groups))
    assert len(raised.value.conflict) == size


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (at.Problem(14, [2, 0, 1], [6, 3, 3]), "the upper bounds add up to 12, 2 short of the total 14"),
        (at.Problem(1, [2, 0, 1], None), "the lower bounds add up to 3, 2 over the total 1"),
        (at.Problem(7, 0, 9, weights=[2, 4]), "the nearest sums are 6 and 8"),
        (at.Problem(7, [1, 0], [4, 9], step=[5, 1]), "'x0' has no multiple of 5 in 1..4"),
        (at.Problem.table([3, 4], [4, 5]), "2 (over|short)"),
        (
            at.Problem(20, [0] * 4, groups=[at.Group([0, 1], upper=8, name="a"), at.Group([2, 3], upper=9, name="b")]),
            "total, a and b clash: total must be 20, but its sum is at most 17, 3 short of 20",
        ),
    ],
)
def test_the_shortfall_is_given(problem, message):
    with pytest.raises(at.InfeasibleError, match=message):
        at.bounds(problem)


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem(5, [0, None], None),
        at.Problem((5, None), [0, 0], [None, 3]),
        at.Problem(1, 0, None, weights=[3, -5]),
        at.Problem(None, [0, 0], [math.inf, 1]),
    ],
)
def test_an_unbounded_variable_is_named(problem):
    with pytest.raises(at.UnboundedError, match="'x0' has no finite upper"):
        at.bounds(problem)


def test_infeasible_comes_before_unbounded():
    with pytest.raises(at.InfeasibleError):
        at.bounds(at.Problem(1, 0, None, weights=[2, -2]))


def test_an_unbounded_problem_has_witnesses():
    assert at.witness(at.Problem(1, 0, None, weights=[3, -5]), 0, 5 * 10**20 + 2) == (5 * 10**20 + 2, 3 * 10**20 + 1)
