"""Every method of ranking against brute force."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import cases, edge_cases, group_around, one_sums, weighted

import attainable as at
from attainable.enumeration.listing.methods import RANKS
from attainable.enumeration.ranking import suffixes
from attainable.structure import frontier
from attainable.structure.planner import steering

from ..forcing import answers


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


def check_ranks(table, case, data):
    problem, expected = case.problem, case.points()
    assume(expected)
    index = data.draw(st.integers(0, len(expected) - 1))
    assert set(answers(table, lambda: at.unrank(problem, index))) == {expected[index]}
    assert set(answers(table, lambda: at.rank(problem, expected[index]))) == {index}

    def past_the_end():
        with pytest.raises(at.InputError, match=f"below {len(expected):,}|below {len(expected)}"):
            at.unrank(problem, len(expected))

    list(answers(table, past_the_end))


@pytest.mark.parametrize("kind", [cases, edge_cases, consecutive_groups()], ids=["any", "edges", "consecutive"])
@given(data=st.data())
def test_every_method_ranks(kind, data):
    check_ranks(RANKS, data.draw(kind), data)


@given(st.one_of(cases, edge_cases))
def test_ranks_along_runs_of_edges(case):
    """Small diagrams have runs of one edge, unless they are made to join them."""
    problem, expected = case.problem, case.points()
    with mock.patch.object(frontier, "_few_edges", lambda runs: 0), steering("ranks", force="decision diagram"):
        for index in range(0, len(expected), 1 + len(expected) // 4):
            assert at.unrank(problem, index) == expected[index] and at.rank(problem, expected[index]) == index


@given(st.lists(st.integers(0, 2**57), min_size=1, max_size=20), st.sampled_from([0, 30, 55]))
def test_a_guided_search_agrees_with_bisection(steps, shift):
    table = np.cumsum([step >> shift for step in steps] + [1])
    wanted = np.clip(np.concatenate([table - 1, table, table + 1]), 1, table[-1])
    with mock.patch.object(suffixes, "_GUIDED", 0):
        assert suffixes._search(table, wanted).tolist() == table.searchsorted(wanted).tolist()


def test_a_low_rank_is_reached_without_counting():
    problem = at.Problem(10**8, [0] * 40, 10**7, weights=[1, 2] * 20)
    with steering("ranks") as steered:
        assert at.unrank(problem, 1000) == list(at.points(problem, stop=1001))[1000]
    assert steered.ran == ["skipping"]


@given(one_sums(), st.sampled_from([0, 40]), st.data())
def test_every_way_to_rank_one_sum(case, order, data):
    with mock.patch.object(suffixes, "_POLYNOMIAL_ORDER", order):
        check_ranks(suffixes.SUFFIXES, case, data)


@given(st.lists(st.integers(1, 9), min_size=20, max_size=40), st.floats(0.1, 0.9), st.floats(0, 0.99))
def test_the_ways_to_rank_a_longer_sum_agree(widths, share, place):
    problem = at.Problem(int(share * sum(widths)), 0, widths)
    index = int(place * at.count(problem))
    (point,) = set(answers(suffixes.SUFFIXES, lambda: at.unrank(problem, index)))
    assert sum(point) == problem.total and at.rank(problem, point) == index
