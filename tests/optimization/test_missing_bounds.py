"""Optima of problems whose variables are unbounded, against brute force on a box that is large enough."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import attainable as at

small = st.integers(0, 4)


def triples(items):
    return st.lists(items, min_size=3, max_size=3).map(np.array)


@given(
    st.lists(st.tuples(triples(small).filter(np.any), st.integers(0, 12)), min_size=1, max_size=3),
    triples(small),
    triples(st.integers(0, 15)),
    triples(st.sampled_from([1, 1, 2])),
    st.sampled_from(["linear", "convex", "monotone", "worst"]),
    st.sampled_from([1, -1]),
)
def test_a_covering_problem(needs, rates, targets, step, kind, sign):
    def cost(i, x):
        shapes = {"linear": x, "convex": np.abs(x - targets[i])}
        return sign * rates[i] * shapes.get(kind, np.minimum(x, targets[i]) + 3 * (x > 0))

    objective = {
        "linear": at.Linear(sign * rates),
        "convex": at.Separable(cost, curvature="convex" if sign > 0 else "concave"),
        "monotone": at.Separable(cost, monotone=True),
        "worst": at.Bottleneck(cost, monotone=True),
    }[kind]
    problem = at.Problem(None, [0] * 3, step=step, groups=[at.Group(range(3), need, weights=w) for w, need in needs])
    box = np.array(list(itertools.product(*(range(0, 17, own) for own in step))))
    box = box[np.all([box @ weights >= need for weights, need in needs], axis=0)]
    terms = sign * cost(np.arange(3), box)
    best = (at.minimize if sign > 0 else at.maximize)(problem, objective)
    assert (sign * best.value, best.status) == ((terms.max(1) if kind == "worst" else terms.sum(1)).min(), "optimal")
    assert all(best.x @ weights >= need for weights, need in needs)


@given(
    st.lists(st.tuples(triples(st.integers(-2, 2)).filter(np.any), st.integers(-3, 3), st.booleans()), max_size=2),
    triples(st.integers(-2, 3)),
)
def test_a_linear_cost_is_unbounded_just_where_a_larger_box_gains(rows, slopes):
    groups = [at.Group(range(3), end, end if exact else None, weights=weights) for weights, end, exact in rows]

    def value(upper):
        try:
            return at.minimize(at.Problem(None, [0] * 3, upper, groups=groups), at.Linear(slopes)).value
        except at.InfeasibleError:
            return math.inf
        except at.UnboundedError:
            return -math.inf

    assert value(None) == (value(100) if value(100) == value(200) else -math.inf)


def test_a_variable_that_others_must_follow():
    problem = at.Problem(
        None, [0, 0, None], groups=[at.Group([0], 40), at.Group([0, 1, 2], total=0, weights=[3, -1, 1])]
    )
    cost = at.Separable(lambda i, x: (x - 50) ** 2, curvature="convex")
    assert (
        at.minimize(problem, cost).value
        == at.minimize(at.Problem(None, [0, 0, -999], 999, groups=problem.groups), cost).value
    )


def test_near_ranges_of_a_covering_problem():
    found = at.near_optimal(at.Problem((50, None), weights=[3, 5, 7]), at.Linear([4, 6, 8]), within=4)
    wanted = at.near_optimal(at.Problem((50, None), 0, 30, weights=[3, 5, 7]), at.Linear([4, 6, 8]), within=4)
    assert (found.upper.tolist(), found.exact.all()) == (wanted.upper.tolist(), True)


def test_a_forbidden_variable_needs_no_bound():
    assert at.maximize(at.Problem((5, None), 0, [9, None]), at.Linear([1, -math.inf])).x == (9, 0)


def test_at_most_one_supplier_with_no_capacities():
    groups = [
        at.Group([0, 1], 10, weights=[5, 1]),
        at.Group([0, 1], 10, weights=[1, 5]),
        at.Group([0, 1], upper=1, nonzero=True),
    ]
    assert at.minimize(at.Problem(None, [0, 0], groups=groups), at.Linear([2, 3])).x == (10, 0)


@pytest.mark.parametrize(
    "objective",
    [
        at.Linear([4, -1]),
        at.Separable(lambda i, x: 1 / (x + 1), curvature="convex"),
        at.Separable(lambda i, x: -np.log1p(x), monotone=True),
        at.Separable(lambda i, x: x),
        lambda block: block.sum(axis=1),
    ],
)
def test_no_optimum_or_no_declared_shape(objective):
    with pytest.raises(at.UnboundedError, match="no finite upper bound"):
        at.minimize(at.Problem((50, None), weights=[3, 5]), objective)
