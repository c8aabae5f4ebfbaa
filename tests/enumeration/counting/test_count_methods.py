"""Every method of counting against brute force."""

from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import STRUCTURES, edge_cases

import attainable as at
from attainable.enumeration.counting import power_series
from attainable.enumeration.counting.inclusion_exclusion import ONE_SUM, Numerator
from attainable.enumeration.counting.methods import COUNT, count_points
from attainable.model.problem import system_of
from attainable.structure.effort import Effort

from ..forcing import answers

KINDS = STRUCTURES | {"edges": edge_cases}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_method_counts(kind, data):
    case = data.draw(KINDS[kind])
    problem = case.problem
    assert set(answers(COUNT, lambda: at.count(problem))) == {len(case.points())}


@given(st.lists(st.integers(1, 9), min_size=1, max_size=12), st.integers(1, 12), st.floats(0, 1))
def test_every_way_to_count_one_sum(widths, copies, share):
    widths *= copies
    total, product = int(share * sum(widths)), np.ones(1, dtype=object)
    for width in widths:
        product = np.convolve(product, np.ones(width + 1, dtype=object))
    assert set(answers(ONE_SUM, lambda: ONE_SUM.answer(Numerator(widths, total), Effort()))) == {product[total]}


@given(st.lists(st.lists(st.integers(0, 10**30), min_size=1, max_size=9), min_size=2, max_size=2))
def test_packed_products(factors):
    left, right = (np.array(factor, dtype=object) for factor in factors)
    with mock.patch.object(power_series, "_product_costs", return_value=(1, 0)):
        assert power_series.product(left, right, 9, 300, Effort()).tolist() == np.convolve(left, right)[:9].tolist()


@pytest.mark.parametrize("gaps", [[1] * 300, [2] * 100 + [3] * 170])
def test_limbs_carry_long_coefficients(gaps):
    expected = list(power_series.by_recurrence(Counter(gaps), 250, Effort()))
    assert power_series.by_limbs(gaps, 250, Effort()).tolist() == expected


@pytest.mark.parametrize("problem", [at.Problem(9000, 0, range(1, 200)), at.Problem.table([9] * 6, [9] * 6, upper=4)])
def test_a_count_keeps_to_its_effort(problem):
    with pytest.raises(at.LimitError, match="raise time_limit"):
        at.count(problem, time_limit=0)
    with pytest.raises(at.LimitError, match="budget"):
        count_points(system_of(problem), Effort(work=1000))
