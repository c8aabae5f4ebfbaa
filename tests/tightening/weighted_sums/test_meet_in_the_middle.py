"""Listing and counting by halves. Bounds, a point and value sets are tested through their tables."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import cases, edge_cases

import attainable as at
from attainable.basics.errors import NoPoint, OverBudget
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.tightening.weighted_sums.meet_in_the_middle import Halves


def halves_of(problem):
    return Halves(system_of(problem).snapped().computable())


@given(st.one_of(cases, edge_cases))
def test_the_points_match_brute_force(case):
    expected = case.points()
    try:
        halves = halves_of(case.problem)
    except NoPoint:
        assert not expected
        return
    assume(halves.work() is not None)
    assert sorted(tuple(point) for block in halves.blocks(Effort()) for point in block.tolist()) == expected
    assert halves.count(Effort()) == len(expected)


def market_split(equations, size, heaviest):
    random = np.random.default_rng(0)
    weights, point = random.integers(0, heaviest, (equations, size)), random.integers(0, 2, size)
    groups = [at.Group(range(size), total=w @ point, weights=w) for w in weights]
    return at.Problem(None, 0, [1] * size, groups=groups), point.tolist()


@pytest.mark.parametrize("heaviest", [100, 10**15], ids=["exact keys", "hashed keys"])
def test_a_market_split_has_only_its_planted_point(heaviest):
    problem, point = market_split(5, 32, heaviest)
    found = at.bounds(problem)
    assert (found.lower.tolist(), found.upper.tolist(), found.method) == (point, point, "meet in the middle")
    assert list(at.witness(problem, 0, point[0])) == point


def test_many_points_come_in_several_blocks():
    halves = halves_of(at.Problem(9, 0, [1] * 18))
    blocks = list(halves.blocks(Effort()))
    assert len(blocks) > 1 and len(np.unique(np.concatenate(blocks), axis=0)) == halves.count(Effort()) == 48620


def test_it_pays_before_it_lists():
    with pytest.raises(OverBudget):
        halves_of(market_split(5, 44, 100)[0]).point(Effort(work=100_000))
    assert halves_of(market_split(5, 48, 100)[0]).work() is None
