"""The paths of a decision diagram, in any order of the variables, against brute force."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from oracle import Case, boxes, cases, edge_cases, group_around

import attainable as at
from attainable.basics.errors import GaveUp, NoPoint
from attainable.model.problem import system_of
from attainable.structure import frontier, variable_order
from attainable.structure.decision_diagram import build_diagram, count_paths, diagram_work, level_sizes
from attainable.structure.effort import Effort
from attainable.structure.normal_form import reduce

PACKINGS = {
    "as it is": {"_WORD": 63},
    "runs": {"_few_edges": lambda runs: 0},
    "runs in many words": {"_few_edges": lambda runs: 0, "_WORD": 3},
    "long lines": {"_few_edges": lambda runs: 0, "_PLACE_BITS": 0},
    "hashes that collide": {"_few_edges": lambda runs: 3, "_WORD": 3, "_HASH": np.int64(2**62)},
}


@st.composite
def crossing_rows(draw):
    """Short rows that open and close on any level, with many dead ends between."""
    lower, upper, x = draw(boxes(4, 7, 3))
    rows = draw(
        st.lists(st.lists(st.integers(0, len(x) - 1), unique=True, min_size=2, max_size=4), min_size=2, max_size=5)
    )
    groups = [group_around(draw, row, [draw(st.sampled_from([1, -1, 2, -3])) for _ in row], x) for row in rows]
    return Case(None, lower, upper, groups=groups)


def paths(layers):
    found = [((), 0)]
    for layer in layers:
        assert {node for _, node in found} == set(range(len(layer.starts) - 1)) and np.diff(layer.starts).all()
        found = [
            ((*path, layer.values.item(edge)), layer.targets.item(edge))
            for path, node in found
            for edge in range(layer.starts[node], layer.starts[node + 1])
        ]
    return [path for path, _ in found]


@pytest.mark.parametrize("packing", PACKINGS)
@given(case=st.one_of(cases, cases, edge_cases, crossing_rows()))
@example(case=Case(2, [0] * 4, [1, 2, 1, 1], [1, 1, 0, 1], groups=[([0, 3], None, 1, 1), ([1, 2], [1, -2], 0, 0)]))
def test_paths_are_the_points(packing, case):
    expected = case.points()
    assume(not case.step)
    with mock.patch.multiple(frontier, **PACKINGS[packing]):
        try:
            system = system_of(case.problem).snapped().computable()
            layers = build_diagram(system, Effort())
        except NoPoint:
            assert not expected
            return
        assert paths(layers) == expected
        assert count_paths(system, Effort()) == len(expected)
    if packing == "as it is":
        assert all(
            len(layer.values) <= 1.001 * most for layer, most in zip(layers, level_sizes(system)[1], strict=True)
        )


@given(st.one_of(cases, edge_cases))
def test_every_proposed_order_has_each_variable_once(case):
    assume(case.points())
    system = reduce(system_of(case.problem)).system
    assume(len(system.rows))
    search = variable_order._Search(system)
    for order in *search.by_rows(), search.greedy(1.0, None), search.greedy(0.0, len(system) - 1):
        assert sorted(order.tolist()) == list(range(len(system)))
        assert count_paths(system.permuted(order), Effort()) == len(case.points())


def test_a_shuffled_chain_is_put_in_order():
    links = np.random.default_rng(0).permutation(90).tolist()
    problem = at.Problem(None, [0] * 90, 1, groups=[at.Group(links[i : i + 2], upper=1) for i in range(89)])
    system = reduce(system_of(problem)).system
    assert diagram_work(system) > 10**9 > 1000 * diagram_work(system.permuted(variable_order.good_order(system)))
    fibonacci = [1, 2]
    while len(fibonacci) <= 90:
        fibonacci.append(sum(fibonacci[-2:]))
    assert at.count(problem) == fibonacci[90]


def test_a_count_holds_no_edges():
    """Listed, the middle levels have millions of edges."""
    system = reduce(system_of(at.Problem(6000, [0] * 6, 2000))).system
    with pytest.raises(GaveUp):
        build_diagram(system, Effort(), 100_000)
    assert count_paths(system, Effort(), 100_000) == at.count(at.Problem(6000, [0] * 6, 2000))
