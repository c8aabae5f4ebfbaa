"""A model's own optimum, against brute force and a plain solve."""

import random

import pytest
from cpsat_cases import models
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable.cpsat.own_objective import questions
from attainable.cpsat.own_objective.questions import OWN_OPTIMUM, solve
from attainable.structure.planner import steering

FORMS = [
    "element",
    "table",
    "square",
    "abs",
    "min",
    "div",
    "mod",
    "shifted",
    "charge",
    "map",
    "one hot",
    "linked",
    "none",
]


def cost_of(model, x, low, high, form, rng):
    """Return a cost of one variable, written in one of the ways that people write it, and a term for a side row."""
    values, centre = range(low, high + 1), rng.randint(low, high)
    costs = [rng.randint(-9, 30) for _ in values]
    target = model.new_int_var(rng.choice([-999, -999, -999, 1]), rng.choice([999, 999, 12]), "")
    if form == "element":
        model.add_element(x - low, costs[: rng.choice([99, 99, 3])], target)
    elif form == "table":
        tuples = [(v, c, rng.randint(0, 3)) for v, c in zip([*values] * 2, costs + costs[::-1], strict=True)]
        model.add_allowed_assignments(
            [x, target, other := model.new_int_var(0, 2, "")], rng.sample(tuples, len(values))
        )
        return target + 2 * other
    elif form == "square":
        model.add_multiplication_equality(target, [x - centre, rng.choice([x - centre, 2 - x])])
    elif form == "abs":
        model.add_abs_equality(target, 2 * x - centre)
    elif form == "min":
        model.add_min_equality(target, [x, 3 - x, 1])
    elif form in ("div", "mod"):
        (model.add_division_equality if form == "div" else model.add_modulo_equality)(target, 2 * x - centre, 3)
    elif form == "shifted":
        model.add((away := model.new_int_var(-3, 9, "")) == x - centre)
        model.add_multiplication_equality(target, [away, away])
    elif form == "charge":
        model.add(x <= low + (high - low) * (used := model.new_bool_var("")))
        model.add(x >= centre).only_enforce_if(used)
        return 7 * used - x
    elif form == "none":
        return x
    else:
        flags = [model.new_bool_var("") for _ in values]
        if form != "one hot":
            model.add_map_domain(x, flags, low)
        if form != "map":
            model.add_exactly_one(flags)
        if form == "one hot" or rng.random() < 0.3:
            model.add(x == cp_model.LinearExpr.weighted_sum(flags, list(values)))
        return cp_model.LinearExpr.weighted_sum(flags, costs)
    return target


def costed_model(rng, forms=FORMS):
    model, size = cp_model.CpModel(), rng.randint(2, 5)
    boxes = [(low := rng.randint(-4, 2), low + rng.randint(2, 6)) for _ in range(size)]
    x = [model.new_int_var(low, high, "") for low, high in boxes]
    costs = [cost_of(model, own, *box, rng.choice(forms), rng) for own, box in zip(x, boxes, strict=True)]
    model.add(sum(x) == sum(rng.randint(*box) for box in boxes))
    side = rng.choice(["none", "none", "row", "different", "cost", "weights", "flags"])
    if side == "row":
        model.add(2 * x[0] - x[1] <= 3)
    elif side == "different":
        model.add_all_different(x)
    elif side == "cost":
        model.add(cp_model.LinearExpr.sum(costs[:2]) >= 4)  # ortools 9.12 cannot add some kinds of expression with +
    elif side == "weights":  # a multiple-choice knapsack
        weights = [model.new_int_var(0, 9, "") for _ in range(3)]
        for weight in weights:
            index, value = model.new_int_var(0, 3, ""), model.new_int_var(-9, 0, "")
            model.add_element(index, [rng.randint(0, 9) for _ in range(4)], weight)
            model.add_element(index, [rng.randint(-9, 0) for _ in range(4)], value)
            costs.append(value)
        model.add(sum(weights) <= 13)
    elif side == "flags":  # Booleans that no integer goes with
        groups = [[model.new_bool_var("") for _ in range(4)] for _ in range(3)]
        for group in groups:
            model.add_exactly_one(group)
            costs += [rng.randint(-9, 9) * flag for flag in group]
        model.add(sum(2 * k * flag for group in groups for k, flag in enumerate(group)) == 8)
        model.add(sum((g * k + rng.choice([1] * 20 + [2])) * f for g in range(3) for k, f in enumerate(groups[g])) <= 9)
    objective = cp_model.LinearExpr.weighted_sum(costs, [rng.choice([1, 1, 1, 3, -1]) for _ in costs])
    if rng.random() < 0.3:
        model.add((summed := model.new_int_var(rng.choice([-9999, -9999, 5]), 9999, "")) == objective)
        objective = summed
    objective = objective * rng.choice([1, 1, 1, 0.25]) + rng.choice([0, 17])
    rng.choice([model.minimize, model.maximize])(objective)
    return model, objective


