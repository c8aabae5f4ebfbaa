"""Every method of sampling gives feasible points, and gives each as often. All draws are seeded."""

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import Case, cases, edge_cases

import attainable as at
from attainable.enumeration.sampling import methods
from attainable.structure.planner import steering

METHODS = [method.name for method in methods.SAMPLE.methods]
DRAWING = ["rejection", "Markov chain"]


def forced(name, problem, size, seed=0):
    with steering("sample", force=name) as steered:
        drawn = at.sample(problem, size, rng=seed, exact=name != "Markov chain")
    return drawn, steered.ran


def assert_fits(seen, expected):
    """Pearson's test, at five standard deviations."""
    chi_squared = sum((a - b) ** 2 / b for a, b in zip(seen, expected, strict=True))
    assert chi_squared < len(expected) + 5 * math.sqrt(2 * len(expected)) + 5


def assert_uniform(drawn, points):
    seen = Counter(map(tuple, drawn.tolist()))
    assert set(seen) == set(points)
    assert_fits([seen[point] for point in points], [len(drawn) / len(points)] * len(points))


@pytest.mark.parametrize("name", METHODS)
@settings(max_examples=60)
@given(st.one_of(cases, edge_cases))
def test_samples_reach_every_point_and_no_other(name, case):
    if points := case.points():
        assert_uniform(forced(name, case.problem, 40 * len(points))[0], points)
    else:
        with pytest.raises(at.InfeasibleError):
            forced(name, case.problem, 1)


def row(members, lower, upper, weights=None):
    return (list(members), weights, lower, upper)


SKEWED = {
    "near the top": Case(17, [0] * 4, [3, 4, 5, 9]),
    "congruences": Case(180, [0] * 4, [30, 20, 14, 9], [6, 10, 15, 21]),
    "negative weights": Case((-3, -1), [-2] * 4, [3] * 4, [5, -7, 3, 9]),
    "gaps": Case(60, [0] * 3, [40] * 3, [2, 3, 1], values={i: [0, 1, *range(7, 41, 3 + i)] for i in range(3)}),
    "caps": Case(7, [0] * 4, [6] * 4, groups=[row(range(4), None, 19, [1, 2, 4, 7]), row([0, 2], 2, None)]),
    "two equations": Case(12, [0] * 5, [7] * 5, groups=[row(range(5), 58, 58, [2, 9, 4, 6, 3])]),
    "groups": Case(
        (None, 9), [0] * 7, [3] * 7, groups=[row([0, 1], 3, 3), row([2, 3], 2, 4, [1, 2]), row([4, 5], 1, 2, [1, -1])]
    ),
    "table": Case(
        None, [0] * 6, [7] * 6, groups=[row([0, 1, 2], 5, 5), *(row([c, c + 3], 3 + c, 3 + c) for c in range(3))]
    ),
}


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("case", SKEWED.values(), ids=SKEWED)
def test_a_long_run_is_uniform(name, case):
    points = case.points()
    drawn, ran = forced(name, case.problem, 600 * len(points))
    assert ran == [name]
    assert_uniform(drawn, points)


@pytest.mark.parametrize("name", DRAWING)
@pytest.mark.parametrize("total", [10**4, 2**31 + 1, 10**12, 2**53 + 1, 2**60, 2**63 + 1, 10**400], ids=int.bit_length)
def test_the_high_and_the_low_digits_are_fair_at_any_total(name, total):
    drawn, ran = forced(name, at.Problem(total, [0] * 5), 2000)
    assert ran == [name] and {sum(point) for point in drawn.tolist()} == {total}
    for column in drawn.T.tolist():
        # A share of a simplex has the distribution function 1 - (1 - share) ** 4.
        assert_fits(np.bincount([int(9.999 * (1 - x / total) ** 4) for x in column]), [200] * 10)
        assert_fits(np.bincount([x % 16 for x in column]), [125] * 16)


