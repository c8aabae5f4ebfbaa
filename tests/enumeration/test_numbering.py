"""Every method that numbers points in any order, against brute force."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import STRUCTURES, Case, boxes, cases, edge_cases

from attainable.enumeration.component import Component
from attainable.enumeration.methods import NUMBERING, numbered, unordered_blocks
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.structure.normal_form import reduce

from .forcing import answers, rows


@st.composite
def sibling_groups(draw):
    """Two groups under a total, whose polynomials are multiplied."""
    lower, upper, x = draw(boxes(5, 5, 3))
    groups = [(members, None, None, sum(x[i] for i in members) + 1) for members in ([0, 2], [1, 3])]
    return Case(sum(x), lower, upper, groups=groups)


@st.composite
def signed_sums(draw):
    lower, upper, x = draw(boxes(3, 4, 3))
    signs = [(-1) ** i for i in range(len(x))]
    return Case(sum(sign * value for sign, value in zip(signs, x, strict=True)), lower, upper, signs)


KINDS = STRUCTURES | {"signs": signed_sums(), "edges": edge_cases, "sibling groups": sibling_groups()}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_point_has_one_number(kind, data):
    case = data.draw(KINDS[kind])
    expected = case.points()
    assume(expected)
    reduction = reduce(system_of(case.problem))
    for space in answers(NUMBERING, lambda: numbered(Component(reduction.system), Effort(), len(expected))):
        assert sorted(rows([reduction.restore(space.unrank(np.arange(space.count)))])) == expected


@given(st.one_of(cases, edge_cases), st.integers(1, 9))
def test_unordered_blocks_hold_every_point_once(case, size):
    system = system_of(case.problem)
    for found in answers(NUMBERING, lambda: rows(unordered_blocks(system, len(system), size, Effort()))):
        assert sorted(found) == case.points()
