"""Objectives on CP-SAT models with any constraints."""

import math
import operator

import numpy as np
import pytest
from cpsat_cases import LINEAR, models, solutions
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat

small = st.integers(-9, 9)
COSTS = [
    small,
    st.floats(-50, 50),
    st.one_of(small, small, small, st.just(math.inf)),
    st.builds(lambda high, low: high * 10**22 + low, st.integers(-1, 1), small),
]
any_models = st.one_of(models(), models(), models(LINEAR)).filter(lambda case: not case.model.validate())


@st.composite
def queries(draw, case):
    """Expressions, each with its value at a point and the values that it can have in the box."""
    x, last = case.variables, len(case.variables) - 1
    plain = [(x[i], operator.itemgetter(i), case.choices[i]) for i in range(len(x))]
    others = [
        (~x[last], lambda p: 1 - p[last], (0, 1)),
        (3 - 2 * x[0], lambda p: 3 - 2 * p[0], [3 - 2 * v for v in case.choices[0]]),
        (x[0] + x[1], lambda p: p[0] + p[1], range(-10, 17)),
        (4, lambda p: 4, [4]),
    ]
    return draw(st.one_of(st.permutations(plain), st.lists(st.sampled_from(plain + others), min_size=1, max_size=4)))


@st.composite
def breakpoints(draw):
    """Whole slopes, between values that may leave out some of a variable's own."""
    values = sorted(draw(st.sets(st.integers(-3, 5), max_size=3)) | {draw(st.sampled_from([-12, -12, 0])), 18})
    slopes = [draw(small) for _ in values[1:]]
    return list(zip(values, np.cumsum([draw(small), *np.diff(values) * slopes]).tolist(), strict=True))


@st.composite
def objectives(draw, asked, kinds, costs):
    """An objective, and its terms at a point of the model."""
    kind, cost = draw(st.sampled_from(kinds)), draw(st.sampled_from(costs))
    if kind is at.Linear:
        slopes = [draw(cost.filter(math.isfinite)) for _ in asked]
        return kind(slopes), lambda p: [slope * value(p) for slope, (_, value, _) in zip(slopes, asked, strict=True)]
    if kind is at.Piecewise:
        lines = [draw(breakpoints()) for _ in asked]
        inside = [
            {v: np.interp(v, *zip(*line, strict=True)) for v in range(line[0][0], line[-1][0] + 1)} for line in lines
        ]
        pairs = list(zip(inside, asked, strict=True))
        return kind(lines), lambda p: [
            round(own[v]) if (v := value(p)) in own else math.inf for own, (_, value, _) in pairs
        ]
    tables = [{value: draw(cost) for value in values} for _, _, values in asked]
    return kind(tables), lambda p: [table[value(p)] for table, (_, value, _) in zip(tables, asked, strict=True)]


@pytest.mark.parametrize("kind", [at.Separable, at.Linear, at.Bottleneck, at.Piecewise])
@given(case=any_models, data=st.data(), sign=st.sampled_from([1, -1]))
def test_the_optimum_is_that_of_brute_force(kind, case, data, sign):
    asked = data.draw(queries(case))
    objective, terms = data.draw(objectives(asked, [kind], COSTS))
    fold = sum if kind is not at.Bottleneck else max if sign > 0 else min
    values = {point: fold(terms(point)) for point in case.points() if math.inf not in terms(point)}
    solve, before = (cpsat.minimize if sign > 0 else cpsat.maximize), str(case.model.proto)
    expressions = [expression for expression, _, _ in asked]
    if not values:
        with pytest.raises(at.InfeasibleError) as caught:
            solve(case.model, expressions, objective, workers=1)
        assert caught.value.conflict == ("objective",) if case.points() else not case.points(caught.value.conflict)
        return
    found = solve(case.model, expressions, objective, workers=1)
    point = tuple(map(found.solver.value, case.variables))
    best = sign * min(sign * value for value in values.values())
    assert found.x == tuple(value(point) for _, value, _ in asked)
    assert (found.status, found.bound) == ("optimal", found.value)
    assert found.value == values[point] == best or (found.value, values[point]) == pytest.approx((best, best), 0, 1e-5)
    assert str(case.model.proto) == before


@given(any_models, st.data())
def test_the_added_objective_equals_the_cost_in_every_solution_and_removes_only_forbidden_ones(case, data):
    asked = data.draw(queries(case))
    objective, terms = data.draw(objectives(asked, [at.Separable, at.Separable, at.Linear, at.Piecewise], COSTS[::2]))
    expected = [(*point, sum(terms(point))) for point in case.points() if math.inf not in terms(point)]
    cost = case.model.new_int_var(-(10**4), 10**4, "cost")
    try:
        case.model.add(cost == cpsat.add_objective(case.model, [expression for expression, _, _ in asked], objective))
    except at.InfeasibleError:
        assert not expected
    else:
        assert solutions(case.model, len(case.variables) + 1) == expected


def distinct(total=6, width=6):
    model = cp_model.CpModel()
    x = [model.new_int_var(0, width, name) for name in "abc"]
    model.add(sum(x) == total)
    model.add_all_different(x)
    return model, x


