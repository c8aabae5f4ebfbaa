"""Every question and every method against brute force."""

import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, cases, nested, one_sums, weighted

import attainable as at
from attainable.enumeration import listing, methods, ranking, windows
from attainable.enumeration.nested import Nested
from attainable.model.errors import LimitError
from attainable.model.forest import as_forest
from attainable.model.problem import system_of
from attainable.model.reduction import reduce


def rows(blocks):
    return [tuple(row) for block in blocks for row in block.tolist()]


def check_order(problem, expected, data):
    assert list(at.points(problem)) == expected
    start, stop = (data.draw(st.integers(0, len(expected) + 1)) for _ in range(2))
    size = data.draw(st.integers(1, 7))
    blocks = list(at.blocks(problem, size=size, start=start, stop=stop))
    assert rows(blocks) == expected[start:stop]
    assert all(b.dtype == np.int64 and b.flags.c_contiguous and 0 < len(b) <= size for b in blocks)
    assert list(at.points(problem, start=start)) == expected[start:]
    if start < len(expected):
        assert at.unrank(problem, start) == expected[start]
        assert at.rank(problem, expected[start]) == start


@pytest.mark.parametrize("structure", STRUCTURES)
@given(data=st.data())
def test_count_and_order(structure, data):
    case = data.draw(STRUCTURES[structure])
    expected = case.points()
    assert at.count(case.problem) == len(expected)
    check_order(case.problem, expected, data)


@given(cases, st.sampled_from([1, 4, 12]), st.data())
def test_small_tables_and_batches(case, table_rows, data):
    with mock.patch.multiple(listing, _TABLE_ROWS=table_rows, _LEAST_BATCH=1):
        check_order(case.problem, case.points(), data)


@given(cases, st.sampled_from([0, 450, 700]), st.data())
def test_windows_and_recounting(case, window_size, data):
    with (
        mock.patch.object(ranking, "ordered_space", side_effect=LimitError),
        mock.patch.object(windows, "_WINDOW_SIZE", window_size),
    ):
        expected = case.points()
        assume(len(expected) < 60)
        check_order(case.problem, expected, data)


@given(cases)
def test_samples_reach_every_point_and_no_other(case):
    expected = case.points()
    if expected:
        assert set(rows([at.sample(case.problem, 30 * len(expected), rng=0)])) == set(expected)
    else:
        with pytest.raises(at.InfeasibleError):
            at.sample(case.problem, 1)


@given(st.one_of(one_sums(), nested(), weighted()))
def test_polynomials_number_every_point_once(case):
    expected = case.points()
    assume(expected)
    reduction = reduce(system_of(case.problem))
    forest = as_forest(reduction.system)
    assume(forest and len(reduction.system))
    space = Nested(forest)
    assert sorted(rows([reduction.restore(space.unrank(np.arange(space.count)))])) == expected


@given(cases)
def test_ordered_spaces_number_every_point_in_order(case):
    expected = case.points()
    assume(expected)
    reduction = reduce(system_of(case.problem))
    space = methods.ordered_space(reduction.system, 10**6)
    assert rows([reduction.restore(space.unrank(np.arange(space.count)))]) == expected


@given(cases, st.sampled_from([2**40, 2**62, -(10**30)]))
def test_shifted_far_from_zero(case, shift):
    assume(not case.step and not case.values and not case.weights)

    def moved(end, weight):
        return None if end is None else end + weight * shift

    groups = [
        (members, weights, *(moved(end, sum(weights or [1] * len(members))) for end in ends))
        for members, weights, *ends in case.constraints.values()
    ]
    problem = Case(None, [v + shift for v in case.lower], [v + shift for v in case.upper], groups=groups).problem
    expected = [tuple(v + shift for v in x) for x in case.points()]
    assert at.count(problem) == len(expected)
    assert list(at.points(problem)) == expected
    if expected:
        assert at.unrank(problem, len(expected) - 1) == expected[-1]
        assert at.rank(problem, expected[-1]) == len(expected) - 1
        assert set(rows([at.sample(problem, 20, rng=0)])) <= set(expected)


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


@given(cases, st.sets(st.integers(-6, 12), min_size=4), st.data())
def test_a_group_with_values(case, allowed, data):
    base = case.problem
    groups = [*base.groups, at.Group(range(0, len(base), 2), values=sorted(allowed))]
    problem = at.Problem(
        case.total, case.lower, case.upper, weights=case.weights, step=case.step, values=case.values, groups=groups
    )
    expected = [x for x in case.points() if sum(x[::2]) in allowed]
    assert at.count(problem) == at.walk(problem, "specified").feasible == len(expected)
    check_order(problem, expected, data)
    if expected:
        assert set(rows([at.sample(problem, 20, rng=0)])) <= set(expected)
