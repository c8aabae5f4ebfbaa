"""The forms that costs may take, and what a mistake is told."""

import math

import numpy as np
import pytest

import attainable as at

PROBLEM = at.Problem(3, upper={"a": 3, "b": 3})
TABLES = [[0, 5, 6, 7], [0, 1, 4, 9]]


@pytest.mark.parametrize(
    "cost",
    [
        np.array(TABLES),
        np.array(TABLES, dtype=np.uint8),
        [np.array(TABLES[0]), np.array(TABLES[1], dtype=float)],
        {"b": TABLES[1], "a": dict(enumerate(TABLES[0]))},
        {1: TABLES[1], 0: TABLES[0]},
        lambda i, x: np.array(TABLES)[i, x],
    ],
)
def test_forms_of_a_cost(cost):
    best = at.minimize(PROBLEM, at.Separable(cost))
    assert (best.x, best.value, best.names) == ((3, 0), 7, ("a", "b"))


def test_pandas_aligns_by_label():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame({"b": TABLES[1], "a": TABLES[0]})
    assert at.minimize(PROBLEM, at.Separable(frame)).x == at.minimize(PROBLEM, at.Separable(frame.T)).x == (3, 0)
    assert at.minimize(PROBLEM, at.Linear(pd.Series({"b": 1, "a": 2}))).x == (0, 3)


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (at.Separable([TABLES[0], [0, 1, math.nan, 9]]), "'b' at 2 is NaN"),
        (at.Bottleneck(lambda i, x: x / x), "'a' at 0 is NaN"),
        (lambda block: np.sqrt(block[:, 0] - 1), r"at \(0, 3\) is NaN"),
        (at.Linear([1, math.nan]), "coefficient of 'b'"),
        (at.Linear([1, 2, 3]), "3 entries but there are 2"),
        (at.Linear({"a": 1}), "no entry for 'b'"),
        (at.Separable([TABLES[0], [0, 1]]), "'b' at 3 is missing"),
        (at.Separable([TABLES[0], [0, 1, "x", 9]]), "'b' at 2 must be a number"),
        (at.Separable(TABLES, curvature="convex"), "'a' is declared convex but is 0 at 0, 5 at 1 and 6 at 2"),
        (at.Separable(TABLES, curvature="concave"), "'b' is declared concave"),
        (at.Bottleneck([[0, 2, 1, 3], TABLES[1]], monotone=True), "'a' is declared monotone"),
        (at.Separable(lambda i, x: 1), "one number for each item"),
        (lambda block: block, "one number for each row"),
        ([1, 2], "must be a Linear"),
        (at.Linear, "must be a Linear"),
    ],
)
def test_a_bad_objective_is_named(objective, message):
    with pytest.raises(at.InputError, match=message):
        at.minimize(PROBLEM, objective)


@pytest.mark.parametrize("option", [{"workers": 0}, {"time_limit": -1}, {"executor": 4}])
def test_a_bad_option_is_named(option):
    with pytest.raises(at.InputError, match=next(iter(option))):
        at.minimize(PROBLEM, at.Linear([1, 2]), **option)


@pytest.mark.parametrize("within", [-1, math.nan, "1", None])
def test_a_bad_distance_is_named(within):
    with pytest.raises(at.InputError, match="within"):
        at.near_optimal(PROBLEM, at.Linear([1, 2]), within=within)


@pytest.mark.parametrize("within", [math.inf, 10**400], ids=["infinite", "huge"])
@pytest.mark.parametrize(
    "objective",
    [at.Linear([1, 2]), at.Linear([0.5, 2]), at.Separable(TABLES), at.Bottleneck(TABLES), lambda block: block[:, 0]],
)
def test_any_distance_leaves_the_attainable_bounds(objective, within):
    found = at.near_optimal(PROBLEM, objective, within=within)
    assert (found.lower.tolist(), found.upper.tolist()) == ([0, 0], [3, 3])


def test_a_function_is_spot_checked():
    with pytest.raises(at.InputError, match="declared convex"):
        at.minimize(at.Problem(10**9, [0] * 5), at.Separable(lambda i, x: np.sqrt(x), curvature="convex"))


def test_an_unattainable_value_needs_no_cost():
    problem = at.Problem(7, 0, 4, weights=[2, 2, 1])
    assert at.minimize(problem, at.Separable([[0, 1, 2, 3], [9, 8, 7, 6], {1: 0, 3: 5}])).x == (0, 3, 1)


def test_forbidden_values_are_told_from_clashing_constraints():
    forbidding = at.Separable([[0, 0, math.inf, math.inf]] * 2)
    with pytest.raises(at.InfeasibleError, match="infinite cost"):
        at.minimize(PROBLEM, forbidding)
    with pytest.raises(at.InfeasibleError, match="short of the total 7"):
        at.minimize(at.Problem(7, upper=[3, 3]), forbidding)


def test_limits_say_what_to_do():
    problem = at.Problem(10**9, [0] * 50)
    with pytest.raises(at.LimitError, match="curvature"):
        at.minimize(problem, at.Separable(lambda i, x: np.sin(x)))
    with pytest.raises(at.LimitError, match="time_limit"):
        at.minimize(problem, lambda block: block[:, 0])
    with pytest.raises(at.UnboundedError, match="x0"):
        at.minimize(at.Problem((5, None), [0, 0]), at.Linear([-1, 2]))


def test_a_function_may_change_its_arguments():
    def shifted(block):
        block -= 1
        return (block**2).sum(axis=1)

    assert at.minimize(at.Problem(2, [0, 0]), shifted).x == (1, 1)
