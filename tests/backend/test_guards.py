"""Every solve is right where plain ortools is not."""

import operator

import pytest
from cpsat_cases import LARGE, models
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend import solving

FAULTY = ["div", "mod", "no_overlap_2d", "reservoir"]
WEIGHTED = ["linear", "enforced", "enforced", "gapped", "at_most_one", "exactly_one"]


def among(model, values):
    return model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")


@pytest.mark.parametrize(
    "cases",
    [models(enforced=0.6), models(WEIGHTED, 0.2, LARGE), *(models([kind], 0.6) for kind in FAULTY)],
    ids=["any", "large", *FAULTY],
)
@given(data=st.data())
def test_optima_are_those_of_brute_force(cases, data):
    case, presolve = data.draw(cases), data.draw(st.booleans())
    weights = data.draw(st.tuples(*[st.integers(-7, 7)] * len(case.variables)))
    case.model.minimize(cp_model.LinearExpr.weighted_sum(case.variables, weights))
    text = str(case.model.proto)
    outcome = solving.solve(case.model, options=1, cp_model_presolve=presolve)
    costs = {point: sum(map(operator.mul, weights, point)) for point in case.points()}
    assert outcome.proved and outcome.found == bool(costs)
    if costs:
        assert costs[tuple(outcome.point()[: len(weights)].tolist())] == min(costs.values())
    assert str(case.model.proto) == text


def test_weights_past_2_to_the_31():
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in range(6)]
    weights = [600000007, 1700000006, 1000000009, 1400000006, 1700000005]
    model.add(cp_model.LinearExpr.weighted_sum(x[:5], weights) <= 4_200_000_000).only_enforce_if(~x[5])
    model.add_at_most_one([x[5], x[0], x[1]])
    assert cpsat.maximize(model, x, at.Linear([4, 7, 3, 1, 2, -7])).value == 11


def test_an_enforced_modulo_of_a_negative_number():
    model = cp_model.CpModel()
    x, on, y = model.new_int_var(0, 1, "x"), model.new_bool_var("on"), model.new_int_var(-5, -1, "y")
    model.add_modulo_equality(y, -x - 2, x + 1).only_enforce_if(on)
    assert cpsat.minimize(model, [x, on], at.Separable([[1, 0], [10, 0]])).value == 0


def test_an_enforced_division_that_ended_the_process():
    model = cp_model.CpModel()
    on, x, y = model.new_bool_var("on"), among(model, [-1, 0, 6]), among(model, [-6, -3, 0])
    model.add_division_equality(x - 2, -2 * y, 1).only_enforce_if(on)
    assert cpsat.bounds(model, [on, x, y]).upper.tolist() == [0, 6, 0]


@pytest.mark.parametrize(("add", "result", "valid"), [("division", -3, (-2, -2)), ("modulo", 1, (2, 3))])
def test_a_divisor_that_is_valid_only_under_the_literal(add, result, valid):
    model = cp_model.CpModel()
    on, divisor = model.new_bool_var("on"), model.new_int_var(-3, 3, "divisor")
    getattr(model, f"add_{add}_equality")(result, 7, divisor).only_enforce_if(on)
    for literal, expected in ((on, valid), (~on, (-3, 3))):
        model.clear_assumptions()
        model.add_assumption(literal)
        found = cpsat.bounds(model, divisor)
        assert (found.lower[0], found.upper[0]) == expected


def test_a_modulo_by_a_variable_that_ended_the_process():
    model = cp_model.CpModel()
    x, y = among(model, [-3, 3]), among(model, [6])
    model.add_modulo_equality(3 - y, x - 2, x + 5)
    assert solving.solve(model).verdict is solving.Verdict.INFEASIBLE
