"""Estimates against known counts: the interval must cover as often as it says. All draws are seeded."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import cases, edge_cases

import attainable as at
from attainable.basics import limits
from attainable.enumeration import Estimate, estimate
from attainable.enumeration.sampling.islands import refined, settled
from attainable.structure.effort import Effort
from attainable.structure.planner import steering

from .known_counts import KNOWN, square

SAMPLING = "sequential importance sampling"


def sampled(problem, error, seed=0):
    with steering("estimate", force=SAMPLING):
        return estimate(problem, error=error, rng=seed)


@given(st.one_of(cases, edge_cases))
def test_a_cheap_count_is_exact(case):
    count = len(case.points())
    assert estimate(case.problem) == Estimate(count, count, count, True)


@settings(max_examples=150)
@given(st.one_of(cases, edge_cases))
def test_sampling_agrees_with_brute_force(case):
    assert sampled(case.problem, 0.04).points == pytest.approx(len(case.points()), rel=0.08)


@pytest.mark.parametrize(("problem", "count"), KNOWN.values(), ids=KNOWN)
def test_the_interval_covers_known_counts(problem, count):
    """At a coverage of 95%, more than 6 misses in 40 have a probability of 0.3%."""
    found = [sampled(problem, 0.05, seed) for seed in range(40)]
    assert sum(not each.low <= count <= each.high for each in found) <= 6
    assert all(not each.exact and each.low / each.points > 0.949 and each.high / each.points < 1.052 for each in found)
    assert sum(each.points for each in found) / 40 == pytest.approx(count, rel=0.012)


def test_the_interval_covers_where_weights_are_skewed():
    """The weights are log-normal, with a mean of 1."""
    particles = SimpleNamespace(most=10**6, overhead=0, work=1, run=lambda *given: given[2].normal(-2, 2, given[:2]))
    runs = (refined([settled(particles, np.random.default_rng(seed), Effort())], 0.2, Effort()) for seed in range(1000))
    assert sum(abs(log_count) <= error for log_count, error in runs) >= 950


def test_independent_parts_multiply():
    lines = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]]
    groups = [at.Group([first + i for i in line], total=10**5) for first in (0, 9, 18) for line in lines]
    found = sampled(at.Problem(None, 0, [None] * 27 + [9], groups=groups), 0.02)
    assert found.points == pytest.approx(10 * square(10**5) ** 3, rel=0.04)
    assert found.high / found.points <= 1.0201


def test_a_count_past_the_range_of_floats():
    found = sampled(at.Problem(10**400, [0] * 20), 0.05)
    assert found.points / math.comb(10**400 + 19, 19) == pytest.approx(1, rel=0.1)
    assert "e+7582 points (95% interval" in str(found) and repr(found).startswith("Estimate(points=")


def test_too_little_work_widens_the_interval(monkeypatch):
    monkeypatch.setattr(limits, "ESTIMATE_WORK", 10**6)
    problem, count = KNOWN["4 x 4"]
    found = sampled(problem, 0.0001)
    assert found.high / found.low > 1.01 and found.points == pytest.approx(count, rel=0.05)


def test_weights_that_dominate_are_refused(monkeypatch):
    """Few trials hit this sum of large weights."""
    monkeypatch.setattr(limits, "ESTIMATE_WORK", 10**6)
    weights = [1000 + 7**i % 997 for i in range(40)]
    with steering("estimate", without=["exact count"]), pytest.raises(at.LimitError, match="few weights dominate"):
        estimate(at.Problem(sum(weights[::2]), 0, 1, weights=weights), rng=0)


def test_an_estimate_that_proves_slow_gives_way_to_a_count():
    """Few trials hit a subset sum. Its polynomial is long, but shorter than a narrow interval would take."""
    weights = [10_000 + 7**i % 9973 for i in range(40)]
    ways = np.zeros(sum(weights[::2]) + 1, dtype=np.int64)
    ways[0] = 1
    for weight in weights:
        ways[weight:] = ways[weight:] + ways[:-weight]
    with steering("estimate") as steered:
        found = estimate(at.Problem(len(ways) - 1, 0, 1, weights=weights), error=0.05, rng=0)
    assert found == Estimate(*[ways.item(-1)] * 3, True) and steered.ran[0] == SAMPLING


def test_an_estimate_in_words():
    assert str(Estimate(1_234_567, 1_222_999, 1_246_001, False)) == (
        "about 1,235,000 points (95% interval 1,222,000 to 1,247,000)"
    )
    assert str(Estimate(99_996 * 10**20, 10**24, 10**26 - 1, False)) == (
        "about 1.000e+25 points (95% interval 1.000e+24 to 1.000e+26)"
    )


@pytest.mark.parametrize("error", [0, 1, -0.1, "1%", math.nan, True, None])
def test_a_bad_error_is_named(error):
    with pytest.raises(at.InputError, match="error must be"):
        estimate(KNOWN["4 x 4"][0], error=error)
