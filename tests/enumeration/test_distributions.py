"""Frequencies and totals, by every method, against brute force."""

import math
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, boxes, edge_cases, row_sum

import attainable as at
from attainable.enumeration import frequencies, totals
from attainable.enumeration.counting.value_counts import FREQUENCIES

from .forcing import answers


@st.composite
def subtotals(draw):
    """Two variables are the sums of others, and a total spans them."""
    lower, upper, x = draw(boxes(4, 4, 2))
    ends = [(sum(pair) - draw(st.integers(0, 2)), sum(pair) + draw(st.integers(0, 2))) for pair in (x[:2], x[2:])]
    groups = [([0, 1, 4], [1, 1, -1], 0, 0), ([2, 3, 5], [-1, -1, 1], 0, 0), ([4, 5], None, sum(x) - 1, sum(x) + 1)]
    return Case(None, lower + [low for low, _ in ends], upper + [high for _, high in ends], groups=groups)


KINDS = STRUCTURES | {"edges": edge_cases, "subtotals": subtotals()}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_method_tallies(kind, data):
    case = data.draw(KINDS[kind])
    problem, points, variables = case.problem, case.points(), range(len(case.lower))
    if data.draw(st.booleans()):
        expected = [sorted(Counter(x[i] for x in points).items()) for i in variables]
        for found in answers(FREQUENCIES, lambda: frequencies(problem)):
            assert [list(counts.items()) for counts in found] == expected
    else:
        expected = sorted(Counter(row_sum(variables, case.weights, x) for x in points).items())
        assert all(list(found.items()) == expected for found in answers(FREQUENCIES, lambda: totals(problem)))


def test_a_hundred_dice():
    found = totals(at.Problem(None, [1] * 100, 6))
    assert list(found) == list(range(100, 601)) and sum(found.values()) == 6**100
    assert found[350] == sum((-1) ** k * math.comb(100, k) * math.comb(349 - 6 * k, 99) for k in range(42))


def test_long_counts_in_nested_groups():
    groups = [at.Group(range(first, first + 12), 20, 70) for first in range(0, 48, 12)]
    upper = [3 + i % 11 for i in range(50)]
    found = frequencies(at.Problem((170, 180), 0, upper, groups=groups))
    for i, value in (0, 0), (17, 5), (49, 8):
        ends = ([value if j == i else end for j, end in enumerate(side)] for side in ([0] * 50, upper))
        assert found[i][value] == at.count(at.Problem((170, 180), *ends, groups=groups)) > 2**64


def test_the_keys_are_in_the_users_units():
    problem = at.Problem((None, 0.4), [0.1, 0], 0.3, step=0.1)
    assert frequencies(problem) == [{0.1: 4, 0.2: 3, 0.3: 2}, {0: 3, 0.1: 3, 0.2: 2, 0.3: 1}]
    assert totals(problem) == {0.1: 1, 0.2: 2, 0.3: 3, 0.4: 3}
    prices = [Decimal("1.25"), Decimal("0.10")]
    assert totals(at.Problem(None, 0, 1, weights=prices)) == dict.fromkeys([0, *prices, sum(prices)], 1)


def test_helpers_have_no_frequencies():
    problem = at.Problem((None, 2), [0, 0], groups=[at.Group([0, 1], upper=1, nonzero=True)])
    assert frequencies(problem) == [{0: 3, 1: 1, 2: 1}] * 2
    assert totals(problem) == {0: 1, 1: 2, 2: 2}


@pytest.mark.parametrize("question", [frequencies, totals])
@pytest.mark.parametrize("total", [None, (0, 10**12)])
def test_too_many_values_are_refused(question, total):
    with pytest.raises(at.LimitError, match="from a sample"):
        question(at.Problem(total, [0] * 3, 10**12))