@pytest.mark.parametrize("name", DRAWING)
def test_wide_variables_with_prices_and_gaps_agree_with_their_volume(name):
    """x0 has two stretches, and the other two variables leave a line whose length falls with it."""
    allowed = [range(10**8), range(5 * 10**8, 6 * 10**8)]
    problem = at.Problem(1009 * 10**9, [0] * 3, weights=[1009, 9973, 7919], values={0: allowed})
    drawn, ran = forced(name, problem, 4000)
    assert ran == [name] and (drawn @ [1009, 9973, 7919] == 1009 * 10**9).all()
    tenths = Counter((drawn[:, 0] // 10**8).tolist())
    assert set(tenths) == {0, 5}
    assert_fits([tenths[0], tenths[5]], [4000 * 95 / 140, 4000 * 45 / 140])


@pytest.mark.parametrize("name", DRAWING)
@pytest.mark.parametrize("room", [0, 3])
def test_caps_that_add_up_to_about_the_total(name, room):
    caps = [at.Group(range(3), upper=4 * 10**12), at.Group(range(3, 6), upper=6 * 10**12)]
    drawn, ran = forced(name, at.Problem(10**13 - room, [0] * 6, groups=caps), 2000)
    assert ran == [name] and (drawn.sum(axis=1) == 10**13 - room).all()
    assert_fits(np.bincount(4 * 10**12 - drawn[:, :3].sum(axis=1)), [2000 / (room + 1)] * (room + 1))


def test_a_large_table_needs_the_chain_and_the_error_says_so():
    table = at.Problem.table([1000] * 9, [1000] * 9)
    with pytest.raises(at.LimitError, match="exact=False"):
        at.sample(table, 1, rng=0, time_limit=0.2)
    drawn = at.sample(table, 500, rng=0, exact=False).reshape(-1, 9, 9)
    assert (drawn.sum(axis=1) == 1000).all() and (drawn.sum(axis=2) == 1000).all() and drawn.min() >= 0
    # By symmetry, the largest cell is anywhere.
    assert_fits(np.bincount(drawn.reshape(-1, 81).argmax(axis=1), minlength=81), [500 / 81] * 81)
    assert len({tuple(point[0]) for point in drawn.tolist()}) == 500


def test_ranks_are_drawn_in_batches(monkeypatch):
    monkeypatch.setattr(methods, "_BATCH", 777)
    points = SKEWED["caps"].points()
    assert_uniform(forced("random ranks", SKEWED["caps"].problem, 100 * len(points))[0], points)


def few_lines(total):
    """At most 4 of 10 lines get anything. By symmetry each is as likely to, and nearly all points have four."""
    return at.Problem(total, [0] * 10, total // 2, groups=[at.Group(range(10), upper=4, nonzero=True)])


def test_chains_that_stay_near_their_starts_are_refused():
    with steering("sample", without=METHODS[:-1]), pytest.raises(at.LimitError, match="do not forget"):
        at.sample(few_lines(100), 1000, rng=0, exact=False)


def test_wide_variables_in_a_diagram_are_sampled_without_listing_its_edges():
    drawn = at.sample(few_lines(10_000), 1000, rng=0)
    assert (drawn.sum(axis=1) == 10_000).all() and (drawn > 0).sum(axis=1).max() == 4
    assert_fits((drawn > 0).sum(axis=0), [400] * 10)


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
@pytest.mark.parametrize("name", METHODS)
def test_decimals_come_back_and_helpers_do_not(name, kind):
    problem = at.Problem(1, [0] * 3, step=kind("0.1"), groups=[at.Group(range(3), upper=2, nonzero=True)])
    tenths = [(a, b, 10 - a - b) for a in range(11) for b in range(11 - a) if 0 in (a, b, 10 - a - b)]
    assert_uniform(forced(name, problem, 1500)[0], [tuple(kind(str(k / 10)) for k in point) for point in tenths])


@pytest.mark.parametrize("name", METHODS)
def test_a_seed_repeats_a_sample(name):
    problem = SKEWED["caps"].problem
    assert np.array_equal(forced(name, problem, 30, 5)[0], forced(name, problem, 30, np.random.default_rng(5))[0])


@pytest.mark.parametrize("bad", [{"exact": "no"}, {"time_limit": -1}, {"rng": "seed"}], ids=str)
def test_bad_arguments_are_named(bad):
    with pytest.raises(at.InputError, match=next(iter(bad))):
        at.sample(SKEWED["caps"].problem, 1, **bad)
