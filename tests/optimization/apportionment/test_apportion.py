"""Apportionment against handing out one seat at a time, in fractions."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import attainable as at

SQUARED_SIGNPOSTS = {
    "webster": lambda v: (v + Fraction(1, 2)) ** 2,
    "jefferson": lambda v: (v + 1) ** 2,
    "adams": lambda v: v**2,
    "dean": lambda v: (v * (v + 1) / (v + Fraction(1, 2))) ** 2,
    "huntington-hill": lambda v: v * (v + 1),
}
METHODS = [*SQUARED_SIGNPOSTS, "hamilton"]


def priority(method, shares, i, seats):
    signpost = SQUARED_SIGNPOSTS[method](seats)
    return signpost / Fraction(shares[i]) ** 2, 0 if signpost else -shares[i], i


def seat_by_seat(method, total, shares, lower, upper):
    seats = list(lower)
    while sum(seats) < total:
        seats[min(priority(method, shares, i, v) for i, v in enumerate(seats) if v < upper[i])[-1]] += 1
    return seats


def largest_remainders(total, shares):
    quotas = [Fraction(share) * total / sum(shares) for share in shares]
    seats = [int(quota) for quota in quotas]
    for i in sorted(range(len(shares)), key=lambda i: -(quotas[i] % 1))[: total - sum(seats)]:
        seats[i] += 1
    return seats


@st.composite
def cases(draw):
    """Shares are exact, and given in some type. Many tie, or differ by less than a float can tell."""
    scale = draw(st.sampled_from([1, 1, 2**53, 2**60, 10**60, Fraction(1, 10), Fraction(1, 3)]))
    share = st.builds(lambda a, b: a * scale + b * (scale > 1), st.integers(1, 9), st.integers(0, 1))
    shares = draw(st.lists(share, min_size=1, max_size=7))
    lower = [draw(st.sampled_from([0, 0, 0, 1, 4])) for _ in shares]
    upper = [least + draw(st.sampled_from([0, 2, 7, 60, 60])) for least in lower]
    total = draw(st.integers(sum(lower), min(sum(upper), 70)))
    return total, shares, list(map(float, shares)) if scale == Fraction(1, 10) else shares, lower, upper


@pytest.mark.parametrize("method", SQUARED_SIGNPOSTS)
@given(cases())
def test_a_divisor_method_equals_one_seat_at_a_time(method, case):
    total, exact, shares, lower, upper = case
    assert at.apportion(total, shares, lower, upper, method=method) == seat_by_seat(method, total, exact, lower, upper)


@given(cases())
def test_hamilton_takes_the_largest_remainders_and_keeps_the_bounds(case):
    total, exact, shares, lower, upper = case
    plain = largest_remainders(total, exact)
    assert at.apportion(total, shares, method="hamilton") == plain
    seats = at.apportion(total, shares, lower, upper, method="hamilton")
    assert sum(seats) == total and all(a <= v <= b for a, v, b in zip(lower, seats, upper, strict=True))
    if all(a <= v <= b for a, v, b in zip(lower, plain, upper, strict=True)):
        assert seats == plain


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("total", [1500, 10**7, 2**52 - 1, 2**62, 10**25])
@pytest.mark.parametrize("spread", ["equal", "few", "wide"])
def test_no_seat_should_move_at_any_size(method, total, spread):
    rng, size = np.random.default_rng(total % 1000), 300 if total <= 10**7 else 12
    shares = {"equal": np.ones(size), "few": rng.integers(1, 5, size), "wide": rng.lognormal(0, 6, size)}[spread]
    seats, exact = at.apportion(total, shares, method=method).tolist(), list(map(Fraction, shares.tolist()))
    assert sum(seats) == total
    if method == "hamilton":
        assert seats == largest_remainders(total, exact)
    else:
        last = max(priority(method, exact, i, v - 1) for i, v in enumerate(seats) if v)
        assert last < min(priority(method, exact, i, v) for i, v in enumerate(seats))


def test_many_items_get_what_their_copies_get():
    seats = at.apportion(8 * 10_000, np.tile([100, 80, 30, 20], 10_000), method="jefferson")
    assert (seats.reshape(-1, 4) == [4, 3, 1, 0]).all()


def test_hamilton_shares_in_proportion_what_a_cap_leaves():
    assert at.apportion(100, [90, 9, 1], upper=[50, None, None], method="hamilton") == [50, 45, 5]


@pytest.mark.parametrize("method", METHODS)
def test_a_share_of_zero_gets_only_what_it_must(method):
    assert at.apportion(9, [2, 0, 1], method=method) == [6, 0, 3]
    assert at.apportion(10, [2, 0, 1], [0, 1, 0], method=method) == [6, 1, 3]
    assert at.apportion(9, [0, 1, 0], upper=[9, 4, 9], method=method) == [3, 4, 2]
    assert at.apportion(0, [0, 0], method=method) == [0, 0] and at.apportion(0, [], method=method) == []


def test_the_result_has_the_shape_and_the_unit_given():
    votes = pd.Series([30, 10], index=[("a", 1), ("b", 2)], name="votes")
    pd.testing.assert_series_equal(at.apportion(8, votes, {("b", 2): 3}), pd.Series([5, 3], votes.index, name="votes"))
    assert at.apportion(8, {1: 3, 0: 1}, upper={1: 5}) == {1: 5, 0: 3}
    assert at.apportion(100, (1, 1, 1), 21, step=10) == [40, 30, 30]
    assert at.apportion(0.1 + 0.2, np.array([0.1, 0.2], dtype=np.float32), step=0.1).tolist() == [0.1, 0.2]
    cents = at.apportion(Decimal("0.10"), [Decimal("1.5")] * 3, step=Decimal("0.01"))
    assert list(map(str, cents)) == ["0.04", "0.03", "0.03"]


def test_methods_go_by_their_other_names():
    shares = [53, 24, 23, 5, 2]
    for name, other in [("webster", "Sainte-Laguë"), ("jefferson", "d\u2019Hondt"), ("hamilton", "largest_remainder")]:
        assert at.apportion(12, shares, method=other) == at.apportion(12, shares, method=name)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shares": {"a": 1, "b": -1}}, "the share of 'b' must be 0 or more, not -1"),
        ({"shares": [1.0, float("nan")]}, "the share of 'x1' must be a number"),
        ({"shares": [1, "2"]}, "the share of 'x1' must be a number"),
        ({"shares": 3}, "shares must be a sequence"),
        ({"shares": [0, 0]}, "every share is 0"),
        ({"total": 1.5}, "multiple of the step 1"),
        ({"total": -1}, "the total must be 0 or more"),
        ({"lower": -1}, "lower must be 0 or more"),
        ({"lower": [1]}, "lower has 1 entries for 2 shares"),
        ({"lower": [0, 3], "upper": 2}, "between the bounds of 'x1'"),
        ({"step": 0}, "step must be above 0"),
        ({"method": "fair"}, "method must be one of webster"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(at.InputError, match=message):
        at.apportion(**{"total": 5, "shares": [1, 2]} | arguments)


def test_bounds_that_miss_the_total_are_infeasible():
    with pytest.raises(at.InfeasibleError, match=r"lower bounds add up to 1\.2, more than the total 1"):
        at.apportion(1, [1, 2], 0.6, step=0.1)
    with pytest.raises(at.InfeasibleError, match="upper bounds add up to 4, less than the total 5"):
        at.apportion(5, [1, 2], upper=2)
