"""Rescued models, what tightening must leave alone, the questions about ranges, and bad input."""

import itertools
import json

import numpy as np
import pytest
from cpsat_cases import domain, solutions
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend.model_files import to_message

HUGE = 2**62 - 1


def model_with(size, lower, upper):
    model = cp_model.CpModel()
    return model, [model.new_int_var(lower, upper, f"v{i}") for i in range(size)]


def rescued_maximum(model, target):
    assert model.validate()
    model.maximize(target)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(cpsat.tighten(model).model) == cp_model.OPTIMAL
    return solver.value(target)


def ranges(found):
    return list(zip(found.lower.tolist(), found.upper.tolist(), strict=True))


@pytest.mark.parametrize("upper", [HUGE, cp_model.INT_MAX])
def test_rescue_of_a_sum(upper):
    model, x = model_with(3, 0, upper)
    model.add(sum(x) == 100)
    assert rescued_maximum(model, x[0]) == 100


def test_rescue_of_a_product():
    model, x = model_with(3, 0, 2**31 - 1)
    volume = model.new_int_var(0, HUGE, "volume")
    model.add(sum(x) == 100)
    model.add_multiplication_equality(volume, x)
    assert rescued_maximum(model, volume) == 33 * 33 * 34


@pytest.mark.parametrize("order", [1, -1])
def test_rescue_of_targets_that_follow_from_each_other(order):
    model, x = model_with(4, 0, HUGE)
    p, q, both, larger, index, chosen = (model.new_int_var(-HUGE, HUGE, "") for _ in range(6))
    steps = [
        lambda: model.add(sum(x) <= 10),
        lambda: model.add_multiplication_equality(p, x[:2]),
        lambda: model.add_multiplication_equality(q, x[2:]),
        lambda: model.add(both == 3 * p + q),
        lambda: model.add_max_equality(larger, [both, q]),
        lambda: model.add_element(index, [larger, p, 7], chosen),
    ]
    for step in steps[::order]:
        step()
    assert rescued_maximum(model, chosen) == 75


