"""Points come and go in the user's units, and helpers are never seen or counted."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import cases

import attainable as at
from attainable.enumeration.listing.methods import LISTING

from .forcing import answers, rows


@given(cases, st.data())
def test_at_most_some_members_are_used(case, data):
    base = case.problem
    members = data.draw(st.lists(st.integers(0, len(base) - 1), unique=True, min_size=1))
    most = data.draw(st.integers(0, len(members)))
    groups = [*base.groups, at.Group(members, upper=most, nonzero=True), at.Group(members, values=range(-40, 40, 2))]
    problem = at.Problem(
        case.total, case.lower, case.upper, weights=case.weights, step=case.step, values=case.values, groups=groups
    )
    chosen = {x: [x[i] for i in members] for x in case.points()}
    expected = [x for x, values in chosen.items() if np.count_nonzero(values) <= most and sum(values) % 2 == 0]
    assume(len(expected) < 100)
    assert at.count(problem) == len(expected)
    assert {at.walk(problem, way).feasible for way in ("specified", "tightened", "incremental")} == {len(expected)}
    assert all(found == expected[1:] for found in answers(LISTING, lambda: rows(at.blocks(problem, start=1))))
    if expected:
        assert at.unrank(problem, len(expected) // 2) == expected[len(expected) // 2]
        assert at.rank(problem, expected[-1]) == len(expected) - 1


def test_tenths():
    problem = at.Problem(1, [0.1, 0.2, 0], [0.8, 0.5, 0.6], step=0.1)
    expected = [tuple(v / 10 for v in x) for x in at.points(at.Problem(10, [1, 2, 0], [8, 5, 6]))]
    assert list(at.points(problem)) == rows(at.blocks(problem, size=7)) == expected
    assert next(at.blocks(problem)).dtype == np.float64
    assert [at.rank(problem, point) for point in expected] == list(range(25))
    assert at.unrank(problem, 9) == expected[9]
    assert at.walk(problem, "specified").visited == 8 * 4 * 7
    with pytest.raises(at.InputError, match=r"0\.25"):
        at.rank(problem, (0.25, 0.25, 0.5))


def test_values_have_the_type_of_the_step():
    problem = at.Problem(Decimal("0.10"), [0, 0], step=Decimal("0.05"))
    assert [tuple(map(str, point)) for point in at.points(problem, start=1, stop=2)] == [("0.05", "0.05")]
