"""Every question and every method against brute force."""

import math
from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, cases, group_around, nested, one_sums, weighted

import attainable as at
from attainable.basics.errors import LimitError
from attainable.enumeration import methods
from attainable.enumeration.counting import series
from attainable.enumeration.counting.inclusion_exclusion import Numerator
from attainable.enumeration.counting.nested_sums import Nested
from attainable.enumeration.counting.suffixes import Suffixes
from attainable.enumeration.listing import ranking, streaming, tree_blocks
from attainable.enumeration.listing.consecutive import Consecutive, is_consecutive
from attainable.enumeration.listing.first_point import first_point
from attainable.model.problem import system_of
from attainable.structure.forest import as_forest
from attainable.structure.normal_form import reduce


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
    with mock.patch.multiple(tree_blocks, _TABLE_ROWS=table_rows, _LEAST_BATCH=1, _COPIED_RUN=2):
        check_order(case.problem, case.points(), data)


@given(cases, st.sampled_from([0, 450, 700]), st.data())
def test_windows_and_recounting(case, window_size, data):
    with (
        mock.patch.object(ranking, "ordered_space", side_effect=LimitError),
        mock.patch.object(ranking, "is_consecutive", return_value=False),
        mock.patch.object(streaming, "_WINDOW_SIZE", window_size),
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


@st.composite
def consecutive_groups(draw):
    """A weighted sum with steps and gaps, and nested runs of its variables under the same weights."""
    case = draw(weighted().filter(lambda case: len(case.lower) > 2 and case.points()))
    x, pending = draw(st.sampled_from(case.points())), [range(len(case.lower))]
    while pending:
        if len(members := pending.pop()) > 1:
            case.groups.append(group_around(draw, members, [case.weights[i] for i in members], x))
            cut = draw(st.integers(1, len(members) - 1))
            pending += [members[:cut], members[cut:]]
    if draw(st.booleans()):
        case.total, case.groups = None, case.groups[1:]
    return case


@given(consecutive_groups())
def test_consecutive_groups_rank_every_point_in_order(case):
    expected = case.points()
    assume(expected)
    reduction = reduce(system_of(case.problem))
    forest = as_forest(reduction.system)
    assume(forest and len(reduction.system) and is_consecutive(forest))
    space = Consecutive(forest)
    found = space.unrank(np.arange(space.count))
    assert rows([reduction.restore(found)]) == expected
    assert list(map(space.rank, found)) == list(range(len(expected)))


@given(cases)
def test_the_first_point(case):
    found = first_point(system_of(case.problem))
    assert ([] if found is None else rows([found[None]])) == case.points()[:1]


@given(st.lists(st.integers(1, 9), min_size=1, max_size=12), st.integers(1, 12), st.floats(0, 1))
def test_every_way_to_count_one_sum(widths, copies, share):
    widths *= copies
    total, product = int(share * sum(widths)), np.ones(1, dtype=object)
    for width in widths:
        product = np.convolve(product, np.ones(width + 1, dtype=object))
    numerator = Numerator(widths, total)
    assert numerator._sparse() == numerator._dense() == numerator._recurrent() == product[total]


@pytest.mark.parametrize("way", ["_peeling_cost", "_stretches_cost", "_sparse_cost"])
@given(case=one_sums(), stretch=st.integers(1, 3), polynomial=st.booleans(), data=st.data())
def test_every_way_to_rank_one_sum(way, case, stretch, polynomial, data):
    def cheapest(self, *size):
        self._stretch, self._polynomial = stretch, polynomial
        return -1

    others = {name: lambda *_: None for name in ("_peeling_cost", "_stretches_cost", "_sparse_cost")}
    with mock.patch.multiple(Suffixes, **others | {way: cheapest}):
        check_order(case.problem, expected := case.points(), data)
        if expected:
            reduction = reduce(system_of(case.problem))
            found = methods.ordered_space(reduction.system, 10**6).unrank(np.arange(len(expected)))
            assert rows([reduction.restore(found)]) == expected


@given(st.lists(st.lists(st.integers(0, 10**30), min_size=1, max_size=9), min_size=2, max_size=2))
def test_packed_products(factors):
    left, right = (np.array(factor, dtype=object) for factor in factors)
    with mock.patch.object(series, "_product_costs", return_value=(1, 0)):
        assert series.product(left, right, 9, 300).tolist() == np.convolve(left, right)[:9].tolist()


@pytest.mark.parametrize("gaps", [[1] * 300, [2] * 100 + [3] * 170])
def test_limbs_carry_long_coefficients(gaps):
    assert series.by_limbs(gaps, 250).tolist() == list(series.by_recurrence(Counter(gaps), 250))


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
