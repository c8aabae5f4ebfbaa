"""``sum_bounds`` on every kind of number, against brute force and against exact arithmetic."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import one_sums

import attainable as at


def ends(found):
    return found.lower.tolist(), found.upper.tolist()


def by_definition(total, lower, upper):
    """A variable is at its least when the others are at their greatest."""
    least = [max(low, total - sum(upper[:i] + upper[i + 1 :])) for i, low in enumerate(lower)]
    most = [min(high, total - sum(lower[:i] + lower[i + 1 :])) for i, high in enumerate(upper)]
    return least, most


@st.composite
def feasible(draw, numbers):
    rows = draw(st.lists(st.lists(numbers, min_size=3, max_size=3).map(sorted), min_size=1, max_size=8))
    lower, point, upper = map(list, zip(*rows, strict=True))
    return (math.fsum if isinstance(point[0], float) else sum)(point), lower, upper


@given(one_sums())
def test_integers_match_brute_force(case):
    if columns := list(zip(*case.points(), strict=True)):
        found = at.sum_bounds(case.total, case.lower, case.upper)
        assert ends(found) == (list(map(min, columns)), list(map(max, columns)))
        assert found.exact.all()
    else:
        with pytest.raises(at.InfeasibleError, match=r"the (upper|lower) bounds add up to"):
            at.sum_bounds(case.total, case.lower, case.upper)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.int64, np.uint64])
@given(data=st.data())
def test_no_integer_type_wraps_around(dtype, data):
    least, most = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
    total, lower, upper = data.draw(feasible(st.integers(least, most) | st.sampled_from([least, most, most // 4])))
    arrays = np.array(lower, dtype), np.array(upper, dtype)
    assert ends(at.sum_bounds(total, *arrays)) == by_definition(total, lower, upper)
    assert ends(at.bounds(at.Problem(total, *arrays))) == by_definition(total, lower, upper)
    assert (arrays[0].tolist(), arrays[1].tolist()) == (lower, upper)


@given(feasible(st.integers(-(10**30), 10**30)) | feasible(st.fractions(-50, 50)))
def test_long_integers_and_fractions_are_exact(case):
    assert ends(at.sum_bounds(*case)) == by_definition(*case)


@pytest.mark.parametrize("scale", [1, 2**50])
@pytest.mark.parametrize("share", [0, 1e-6, 0.5, 1 - 1e-6, 1])
def test_long_arrays(scale, share):
    random = np.random.default_rng(1)
    lower = random.integers(-100, 900, 70_001) * scale
    upper = lower + random.integers(0, 100, len(lower)) * scale
    low, high = lower.astype(object), upper.astype(object)
    total = low.sum() + int((high.sum() - low.sum()) * Fraction(share))
    found = at.sum_bounds(total, lower, upper)
    assert (found.lower == np.maximum(low, total - (high.sum() - high))).all()
    assert (found.upper == np.minimum(high, total - (low.sum() - low))).all()
    assert not np.shares_memory(found.lower, lower)
    assert not np.shares_memory(found.upper, upper)


@given(feasible(st.floats(-1e18, 1e18) | st.floats(-1, 1)))
def test_floats_are_accurate_and_never_cross(case):
    total, lower, upper = case
    found = at.sum_bounds(total, np.array(lower), np.array(upper))
    assert (lower <= found.lower).all()
    assert (found.lower <= found.upper).all()
    assert (found.upper <= upper).all()
    least, most = by_definition(Fraction(total), list(map(Fraction, lower)), list(map(Fraction, upper)))
    noise = sum(map(abs, lower + upper)) * 1e-30
    for low, high, true_low, true_high in zip(*ends(found), least, most, strict=True):
        if true_low <= true_high:
            assert -noise <= true_low - Fraction(low) <= math.ulp(low) + noise
            assert -noise <= Fraction(high) - true_high <= math.ulp(high) + noise


def test_floats_forgive_the_rounding_of_their_inputs_and_no_more():
    assert ends(at.sum_bounds(0.3, [0.1, 0.2], [1, 1])) == ([0.1, 0.2], [0.1, 0.2])
    with pytest.raises(at.InfeasibleError):
        at.sum_bounds(0.3 - 1e-15, [0.1, 0.2], [1, 1])


def test_a_huge_float_does_not_swallow_small_ones():
    assert ends(at.sum_bounds(10.0, [0.0, 1.0, 1.0], [1e300, 2.0, 2.0])) == ([6, 1, 1], [8, 2, 2])
    assert ends(at.sum_bounds(1.0, 0.0, [1.7e308] * 3)) == ([0] * 3, [1] * 3)


def test_mixed_numbers_lose_nothing():
    assert ends(at.sum_bounds(10**30 + 1, [0, 0.5], [10**31, 1])) == ([10**30, 0.5], [10**30 + Fraction(1, 2), 1])
    assert ends(at.sum_bounds(Decimal("0.3"), [Decimal("0.1"), 0], 1))[1] == [Fraction(3, 10), Fraction(1, 5)]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((10, [1, 2], None), ([1, 2], [8, 9])),
        ((10, None, [6, 7]), ([3, 4], [6, 7])),
        ((10, [None, 2], [math.inf, 5]), ([5, 2], [8, 5])),
        ((10.0, np.array([-np.inf, 2]), np.array([np.inf, 5])), ([5, 2], [8, 5])),
        (((None, 10), [1, 2], None), ([1, 2], [8, 9])),
        ((10**20 + 1, [0, 0], [math.inf, 1]), ([10**20, 0], [10**20 + 1, 1])),
        ((0, [], []), ([], [])),
    ],
)
def test_missing_bounds(arguments, expected):
    assert ends(at.sum_bounds(*arguments)) == expected


@pytest.mark.parametrize("dtype", [int, float])
def test_a_batch_equals_its_problems(dtype):
    random = np.random.default_rng(2)
    lower = random.integers(0, 5, (3, 4, 5)).astype(dtype)
    upper = np.array([9, 20, 6, 5, 7], dtype)
    totals = random.integers(20, 47, (3, 4))
    found = at.sum_bounds(totals, lower, upper)
    for at_ in np.ndindex(3, 4):
        expected = by_definition(int(totals[at_]), lower[at_].tolist(), upper.tolist())
        assert (found.lower[at_].tolist(), found.upper[at_].tolist()) == expected


def test_mappings_align_by_name():
    found = at.sum_bounds(10, {"a": 2, "b": 5}, {"b": 9, "a": 6})
    assert (found.names, *ends(found)) == (("a", "b"), [2, 5], [5, 8])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((14, [2, 0, 1], [6, 3, 3]), at.InfeasibleError, "the upper bounds add up to 12, 2 short of the total 14"),
        (([5, 14], [2, 0, 1], [6, 3, 3]), at.InfeasibleError, r"in problem \[1\]"),
        ((5, [None, 0], None), at.UnboundedError, "'x0' has no finite lower"),
        ((5, [0, 4], [9, 3]), at.InputError, "'x1' has the lower bound 4 above its upper bound 3"),
        ((5, [0, math.nan], 9), at.InputError, r"lower\[1\] must be a number"),
        ((5, [0, "1"], 9), at.InputError, r"lower\[1\] must be a number"),
        ((5, [0, math.inf], None), at.InputError, r"lower\[1\]"),
        ((5, [0, 0], [1, 2, 3]), at.InputError, "lower has 2 entries but upper has 3"),
        ((5, 0, 9), at.InputError, "number of variables"),
        (((6, 5), [0, 0], 9), at.InputError, "the total has the lower bound 6"),
        (([1, 2, 3], [[0, 0]] * 2, 9), at.InputError, "batches do not match"),
        ((5, [[0, 0], [0]], 9), at.InputError, "lower"),
    ],
)
def test_errors_name_the_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        at.sum_bounds(*arguments)


def test_a_series_keeps_its_index():
    pd = pytest.importorskip("pandas")
    upper = pd.Series([3, 4], pd.Index([9, 7], name="site"))
    found = at.sum_bounds(5, {7: 0, 9: 2}, upper).to_pandas()
    assert found.to_dict("index") == {
        7: {"lower": 2, "upper": 3, "exact": True},
        9: {"lower": 2, "upper": 3, "exact": True},
    }
    assert at.sum_bounds(5, 0, upper).to_pandas().index.identical(upper.index)
