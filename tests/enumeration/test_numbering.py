"""Every method that numbers points in any order, against brute force."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import cases, edge_cases

from attainable.enumeration.component import Component
from attainable.enumeration.methods import NUMBERING, numbered, unordered_blocks
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.structure.normal_form import reduce

from .forcing import answers, rows


@given(st.one_of(cases, edge_cases))
def test_every_point_has_one_number(case):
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
