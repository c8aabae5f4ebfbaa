"""What a float stands for, and how decimals become integers."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import attainable as at
from attainable import Group, Problem
from attainable.model import decimals


@given(st.integers(-(10**12) + 1, 10**12 - 1), st.integers(0, 20))
def test_a_decimal_of_twelve_digits_is_itself(digits, places):
    written = Fraction(digits, 10**places)
    assert decimals.fraction(decimals.short(float(written))) == written


@given(st.lists(st.integers(1, 10**9), min_size=1, max_size=60))
def test_the_noise_of_sums_and_products_is_removed(cents):
    assert decimals.short(sum(c / 100 for c in cents)) == sum(cents) / 100
    assert decimals.short(cents[0] / 100 * 100) == cents[0]


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (1_000_000.10 - 1_000_000, 0.1),
        (sum([0.1] * 1000), 100),
        (1_234_567_890_000.01, 1_234_567_890_000.01),
        (1.000000001, 1.000000001),
        (1 / 3, None),
        (10**6 / 7, None),
        (math.pi, None),
    ],
)
def test_noise_is_told_from_digits(value, meant):
    assert decimals.short(value) == meant


def test_a_float_that_is_no_short_decimal_may_be_a_bound():
    assert at.count(Problem(None, [1 / 3], [2 / 3], step=0.01)) == 33
    assert at.count(Problem(None, [0.1 + 0.2 - 0.3], [2 / 3], step=Fraction(1, 3))) == 3
    assert at.count(Problem((None, 10 / 3), [0], step=0.5)) == 7
    assert at.count(Problem(0.1 + 0.2 - 0.3, -1, [1, 1], step=0.5)) == 5


@pytest.mark.parametrize(
    "build",
    [
        lambda: Problem(1 / 3, [0], step=0.1),
        lambda: Problem(1, [0], step=1 / 3),
        lambda: Problem(1, [0], weights=np.array([1 / 3])),
        lambda: Group([0], total=1 / 3),
        lambda: Group([0], weights=[1 / 3]),
    ],
)
def test_it_may_be_nothing_else(build):
    with pytest.raises(at.InputError, match=r"round.*Fraction"):
        build()


@pytest.mark.parametrize(
    "build",
    [
        lambda: Problem(5, [12.25, 0]),
        lambda: Problem(5.25, [0, 0]),
        lambda: Problem(5, {"a": 0.5, "b": 0.25}, step={"a": 0.5}),
        lambda: Problem(None, [0, 0], groups=[Group([0], total=0.25)]),
    ],
)
def test_a_forgotten_step_is_suggested(build):
    with pytest.raises(at.InputError, match=r"step=0\.01"):
        build()


def test_whole_variables_take_fractional_caps_and_weights():
    assert at.count(Problem((None, 2.5), [0])) == 3
    assert at.count(Problem(150.5, 0, 1, weights=[100, 50])) == 0
    assert at.count(Problem((1.2, 1.8), [0, 0])) == 0
    rounded = Problem(None, [0.5], [2.5], step=1)
    assert (rounded.lower.tolist(), rounded.upper.tolist(), rounded.lower.dtype) == ([1], [2], np.int64)


def test_every_type_of_number_gives_one_problem():
    forms = [0.1, Decimal("0.10"), Fraction(1, 10), np.float32(0.1), 0.3 - 0.2]
    problems = [Problem(tenth, [0, tenth], [1, tenth], step=tenth, values={0: [0, tenth]}) for tenth in forms]
    problems.append(Problem(0.1, np.float32([0, 0.1]), [1, Decimal("0.1")], step=0.1, values={0: [0, 0.1]}))
    assert len({*problems, *pickle.loads(pickle.dumps(problems))}) == 1
    assert at.count(problems[-1]) == 1


def test_large_integers_beside_decimals_keep_every_digit():
    big = 2**53 + 1
    assert at.count(Problem(None, 0, [big, 0.5], step=0.5)) == (2 * big + 1) * 2
    assert at.count(Problem(big, 0, 1, weights=[big, big - 1], groups=[Group([0, 1], 0.5, weights=[0.5, 0.5])])) == 1


def test_allowed_values_mix_decimals_and_ranges():
    problem = Problem(None, [0], step=0.5, values={0: [0.25, 0.5, range(2, 4)]})
    assert list(problem.values["x0"]) == [0.25, 0.5, 2, 3]
    assert at.count(problem) == 3
    assert [value in problem.values["x0"] for value in (0.7 - 0.2, Decimal(2), 2.5, "2")] == [True, True, False, False]
