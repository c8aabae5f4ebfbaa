"""What an ``InfeasibleError`` says, in the user's units."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import STRUCTURES, row_sum

import attainable as at
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.tightening.conflicts import nearest_sums as module


@given(STRUCTURES["weighted"], st.sampled_from([1, 1, 3]), st.data())
def test_the_nearest_sums_of_one_row_match_brute_force(case, factor, data):
    case.weights, case.total = [factor * weight for weight in case.weights], None
    sums = {row_sum(range(len(x)), case.weights, x) for x in case.points()}
    case.total = data.draw(st.sampled_from(sorted(set(range(min(sums) - 2, max(sums) + 3)) - sums - {0})))
    expected = (
        max((own for own in sums if own < case.total), default=None),
        min((own for own in sums if own > case.total), default=None),
    )
    assert module.nearest_sums(system_of(case.problem).snapped(), 0, Effort()) == expected


def test_a_knapsack_is_explained_without_a_search_for_bounds(monkeypatch):
    monkeypatch.setattr(module, "attainable_box", None)
    amounts = np.random.default_rng(0).integers(6_000, 500_000, 200)
    below, above = amounts[amounts < 11_111].max(), amounts[amounts > 11_111].min()
    with pytest.raises(at.InfeasibleError, match=f"the nearest sums are {below} and {above}$"):
        at.bounds(at.Problem(11_111, 0, 1, weights=amounts))


FEW = at.Group(range(6), upper=3, nonzero=True, name="used")
MESSAGES = {
    "the upper bounds add up to 0.7, 0.3 short of the total 1": at.Problem(1, 0, [0.3, 0.4], step=0.1),
    "total must be 1.05, but the nearest sums are 1.0 and 1.1": at.Problem(1.05, 0, [0.8, 0.4], step=0.1),
    "the nearest sums are 2.09 and 47.99": at.Problem(3, upper=1, weights=[Decimal("47.99"), Decimal("2.09")]),
    "'a' has no multiple of 0.25 in 0.3..0.4": at.Problem(None, 0.3, {"a": 0.4}, step=0.25),
    "total and used clash: total must be 30, but its sum is at most 24": at.Problem(30, 0, [8] * 6, groups=[FEW]),
    "used must be <= 3, but its sum is at least 6": at.Problem(30, 1, [8] * 6, groups=[FEW]),
    "no point satisfies group 0": at.Problem(None, 0, [8, 8], step=2, groups=[at.Group([0, 1], values=[3, 7])]),
    "its sum is always a multiple of 2": at.Problem(10**9 + 1, 0, 1, weights=range(10**7, 10**7 + 800, 2)),
}


@pytest.mark.parametrize("message", MESSAGES)
@pytest.mark.parametrize("question", [at.bounds, at.domains])
def test_messages(question, message):
    with pytest.raises(at.InfeasibleError) as caught:
        question(MESSAGES[message])
    assert message in str(caught.value)
