"""Decimals, labels and counts of nonzero members, in and out of each question."""

import itertools
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import STRUCTURES, cases

import attainable as at


@given(cases, st.sampled_from([Decimal("0.01"), Fraction(1, 3), 0.1]))
def test_a_decimal_problem_equals_its_integer_twin(case, unit):
    def scaled(value):
        return None if value is None else value / 10 if isinstance(unit, float) else value * unit

    def each(values):
        return [scaled(value) for value in values]

    problem = at.Problem(
        tuple(each(case.total)) if isinstance(case.total, tuple) else scaled(case.total),
        each(case.lower),
        each(case.upper),
        weights=case.weights,
        step=each(case.step or [1] * len(case.lower)),
        values={i: each(allowed) for i, allowed in case.values.items()},
        groups=[at.Group(members, *each(ends), weights=weights) for members, weights, *ends in case.groups],
    )
    if not (points := [tuple(each(point)) for point in case.points()]):
        with pytest.raises(at.InfeasibleError):
            at.bounds(problem)
        return
    columns = [sorted(set(column)) for column in zip(*points, strict=True)]
    for found in at.bounds(problem), at.tighten(problem):
        assert list(zip(found.lower, found.upper, strict=True)) == [(own[0], own[-1]) for own in columns]
    assert [list(values) for values in at.domains(problem)] == columns
    assert at.witness(problem, 0, columns[0][-1]) in [point for point in points if point[0] == columns[0][-1]]


@given(STRUCTURES["weighted"], st.integers(0, 2), st.integers(0, 2))
def test_a_count_of_nonzero_members_hides_its_helpers(case, least, more):
    size, plain = len(case.lower), case.problem
    few = at.Group(range(size), least, least + more, nonzero=True)
    problem = at.Problem(
        plain.total, case.lower, case.upper, weights=case.weights, step=case.step, values=case.values, groups=[few]
    )
    if not (points := [x for x in case.points() if least <= sum(map(bool, x)) <= least + more]):
        with pytest.raises(at.InfeasibleError) as caught:
            at.tighten(problem)
        assert set(caught.value.conflict) <= {"total", "group 0"}
        return
    columns = [sorted(set(column)) for column in zip(*points, strict=True)]
    assert [list(values) for values in at.domains(problem)] == columns
    assert at.bounds(problem).upper.tolist() == at.tighten(problem).upper.tolist() == [own[-1] for own in columns]
    assert at.witness(problem, 0, columns[0][0]) in points


def test_labels_of_any_type():
    caps = dict(zip(itertools.product("ns", [1, 2]), [0.5, 0.2, 0.2, 0.3], strict=True))
    problem = at.Problem(1, 0, caps, step=0.1)
    assert at.bounds(problem)["n", 1] == at.bounds(at.tighten(problem))["n", 1] == (0.3, 0.5)
    assert at.witness(problem, ("n", 1), 0.3) == (0.3, 0.2, 0.2, 0.3)
    with pytest.raises(at.InfeasibleError, match=r"cannot be 0\.35: that is not among the values"):
        at.witness(problem, ("n", 1), 0.35)
    with pytest.raises(at.InfeasibleError, match=r"cannot be 0\.1: with that value, .* 0\.2 short of"):
        at.witness(problem, ("n", 1), 0.1)


def test_figure_1_in_tenths():
    found = at.explain(at.Problem(1.5, [0.4, 0.2, 0.3], [0.5, 0.9, 0.5], step=0.1))
    assert (found.lower.tolist(), found.upper.tolist()) == ([0.4, 0.5, 0.3], [0.5, 0.8, 0.5])
    assert (found.surplus, found.slack, found.widths.tolist(), found.steps) == (0.6, 0.4, [0.1, 0.7, 0.2], 11)
    with pytest.raises(at.InputError, match="explain needs"):
        at.explain(at.Problem(1.5, 0, [1, 1], step=[0.1, 0.5]))


def test_a_count_of_nonzero_members_may_be_all_that_bounds_them():
    def at_most(used):
        return at.Problem(3, None, [None] * 2, groups=[at.Group([0, 1], upper=used, nonzero=True)])

    assert [list(values) for values in at.domains(at_most(1))] == [[0, 3], [0, 3]]
    with pytest.raises(at.UnboundedError):
        at.bounds(at_most(2))
