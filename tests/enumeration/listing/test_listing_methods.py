"""Every method of listing against brute force."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import STRUCTURES, cases, edge_cases

import attainable as at
from attainable.enumeration.listing import prefix_windows, tree_blocks
from attainable.enumeration.listing.first_point import first_point
from attainable.enumeration.listing.methods import LISTING
from attainable.enumeration.questions import listed
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.structure.planner import steering

from ..forcing import answers, rows


def check_listing(problem, expected, data):
    start, stop = (data.draw(st.integers(0, len(expected) + 1)) for _ in range(2))
    size = data.draw(st.integers(1, 7))
    assert list(at.points(problem)) == expected
    blocks = list(at.blocks(problem, size=size, start=start, stop=stop))
    assert rows(blocks) == expected[start:stop]
    assert all(b.dtype == np.int64 and b.flags.c_contiguous and 0 < len(b) <= size for b in blocks)


@pytest.mark.parametrize("structure", STRUCTURES)
@given(data=st.data())
def test_every_method_lists_in_order(structure, data):
    case = data.draw(STRUCTURES[structure])
    problem, expected = case.problem, case.points()
    list(answers(LISTING, lambda: check_listing(problem, expected, data)))


@given(edge_cases, st.integers(0, 3))
def test_every_method_at_the_edges_of_int64(case, start):
    problem, expected = case.problem, case.points()[start:]
    assert all(found == expected for found in answers(LISTING, lambda: list(at.points(problem, start=start))))


@given(cases, st.sampled_from([1, 4, 12]), st.data())
def test_small_tables_and_batches(case, table_rows, data):
    with mock.patch.multiple(tree_blocks, _TABLE_ROWS=table_rows, _LEAST_BATCH=1, _COPIED_RUN=2):
        check_listing(case.problem, case.points(), data)


@given(cases, st.sampled_from([0, 450, 700]), st.data())
def test_small_windows(case, window_size, data):
    expected = case.points()
    assume(len(expected) < 40)
    with steering("listing", force="windows"), mock.patch.object(prefix_windows, "_WINDOW_SIZE", window_size):
        check_listing(case.problem, expected, data)


@given(cases)
def test_the_first_point(case):
    found = first_point(system_of(case.problem), Effort())
    assert ([] if found is None else rows([found[None]])) == case.points()[:1]


def test_a_deadline_holds_within_the_stream():
    effort = Effort()
    stream = listed(at.Problem(40, [0] * 9, 9), 100, 0, None, effort=effort)
    assert len(next(stream)) == 100
    with mock.patch.object(Effort, "expired", True), pytest.raises(at.LimitError):
        next(stream)


@given(cases, st.sets(st.integers(-6, 12), min_size=4), st.data())
def test_a_group_with_values(case, allowed, data):
    base = case.problem
    groups = [*base.groups, at.Group(range(0, len(base), 2), values=sorted(allowed))]
    problem = at.Problem(
        case.total, case.lower, case.upper, weights=case.weights, step=case.step, values=case.values, groups=groups
    )
    expected = [x for x in case.points() if sum(x[::2]) in allowed]
    assert at.count(problem) == at.walk(problem, "specified").feasible == len(expected)
    check_listing(problem, expected, data)
