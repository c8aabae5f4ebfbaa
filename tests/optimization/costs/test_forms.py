"""Costs in the user's terms: functions as people write them, breakpoints, labels, shapes and decimals."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import attainable as at
from attainable.optimization.objectives import Piecewise

MEDIA, WORTH = at.Problem(10, 0, {"web": 8, "radio": 8}), {"web": 3, "radio": 1}


@pytest.mark.parametrize(
    "form",
    [
        {"cost": lambda label, x: WORTH[label] * math.sqrt(x), "vectorized": False},
        {"cost": [lambda x: 3 * np.sqrt(x), np.sqrt]},
        {"cost": {"radio": np.sqrt, "web": lambda x: 3 * np.sqrt(x)}},
        {"cost": {"radio": math.sqrt, "web": lambda x: 3 * math.sqrt(x)}, "vectorized": False},
    ],
)
def test_forms_of_a_function(form):
    best = at.maximize(MEDIA, at.Separable(**form))
    assert (best["web"], best["radio"], best.value) == (8, 2, pytest.approx(3 * math.sqrt(8) + math.sqrt(2)))
    assert at.maximize(MEDIA, at.Bottleneck(**form)).x == (2, 8)


def test_scalar_functions_get_the_keys_or_else_positions():
    seen = set()
    cost = at.Separable(lambda label, x: seen.add((label, type(x))) or 0, vectorized=False)
    at.minimize(at.Problem(1, [0, 0]), cost)
    at.minimize(at.Problem(1, 0, {("a", 1): 1, 7: 1}), cost)
    assert seen == {(0, int), (1, int), (("a", 1), int), (7, int)}


def test_functions_for_each_on_wide_values_and_a_constant_one():
    costs = [lambda x: (x - 10**8) ** 2, lambda x: 0, lambda x: (x - 5) ** 2]
    best = at.minimize(at.Problem(10**9, [0] * 3), at.Separable(costs, curvature="convex"))
    assert best.x == (10**8, 9 * 10**8 - 5, 5)


@pytest.mark.parametrize(
    ("cost", "error"),
    [
        (lambda i, x: [3, 1][i] * x, TypeError),
        (lambda i, x: {0: 3, 1: 1}[i] * x, TypeError),
        (lambda i, x: math.sqrt(x), TypeError),
        (lambda i, x: 5 if x > 0 else 0, ValueError),
        ([np.sqrt, math.sqrt], TypeError),
    ],
)
def test_a_function_that_fails_on_arrays_keeps_its_error_and_shows_the_ways_out(cost, error):
    with pytest.raises(error) as caught:
        at.minimize(MEDIA, at.Separable(cost))
    [note] = caught.value.__notes__
    assert type(caught.value) is error and "vectorized=False" in note and "np.sqrt" in note


def test_a_scalar_function_that_fails_is_told_where():
    with pytest.raises(ZeroDivisionError) as caught:
        at.minimize(MEDIA, at.Separable(lambda label, x: 1 / (x - 4), vectorized=False))
    assert "'web' at 4" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (at.Separable([np.sqrt, [0, 1]]), "'radio' must be a function"),
        (at.Separable({"web": np.sqrt}), "no entry for 'radio'"),
        (at.Separable([np.sqrt, lambda x: x[:1]]), "'radio' must return one number for each"),
        (at.Separable(lambda label, x: "dear", vectorized=False), "'web' at 2 must be a number"),
        (at.Separable(lambda i, x: (x - 5) ** 2, monotone=True), "'web' is declared monotone"),
        (Piecewise([[(0, 0), (8, 1)]]), "1 entries but there are 2"),
        (Piecewise([(0, 0), (8, 1)]), "must be pairs"),
        (Piecewise([[(0, 0), (8, 1)], []]), "'radio' are empty"),
        (Piecewise([[(0, 0), (4, 9), (4, 5), (8, 9)]] * 2), "must increase, but 4 follows 4"),
        (Piecewise([[(0, 0), (8, math.nan)]] * 2), "at 8 in the breakpoints of 'web' is NaN"),
        (Piecewise([[(0, 0), (math.inf, 9)]] * 2), "must be finite"),
        (Piecewise([[(0, 0), (None, 9)]] * 2), "must be a number"),
    ],
)
def test_a_bad_cost_is_named(objective, message):
    with pytest.raises(at.InputError, match=message):
        at.minimize(MEDIA, objective)


def test_forms_of_breakpoints():
    lines = [[(0, 0), (1, 10), (8, 17)], [(0, 0), (4, 12), (8, 16)]]
    zipped = Piecewise([zip(*zip(*line, strict=True), strict=True) for line in lines])
    for objective in (
        Piecewise(np.array(lines)),
        Piecewise({"radio": dict(lines[1][::-1]), "web": lines[0]}),
        zipped,
        zipped,
    ):
        best = at.minimize(MEDIA, objective)
        assert (best.x, best.value) == ((8, 2), 23)


def test_breakpoints_bound_the_variables():
    assert at.maximize(at.Problem(None, [0]), Piecewise([[(2.5, 0), (7.5, 10)]])).x == (7,)
    with pytest.raises(at.InfeasibleError, match="within the breakpoints"):
        at.minimize(MEDIA, Piecewise([[(0, 0), (4, 1)]] * 2))
    with pytest.raises(at.InfeasibleError, match="total"):
        at.minimize(at.Problem(20, 0, [8, 8]), Piecewise([[(0, 0), (4, 1)]] * 2))


def test_costs_in_the_shape_of_a_table():
    pd = pytest.importorskip("pandas")
    table = at.Problem.table({"a": 2, "b": 1}, {"x": 1, "y": 1, "z": 1})
    rates = np.array([[5, 1, 2], [1, 1, 9]])
    frame = pd.DataFrame(rates, ["a", "b"], list("xyz")).iloc[::-1, ::-1]
    tables = rates[:, :, None] * np.arange(2)
    lines = [[[(0, 0), (1, int(rate))] for rate in row] for row in rates]
    functions = [[lambda x, rate=rate: rate * x for rate in row] for row in rates]
    linear = map(at.Linear, (rates, rates.tolist(), frame))
    for objective in (*linear, *map(at.Separable, (tables, tables.tolist(), functions)), Piecewise(lines)):
        best = at.minimize(table, objective)
        assert (best.x, best.value, best["b", "x"]) == ((0, 1, 1, 1, 0, 0), 4, 1)


@given(
    st.sampled_from([0.1, 0.25, Decimal("0.01"), Fraction(1, 3)]),
    st.lists(st.integers(-5, 5), min_size=3, max_size=3),
    st.sampled_from(["linear", "tables", "function", "piecewise", "worst", "block"]),
    st.integers(0, 29),
)
def test_a_decimal_problem_equals_its_twin_in_steps(step, slopes, kind, within):
    def stated(steps):
        return round(steps * step, 2) if isinstance(step, float) else steps * step

    def solved(value, size):
        tables = [{value(k): (k * slope) ** 2 % 7 for k in range(7)} for slope in slopes]
        weights = np.array(slopes)
        objective = {
            "linear": at.Linear(slopes),
            "tables": at.Separable(tables),
            "function": at.Separable(lambda i, x: (np.rint(x / size) - weights[i]) ** 2),
            "piecewise": Piecewise([[(0, 0), (value(2), 2 * s), (value(6), 3)] for s in slopes]),
            "worst": at.Bottleneck(tables),
            "block": lambda block: np.rint(block / size) ** 2 @ weights,
        }[kind]
        problem = at.Problem(value(9), 0, [value(6)] * 3, step=value(1))
        distance = value(within) if kind == "linear" else within
        return at.minimize(problem, objective), at.near_optimal(problem, objective, within=distance)

    (best, near), (twin, twin_near) = solved(stated, float(step)), solved(int, 1)
    assert best.value == best.bound == (stated(twin.value) if kind == "linear" else twin.value)
    assert {type(x) for x in best.x} == {type(step)}
    assert near.lower.tolist() == list(map(stated, twin_near.lower.tolist()))
    assert near.upper.tolist() == list(map(stated, twin_near.upper.tolist()))


def test_an_error_gives_the_value_in_the_users_units():
    with pytest.raises(at.InputError, match=r"'x0' at 0\.3 is NaN"):
        at.minimize(at.Problem(1, [0, 0], step=0.1), at.Separable(lambda i, x: np.where(x == 0.3, np.nan, x)))


def test_at_most_two_are_used():
    problem = at.Problem(10, [0] * 4, 8, groups=[at.Group(range(4), upper=2, nonzero=True)])
    for objective in (at.Separable(lambda i, x: (i + 1) * x**2, curvature="convex"), lambda x: x**2 @ [1, 2, 3, 4]):
        assert at.minimize(problem, objective).x == (7, 3, 0, 0)
