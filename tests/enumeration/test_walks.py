"""Walks against brute force."""

import math

from hypothesis import given
from oracle import cases

import attainable as at


@given(cases)
def test_walks(case):
    expected = case.points()
    choices = [case.choices(i) for i in range(len(case.lower))]
    ranges = [range(min(column), max(column) + 1) for column in zip(*expected, strict=True)]
    tightened = math.prod(sum(v in r for v in c) for c, r in zip(choices, ranges, strict=True)) if expected else 0
    visits = {"specified": math.prod(map(len, choices)), "tightened": tightened, "incremental": len(expected)}
    for strategy, visited in visits.items():
        walk = at.walk(case.problem, strategy)
        assert (walk.visited, walk.feasible) == (visited, len(expected))
