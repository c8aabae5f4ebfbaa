"""Monotone and piecewise linear costs on wide values, against a plain dynamic programme and against their corners."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import attainable as at
from attainable.optimization.costs import costed_system
from attainable.optimization.methods import OPTIMUM
from attainable.optimization.nonconvex import cell_search
from attainable.optimization.objectives import Piecewise
from attainable.structure.planner import steering

seeds, fewer = st.integers(0, 10**6), settings(max_examples=settings().max_examples // 3)


def least_by_sum(tables, weights, most):
    best = np.append(0, np.full(most, np.inf))
    for table, weight in zip(tables, weights, strict=True):
        before, best = best, np.full(most + 1, np.inf)
        for value, cost in enumerate(table[: most // weight + 1]):
            shift = value * weight
            np.minimum(best[shift:], before[: most + 1 - shift] + cost, out=best[shift:])
    return best


@fewer
@given(seeds, st.sampled_from(["s-curves", "alike", "stairs", "jumps"]), st.sampled_from([0, 0, 1e-2]), st.booleans())
def test_a_monotone_cost_agrees_with_dynamic_programming(seed, shape, gap, exact):
    rng, size, width = np.random.default_rng(seed), 5, 300
    heights, middles = rng.integers(50, 99, size), rng.integers(30, 200, size)
    values = np.arange(width + 1)
    if shape == "stairs":
        tables = heights[:, None] * -(-values // middles[:, None])
    elif shape == "jumps":
        tables = np.cumsum(rng.pareto(1, (size, width + 1)), axis=1) * rng.choice([-1, 1], (size, 1))
    else:
        tables = -heights[:, None] / (1 + np.exp((middles[:, None] - values) / 20))
        tables = tables[[0] * size] if shape == "alike" else tables
    weights, most = rng.choice([1, 1, 2, 3], size), int(rng.integers(200, 1200))
    allowed = {0: [0, range(100, width + 1)]}
    problem = at.Problem((most if exact else 150, most), 0, width, weights=weights, values=allowed)
    with pytest.MonkeyPatch.context() as patch, steering(OPTIMUM.question, force=cell_search.CELLS) as steered:
        patch.setattr(costed_system, "WIDE", 0)
        patch.setattr(cell_search, "_FIRST_PARTS", 3)
        patch.setattr(cell_search, "_FIRST_VISITS", 1)
        best = at.minimize(problem, at.Separable(lambda i, x: tables[i, x], monotone=True), gap=gap)
    listed = tables.astype(float)
    listed[0, 1:100] = np.inf
    least = least_by_sum(listed, weights, most)[most if exact else 150 :].min()
    assert steered.ran == [cell_search.CELLS]
    assert best.bound <= least + 1e-6 * abs(least) and least <= best.value + 1e-9
    assert best.value - best.bound <= gap * abs(best.value)
    assert gap or best.status == "optimal"


@fewer
@given(seeds, st.sampled_from([10**6, 10**10, 10**15]), st.booleans(), st.sampled_from([1, -1]))
def test_a_piecewise_cost_on_one_sum_has_an_optimum_with_all_but_one_at_a_corner(seed, width, whole, sign):
    rng, lines = np.random.default_rng(seed), []
    for _ in range(4):
        places = [0, 1, *sorted(rng.integers(2, width, 2).tolist()), width]
        slopes = [int(rng.integers(width)), *(rng.integers(1, 9, 3) + (0 if whole else rng.random(3))).tolist()]
        costs = itertools.accumulate(
            [0, *(s * (b - a) for s, (a, b) in zip(slopes, itertools.pairwise(places), strict=True))]
        )
        lines.append(list(zip(places, costs, strict=True)))
    total = int(rng.integers(width, 3 * width))

    def cost(line, x):
        (a, low), (b, high) = next(pair for pair in itertools.pairwise(line) if x <= pair[1][0])
        return Fraction(low) + (Fraction(high) - Fraction(low)) * (x - a) / (b - a)

    least = min(
        sign * (sum(Fraction(own) for _, own in others) + cost(lines[free], rest))
        for free in range(4)
        for others in itertools.product(*lines[:free], *lines[free + 1 :])
        if 0 <= (rest := total - sum(x for x, _ in others)) <= width
    )
    with pytest.MonkeyPatch.context() as patch:
        if seed % 2:  # CP-SAT gets its turn at once
            patch.setattr(cell_search, "_FIRST_VISITS", 0.01)
            patch.setattr(cell_search, "_SEGMENTS_WORK", 0)
        best = (at.minimize if sign > 0 else at.maximize)(at.Problem(total, [0] * 4), Piecewise(lines))
    assert (sign * best.value, best.status) == (least if whole else pytest.approx(float(least), rel=1e-9), "optimal")


@pytest.mark.parametrize("alike", [False, True])
def test_s_curves_in_cents_are_no_worse_than_in_thousands(alike):
    def gain(i, x):
        return (1000 + 100 * i * (not alike)) / (1 + np.exp((5e6 + 9e5 * i * (not alike) - x) / 15e5))

    coarse = at.maximize(at.Problem(6 * 10**7, [0] * 12, 4 * 10**7, step=10**5), at.Separable(gain))
    best = at.maximize(at.Problem(6 * 10**7, [0] * 12, 4 * 10**7), at.Separable(gain, monotone=True))
    assert best.status == "optimal" and coarse.value * (1 - 1e-9) <= best.value <= coarse.value * 1.001


def test_near_ranges_of_price_breaks():
    """The first supplier's best share is the least, 2e7. Each further unit costs 1, and nothing past 6e7."""
    lines = [[(0, 0), (1, 10**8), (6 * 10**7, 34 * 10**7 - 4), (10**8, 46 * 10**7 - 4)], [(0, 0), (10**8, 3 * 10**8)]]
    for within, most in ((12345, 2 * 10**7 + 12345), (4 * 10**7 - 1, 6 * 10**7 - 1), (4 * 10**7, 10**8)):
        found = at.near_optimal(at.Problem(12 * 10**7, [0, 0]), Piecewise(lines), within=within)
        assert found["x0"] == (2 * 10**7, most) and found.exact.all()


def test_parts_whose_costs_cancel_keep_the_gap_of_the_whole():
    def cost(i, x):
        return np.where(i < 3, 1, -1) * (1e4 + (10 + i % 3) / (1 + np.exp((4e5 - x) / 1e5)))

    problem = at.Problem(None, [0] * 6, groups=[at.Group(range(k, k + 3), total=10**6) for k in (0, 3)])
    best = at.minimize(problem, at.Separable(cost, monotone=True), gap=1e-3)
    assert best.value - best.bound <= 1e-3 * abs(best.value)
