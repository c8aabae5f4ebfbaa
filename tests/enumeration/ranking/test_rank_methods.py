"""Every method of ranking against brute force."""

from unittest import mock

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import cases, edge_cases, group_around, one_sums, weighted

import attainable as at
from attainable.enumeration.listing.methods import RANKS
from attainable.enumeration.ranking import suffixes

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