def check_against_cp_sat(model, objective):
    solver, before = cp_model.CpSolver(), str(model.proto)
    solver.parameters.num_workers = 1
    if solver.solve(model) == cp_model.INFEASIBLE:
        with pytest.raises(at.InfeasibleError):
            solve(model)
        return
    best = solve(model, workers=1)
    assert (best.value, best.bound, best.status) == (*[pytest.approx(solver.objective_value, rel=1e-12)] * 2, "optimal")
    assert str(model.proto) == before and len(best.x) == len(model.proto.variables)
    for index, value in enumerate(best.x):
        model.add((variable := model.get_int_var_from_proto_index(index)) == value)
        assert best.solver.value(variable) == best[variable] == value
    assert solver.solve(model) == cp_model.OPTIMAL and solver.objective_value == best.value


@settings(max_examples=2 * settings().max_examples)
@given(st.integers(0, 2**32))
def test_folded_costs_give_the_optimum_of_a_plain_solve(seed):
    check_against_cp_sat(*costed_model(random.Random(seed)))


@pytest.mark.parametrize("form", FORMS[:-1])
def test_each_way_to_write_a_cost_is_found(form):
    answered = []
    for seed in range(6):
        with steering(OWN_OPTIMUM.question) as steered:
            check_against_cp_sat(*costed_model(random.Random(seed), [form]))
        answered.append(steered.ran)
    assert ["separable costs"] in answered


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_convex_costs_are_not_listed_where_they_are_wide(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(questions, "WIDE", 0)
        check_against_cp_sat(*costed_model(random.Random(seed), ["square", "abs", "min", "shifted"]))


@pytest.mark.parametrize(("weights", "method"), [([1, 1, 1], "CP-SAT"), ([3, 5, 7], "separable costs")])
def test_absolute_values_go_to_cp_sat_only_under_plain_sums(weights, method):
    model = cp_model.CpModel()
    x, misses = ([model.new_int_var(0, 50, "") for _ in weights] for _ in range(2))
    for own, miss, wish in zip(x, misses, [10, 20, 30], strict=True):
        model.add_abs_equality(miss, own - wish)
    model.add(cp_model.LinearExpr.weighted_sum(x, weights) == 101)
    model.minimize(objective := sum(misses))
    with steering(OWN_OPTIMUM.question) as steered:
        check_against_cp_sat(model, objective)
    assert steered.ran == [method]


def test_squares_over_a_budget_in_cents():
    model, wishes = cp_model.CpModel(), [10**7 * k for k in range(1, 6)]
    x = [model.new_int_var(0, 10**8, "") for _ in wishes]
    squares = [model.new_int_var(0, 10**16, "") for _ in wishes]
    for own, wish, square in zip(x, wishes, squares, strict=True):
        model.add_multiplication_equality(square, [own - wish, own - wish])
    model.add(sum(x) == sum(wishes) - 5 * 1234567)
    model.minimize(sum(squares))
    best = solve(model)
    assert (best.value, best.status) == (5 * 1234567**2, "optimal")


@given(models(enforced=0.3))
def test_any_model_against_brute_force(case):
    case.model.maximize(case.variables[0] - 2 * case.variables[1] + 5)
    if not (points := case.points()):
        with pytest.raises(at.InfeasibleError):
            solve(case.model)
        return
    best = solve(case.model, workers=1)
    assert best.x[: len(points[0])] in points and best.value == max(x[0] - 2 * x[1] + 5 for x in points)


def knapsack(scale):
    rng, model = random.Random(1), cp_model.CpModel()
    x = [model.new_bool_var("") for _ in range(30)]
    for _ in range(3):
        model.add(sum(rng.randint(1, 99) * own for own in x) <= 700)
    model.maximize(sum(rng.randint(1, 99) * scale * own for own in x) + 1000)
    return model


@pytest.mark.parametrize("scale", [1, 0.5])
def test_a_gap_keeps_the_optimum_between_the_value_and_the_bound(scale):
    optimum, near = solve(knapsack(scale)).value, solve(knapsack(scale), gap=0.2, workers=1)
    assert near.value <= optimum <= near.bound <= 1.2 * near.value
    assert (near.status == "optimal") == (near.bound == near.value)


def test_values_past_a_float_and_no_objective():
    model = cp_model.CpModel()
    x = model.new_int_var(0, 2**60 + 1, "x")
    assert (solve(model).value, solve(model).status) == (0, "optimal")
    model.maximize(x)
    assert solve(model).value == 2**60 + 1