def test_rescue_of_a_long_chain():
    model, stock = model_with(365, 0, HUGE // 2)
    model.add(stock[0] <= 5)
    for today, tomorrow in itertools.pairwise(stock):
        model.add(tomorrow <= today + 3 * model.new_int_var(0, 2, ""))
    assert rescued_maximum(model, stock[-1]) == 5 + 6 * 364


def test_a_model_past_rescue_says_so():
    model, x = model_with(8, 0, HUGE)
    model.add_all_different(x)
    assert "CP-SAT still refuses the model" in str(cpsat.tighten(model))
    with pytest.raises(at.LimitError, match="narrower bounds"):
        cpsat.bounds(model)


def test_a_model_that_is_invalid_for_another_reason():
    model, x = model_with(3, 0, 9)
    model.add_modulo_equality(*x)
    with pytest.raises(at.InputError, match="CP-SAT refuses"):
        cpsat.bounds(model)


def test_only_domains_and_hints_change():
    model, x = model_with(3, 0, 50)
    switch = model.new_bool_var("switch")
    model.add(sum(x) == 10).with_name("budget")
    model.add(x[0] <= 2).only_enforce_if(switch)
    model.add_all_different(x)
    model.add_assumption(switch)
    model.add_decision_strategy(x, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.add_hint(x[0], 1)
    model.add_hint(x[1], 40)
    model.maximize(0.5 * x[0])
    clone = cpsat.tighten(model).model
    assert clone.validate() == ""
    expected = to_message(model)
    for variable in expected.variables[:3]:
        variable.domain[1] = 10
    expected.solution_hint.values[1] = 10
    assert to_message(clone) == expected


@pytest.mark.parametrize("seconds", [None, 10])
def test_neither_an_assumption_nor_the_objective_is_a_fact(seconds):
    model, (x, y) = model_with(2, 0, 9)
    switch = model.new_bool_var("switch")
    model.add(x + y + 5 * switch <= 7)
    model.add_assumption(switch)
    model.minimize(x)
    model.proto.objective.domain.extend([1, 1])
    clone = cpsat.tighten(model, time_limit=seconds).model
    assert [domain(clone, v) for v in (x, y, switch)] == [[0, 7], [0, 7], [0, 1]]
    assert list(clone.proto.objective.domain) == [1, 1]
    assert ranges(cpsat.bounds(model)) == [(0, 2), (0, 2), (1, 1)]


def test_fixed_booleans_still_serve_as_literals():
    model, (x,) = model_with(1, 0, 9)
    a, b = model.new_bool_var("a"), model.new_bool_var("b")
    model.add_exactly_one([a, ~b])
    model.add(a >= 1)
    model.add_hint(a, 0)
    clone = cpsat.tighten(model).model
    assert domain(clone, a) == domain(clone, b) == [1, 1]
    clone.add(x == 4).only_enforce_if(b)
    assert solutions(clone) == [(4, 1, 1)]


def _optional(model, x):
    return [model.new_optional_interval_var(x[0], x[1], x[2], model.new_bool_var(""), "")]


def _fixed(model, x):
    return [model.new_fixed_size_interval_var(start, 2, "") for start in x]


def _circuit(model, x):
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(range(3), 2)]
    model.add_circuit(arcs)
    model.add(x[0] == sum(a * literal for a, b, literal in arcs if b == 0))


@pytest.mark.parametrize(
    "add",
    [
        _optional,
        _circuit,
        lambda model, x: model.add_no_overlap(_fixed(model, x[:2])),
        lambda model, x: model.add_no_overlap_2d(_fixed(model, x[:2]), _fixed(model, x[1:])),
        lambda model, x: model.add_cumulative(_fixed(model, x[:2]), [1, 2], x[2]),
        lambda model, x: model.add_reservoir_constraint(x[:2], [2, -1], 0, 2),
        lambda model, x: model.add_automaton(x, 0, [1], [(0, 0, 0), (0, 3, 1), (1, 0, 1)]),
        lambda model, x: model.add_inverse(x, [model.new_int_var(0, 2, "") for _ in x]),
        lambda model, x: model.add_forbidden_assignments(x[:2], [(3, 0), (0, 3)]),
    ],
)
def test_constraints_that_the_library_does_not_read(add):
    model, x = model_with(3, 0, 6)
    model.add(sum(x) == 3)
    add(model, x)
    expected = solutions(model)
    assert solutions(cpsat.tighten(model).model) == expected
    assert ranges(cpsat.bounds(model)) == [(min(column), max(column)) for column in zip(*expected, strict=True)]


def test_an_element_in_its_older_form():
    model, (index, target, a, b) = model_with(4, 0, 9)
    model.add(a + b == 4)
    element = model.proto.constraints[model.add_bool_and([]).index].element
    element.index, element.target = index.index, target.index
    element.vars.extend([a.index, b.index])
    clone = cpsat.tighten(model).model
    assert (domain(clone, index), domain(clone, target)) == ([0, 1], [0, 4])
    assert solutions(clone) == solutions(model)


def test_coupled_sums_are_exact_without_search():
    model, x = model_with(4, 0, 20)
    model.add(sum(x) == 10)
    model.add(3 * x[0] + 5 * x[1] + 8 * x[2] + 13 * x[3] == 47)
    result = cpsat.tighten(model)
    assert [change.after for change in result.changes] == [(3, 7), (1, 6), (1, 3), (0, 1)]
    assert str(result).splitlines()[1].split() == ["v0", "0..20", "3..7"]
    assert json.loads(json.dumps(result.to_dict()))["exact"] is True


def test_clashes_are_named():
    model, (x, y, z) = model_with(3, 0, 10**15)
    model.add(x < y).with_name("first")
    model.add(z <= x).with_name("harmless")
    model.add(y < x).with_name("second")
    with pytest.raises(at.InfeasibleError) as caught:
        cpsat.tighten(model)
    assert caught.value.conflict == ("first", "second")


def test_bounds_out_of_time_hold_and_claim_no_proof():
    model, x = model_with(60, 0, 1)
    rng = np.random.default_rng(0)
    hidden = rng.integers(0, 2, 60)
    for weights in rng.integers(0, 1000, (6, 60)):
        model.add(cp_model.LinearExpr.weighted_sum(x, weights.tolist()) == int(weights @ hidden))
    model.add_bool_xor([x[0], ~x[0]])
    for seconds in (0, 0.2):
        found = cpsat.bounds(model, time_limit=seconds)
        assert (found.lower <= hidden).all() and (hidden <= found.upper).all()
        assert not found.exact.any()


def test_the_forms_of_a_query():
    model, (x, y) = model_with(2, 0, 9)
    model.add(x + y == 5)
    assert ranges(cpsat.bounds(model, x - 2 * y)) == [(-10, 5)]
    assert cpsat.bounds(model, iter([x, 3 - 2 * y])).names == ("v0", "-2 v1 + 3")
    assert cpsat.bounds(model, {"both": x + y}).names == ("both",)
    assert ranges(cpsat.bounds(model, [2**61 * x + 2**61 * y])) == [(5 * 2**61, 5 * 2**61)]
    assert ranges(cpsat.bounds(model, [])) == []


@pytest.mark.parametrize("query", [lambda x: 0.5 * x, lambda x: "v0", lambda x: [x <= 2]])
def test_bad_queries(query):
    model, (x,) = model_with(1, 0, 9)
    with pytest.raises(at.InputError, match="variables"):
        cpsat.bounds(model, query(x))


def test_a_variable_of_another_model():
    with pytest.raises(at.InputError, match="not in this model"):
        cpsat.bounds(model_with(1, 0, 9)[0], model_with(2, 0, 9)[1])


@pytest.mark.parametrize("question", [cpsat.tighten, cpsat.bounds, cpsat.to_problem])
def test_what_is_no_model_or_a_malformed_one(question):
    model, x = model_with(2, 0, 9)
    with pytest.raises(at.InputError, match="expected a CpModel"):
        question(model.proto)
    model.proto.constraints[model.add(sum(x) == 5).index].linear.vars[1] = 7
    with pytest.raises(at.InputError, match="constraint 0 is malformed"):
        question(model)


def test_a_clash_with_a_remainder_that_presolve_gets_wrong():
    model = cp_model.CpModel()
    x, y = model.new_int_var_from_domain(cp_model.Domain.from_values([-3, 3]), "x"), model.new_int_var(6, 6, "y")
    model.add_modulo_equality(3 - y, x - 2, x + 5).with_name("remainder")
    model.add_max_equality(y - 3, [x]).with_name("maximum")
    with pytest.raises(at.InfeasibleError) as caught:
        cpsat.bounds(model)
    assert caught.value.conflict == ("remainder",)