def test_a_float_objective_can_be_given_either_direction():
    for direction, best in (("minimize", 1 + math.sqrt(5)), ("maximize", 1 + math.sqrt(2) + math.sqrt(3))):
        (model, x), solver = distinct(), cp_model.CpSolver()
        getattr(model, direction)(cpsat.add_objective(model, x, at.Separable(lambda i, x: np.sqrt(x))))
        assert solver.solve(model) == cp_model.OPTIMAL
        assert solver.objective_value == pytest.approx(best)


def test_variables_and_tables_align_by_name():
    model, x = distinct()
    tables = {"c": [0, 9, 9, 9, 9, 9, 9], "a": [9, 9, 9, 9, 0, 9, 9], "b": [0] * 7}
    assert cpsat.minimize(model, x, at.Separable(tables)).x == (4, 2, 0)
    found = cpsat.minimize(model, {"b": x[0], "c": x[1], "a": x[2]}, at.Separable(tables))
    assert (found.x, found.names) == ((2, 0, 4), ("b", "c", "a"))


def test_only_a_value_that_some_solution_has_needs_a_cost():
    model, x = distinct()
    model.add_modulo_equality(0, x[0], 2)
    tables = [{0: 5, 2: 1, 4: 3}, range(6), range(6)]
    assert cpsat.minimize(model, x, at.Separable(tables)).value == 5
    tables[0][2] = math.nan
    with pytest.raises(at.InputError, match="'a' at 2 is NaN"):
        cpsat.minimize(model, x, at.Separable(tables))


def test_a_model_that_cp_sat_refuses_is_tightened_first():
    model, x = distinct(width=2**62 - 1)
    assert model.validate()
    assert cpsat.minimize(model, x, at.Separable(lambda i, x: x * x)).value == 14


def test_wide_domains_need_no_table():
    model, x = distinct(10**12, 10**12)
    assert cpsat.maximize(model, x, at.Linear([3, 2, 1])).x == (10**12 - 1, 1, 0)
    assert cpsat.minimize(*distinct(10**5, 10**5), at.Bottleneck(lambda i, x: x)).value == 33_335
    with pytest.raises(at.LimitError, match="narrow the bounds"):
        cpsat.minimize(model, x, at.Separable(lambda i, x: x % 7))
    with pytest.raises(at.LimitError, match="too many to encode"):
        cpsat.add_objective(model, x, at.Separable(lambda i, x: x % 7))
    linear = cp_model.CpModel()
    x = cpsat.add_problem(linear, at.Problem(3 * 10**8, [0, 0, 0]))
    assert cpsat.minimize(linear, x, at.Separable(lambda i, x: x * x, curvature="convex")).x == (10**8,) * 3


def test_variables_without_a_cost_may_be_wide():
    model, x = distinct()
    wide = [model.new_int_var(0, 10**9, "") for _ in range(2)]
    model.add(1000 * x[0] == 3 * wide[0] + 7 * wide[1])
    model.add(wide[0] - wide[1] >= 1200)
    assert cpsat.minimize(model, x, at.Separable(lambda i, x: x * x)).value == 20


@pytest.mark.parametrize("kind", [at.Separable, at.Bottleneck])
def test_with_no_time_a_point_that_comes_at_once_is_only_feasible(kind):
    model, x = distinct()
    best, found = (cpsat.maximize(model, x, kind(lambda i, x: x * x), time_limit=limit) for limit in (None, 0))
    assert found.status == "feasible"
    assert found.value <= best.value <= found.bound


def test_with_no_variables_any_solution_is_optimal():
    model, x = distinct()
    found = cpsat.minimize(model, [], at.Separable([]))
    assert (found.x, found.value, found.status, found.solver.value(sum(x))) == ((), 0, "optimal", 6)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda m, x: cpsat.minimize(m, x, sum), at.InputError, "must be a Linear, a Separable, a Piecewise or a"),
        (lambda m, x: cpsat.minimize(m, x, at.Linear([1, 2])), at.InputError, "2 entries but there are 3"),
        (lambda m, x: cpsat.minimize(m, x, at.Linear([1] * 3), workers=0), at.InputError, "workers"),
        (lambda m, x: cpsat.minimize(m, ["a"], at.Linear([1])), at.InputError, "must be a variable"),
        (lambda m, x: cpsat.minimize(m, [], at.Bottleneck([])), at.InputError, "at least one variable"),
        (lambda m, x: cpsat.maximize(None, x, at.Linear([1] * 3)), at.InputError, "CpModel"),
        (lambda m, x: cpsat.add_objective(m, x, at.Bottleneck(max)), at.InputError, "a Separable or a Piecewise"),
        (lambda m, x: cpsat.add_objective(m, x, at.Separable([range(7)] * 2 + [[0]])), at.InputError, "'c' at 1"),
        (lambda m, x: cpsat.add_objective(m, x, at.Separable([[10**19] * 7] * 3)), at.LimitError, "2\\*\\*62"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_model_alone(call, error, message):
    model, x = distinct()
    before = str(model.proto)
    with pytest.raises(error, match=message):
        call(model, x)
    assert str(model.proto) == before
