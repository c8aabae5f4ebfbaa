"""Every method of counting against brute force."""

import itertools
import math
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


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 5)), max_size=6), st.integers(1, 70), st.booleans())
def test_products_of_variables(variables, length, by_recurrence):
    sums = Counter(map(sum, itertools.product(*(range(0, w * width + 1, w) for w, width in variables))))
    with mock.patch.object(power_series, "recurrence_cost", return_value=-1 if by_recurrence else math.inf):
        found = power_series.of_variables(variables, length, 20, Effort())
    assert found.tolist() == [sums[total] for total in range(min(length, max(sums) + 1))]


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


@given(
    st.lists(st.tuples(st.integers(-9, 9), st.sampled_from([1, 3, 40, 200, 900])), min_size=3, max_size=6), st.data()
)
def test_long_weighted_sums(variables, data):
    weights, widths = zip(*variables, strict=True)
    total = sum(weight * data.draw(st.integers(0, width)) for weight, width in variables)
    problem = at.Problem((total - data.draw(st.sampled_from([0, 0, 1, 500])), total), 0, widths, weights=weights)
    assert len(set(answers(COUNT, lambda: at.count(problem)))) == 1


@given(st.integers(2, 3), st.integers(2, 4), st.data())
def test_tables_with_caps_and_ranges(height, width, data):
    cells = np.array(data.draw(st.lists(st.integers(0, 6), min_size=height * width, max_size=height * width)))
    upper = cells + data.draw(st.lists(st.sampled_from([0, 1, 3, 99]), min_size=len(cells), max_size=len(cells)))
    cells, play = cells.reshape(height, width), st.sampled_from([0, 0, 0, 2])
    rows, columns = ([(total - data.draw(play), total) for total in cells.sum(axis).tolist()] for axis in (1, 0))
    problem = at.Problem.table(rows, columns, upper=upper.reshape(height, width))
    assert len(set(answers(COUNT, lambda: at.count(problem)))) == 1


@pytest.mark.parametrize("margin", [500, 10**6, 10**30])
def test_three_by_three_tables_follow_macmahon(margin):
    assert at.count(at.Problem.table([margin] * 3, [margin] * 3)) == sum(math.comb(margin + k, 4) for k in (2, 3, 4))


@pytest.mark.parametrize("total", [10**6 + 1, 10**12, 10**40 + 7])
def test_partitions_into_three_parts(total):
    assert at.count(at.Problem(total, [0] * 3, weights=[1, 2, 3])) == ((total + 3) ** 2 + 6) // 12
