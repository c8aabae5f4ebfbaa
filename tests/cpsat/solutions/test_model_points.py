"""Every method for the points of a model, on random models of every kind, over random subsets of the variables."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from cpsat_cases import LARGE, LINEAR, OTHERS, models, random_model, solutions
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend import solution_stream
from attainable.basics import limits
from attainable.cpsat.solutions import model_report
from attainable.cpsat.solutions.methods import MODEL_POINTS
from attainable.structure import planner

UNLOWERED = ["circuit", "routes", "no_overlap_2d", "cumulative", "reservoir"]
LOWERED = [kind for kind in (*LINEAR, *OTHERS) if kind not in UNLOWERED]
QUERIES = [lambda x: 3 - 2 * x[0], lambda x: x[0] - 2 * x[1] + 1, lambda x: sum(x), lambda x: x[0] - x[0] + 4]


def steered(method):
    """Which of the two diagrams applies follows from the case."""
    return planner.steering(MODEL_POINTS.question, force=method, without=["CP-SAT"] * (method == "rows"))


def named(case, data):
    """Some variables and expressions, and their distinct values by brute force."""
    plain = [lambda x, i=i: x[i] for i in range(len(case.variables))]
    subsets = st.lists(st.sampled_from(plain), unique=True)
    queries = data.draw(st.one_of(subsets, st.just(plain), st.lists(st.sampled_from(plain + QUERIES), max_size=4)))
    expected = sorted({tuple(query(point) for query in queries) for point in case.points()})
    return [query(case.variables) for query in queries], expected


def check(case, data):
    (variables, expected), text = named(case, data), str(case.model.proto)
    assert cpsat.count(case.model, variables) == len(expected)
    blocks = list(cpsat.blocks(case.model, variables, size=7))
    assert all(0 < len(block) <= 7 and block.dtype == "int64" for block in blocks)
    assert sorted(tuple(point) for block in blocks for point in block.tolist()) == expected
    if expected:
        assert set(map(tuple, cpsat.sample(case.model, 5, variables, rng=0).tolist())) <= set(expected)
    assert str(case.model.proto) == text


@pytest.mark.parametrize("method", [None, "rows", "CP-SAT"])
@given(data=st.data())
def test_points_are_those_of_brute_force(method, data):
    kinds = LOWERED if method == "rows" else (*LINEAR, *OTHERS)
    with steered(method) as steering:
        check(data.draw(models(kinds, 0.4)), data)
    assert not method or not steering.ran or steering.ran[0] == method


@pytest.mark.parametrize("kind", LOWERED)
def test_the_rows_of_each_kind_have_one_point_for_each_solution(kind):
    for seed in range(8):
        case = random_model(random.Random(seed), [kind], 0.5)
        with steered("rows") as steering:
            assert sorted(cpsat.points(case.model, case.variables)) == case.points(), seed
            assert set(steering.ran) <= {"rows"}
            assert sorted(cpsat.points(case.model, case.variables[1::2])) == sorted({x[1::2] for x in case.points()})


@given(
    models(["linear", "enforced", "gapped", "at_most_one"], 0.2, LARGE), st.sampled_from(["rows", "CP-SAT"]), st.data()
)
def test_large_weights(case, method, data):
    with steered(method):
        check(case, data)


@given(models([kind for kind in (*LINEAR, *OTHERS) if kind not in ("no_overlap_2d", "reservoir", "mod")]), st.data())
def test_points_are_those_of_plain_enumeration(case, data):
    indices = data.draw(st.lists(st.sampled_from(range(len(case.variables))), unique=True))
    expected = sorted({tuple(point[i] for i in indices) for point in solutions(case.model)})
    assert sorted(cpsat.points(case.model, [case.variables[i] for i in indices])) == expected


@given(models(enforced=0.3), st.sampled_from([None, 0, 3]), st.data())
def test_a_report_near_the_optimum(case, within, data):
    x, points = case.variables, case.points()
    case.model.maximize(x[0] - 2 * x[1])
    indices = data.draw(st.lists(st.sampled_from(range(len(x))), min_size=1, unique=True))
    variables = [x[i] for i in indices]
    if not points:
        assert cpsat.count(case.model, variables, within=within) == 0
        with pytest.raises(at.InfeasibleError):
            cpsat.report(case.model, variables, within=within)
        with pytest.raises(at.InfeasibleError):
            cpsat.sample(case.model, 1, variables, within=within)
        return
    least = -math.inf if within is None else max(point[0] - 2 * point[1] for point in points) - within
    near = {tuple(point[i] for i in indices) for point in points if point[0] - 2 * point[1] >= least}
    assert set(cpsat.points(case.model, variables, within=within)) == near
    found = cpsat.report(case.model, variables, within=within)
    kept = [
        [value for value in case.choices[i] if min(column) <= value <= max(column)]
        for i, column in zip(indices, zip(*near, strict=True), strict=True)
    ]
    assert found.specified_points == math.prod(len(case.choices[i]) for i in indices)
    assert (found.tightened_points, found.feasible_points) == (math.prod(map(len, kept)), len(near))


def test_domains_that_only_switches_hold_in():
    model = cp_model.CpModel()
    x = [model.new_int_var(0, 10**9, "") for _ in range(8)]
    for amount in x:
        model.add_linear_constraint(amount, 5, 30).only_enforce_if(used := model.new_bool_var(""))
        model.add(amount == 0).only_enforce_if(~used)
    model.add(sum(x) >= 100)
    ways = functools.reduce(np.convolve, [[1, 0, 0, 0, 0] + [1] * 26] * 8)
    assert cpsat.count(model, x) == ways[100:].sum()


def permutations(size):
    model = cp_model.CpModel()
    model.add_all_different(model.new_int_var(0, size - 1, "") for _ in range(size))
    return model


def test_the_first_points_wait_for_no_diagram():
    with planner.steering(MODEL_POINTS.question) as steering:
        assert sorted(next(cpsat.points(permutations(12)))) == list(range(12))
    assert set(steering.ran) == {"CP-SAT"}


def test_a_diagram_leaves_out_the_points_that_cp_sat_gave():
    with planner.steering(MODEL_POINTS.question) as steering:
        assert sorted(cpsat.points(permutations(8))) == list(itertools.permutations(range(8)))
    assert (steering.ran[0], steering.ran[-1]) == ("CP-SAT", "rows")


@pytest.mark.parametrize("width", [6, 2])
def test_a_search_that_begins_again_repeats_and_loses_nothing(monkeypatch, width):
    monkeypatch.setattr(solution_stream, "_LEAN_WORK", 0)
    monkeypatch.setattr(solution_stream, "_LEAN_SOLUTION_WORK", 0)
    model = permutations(6)
    with steered("CP-SAT"):
        found = sorted(cpsat.points(model, map(model.get_int_var_from_proto_index, range(width))))
    assert found == list(itertools.permutations(range(6), width))


def test_results_that_nothing_needs_are_not_lowered():
    model = cp_model.CpModel()
    x = [model.new_int_var(0, 10**6, "") for _ in range(6)]
    area, top, cost = (model.new_int_var(0, 10**13, "") for _ in range(3))
    model.add(sum(x) == 10**6)
    model.add_multiplication_equality(area, x[:2])
    model.add_max_equality(top, [area, *x])
    model.add(cost == top + 3 * x[0])
    assert cpsat.count(model, x) == math.comb(10**6 + 5, 5)


@given(st.data())
def test_results_with_and_without_room(data):
    model, ends = cp_model.CpModel(), st.sampled_from([0, 2, 5, 999])
    variables = x = [model.new_int_var(-1, 2, "") for _ in range(3)]
    for _ in range(3):
        a, b, c = (data.draw(st.sampled_from(range(len(variables))).map(variables.__getitem__)) for _ in range(3))
        result = model.new_int_var(-data.draw(ends), data.draw(ends), "")
        kind, target = data.draw(st.integers(0, 3)), data.draw(st.integers(1, 2)) * result
        if kind == 0:
            model.add_max_equality(target, [a, b])
        elif kind == 1:
            model.add_multiplication_equality(target, [a, x[1]])
        elif kind == 2:
            index = data.draw(st.sampled_from([x[0], x[0] + 1, x[0] + 2]))
            model.add_element(index, [a, b, c, 4], target)
        else:
            model.add(target == a + b - c)
        variables = [*variables, result]
    with steered("rows"):
        assert sorted(cpsat.points(model, x)) == sorted({tuple(point[:3]) for point in solutions(model)})


def test_past_the_limit_of_listing_a_count_and_a_sample_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "LISTED_SOLUTIONS", 10)
    model = cp_model.CpModel()
    model.add_circuit([(i, j, model.new_bool_var("")) for i, j in itertools.permutations(range(8), 2)])
    for question in (cpsat.count, functools.partial(cpsat.sample, size=1)):
        with pytest.raises(at.LimitError, match="no compact form"):
            question(model)
    assert cpsat.count(model, time_limit=600) == math.factorial(7)


def test_a_report_estimates_what_it_cannot_count(monkeypatch):
    monkeypatch.setattr(model_report, "_LISTING_WORK", 0)
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, 10**8, "") for _ in range(3)]
    model.add_no_overlap(model.new_fixed_size_interval_var(start, 10**7, "") for start in starts)
    found = cpsat.report(model)
    assert (found.tightened_points, found.feasible_points) == ((10**8 + 1) ** 3, None)
    assert found.estimate.points == pytest.approx(math.perm(8 * 10**7 + 3, 3), rel=0.05)
    assert "estimate" in found.notes[0]


@pytest.mark.parametrize("question", [cpsat.count, lambda *model, **limit: list(cpsat.points(*model, **limit))])
def test_no_time_is_an_error_and_no_short_answer(question):
    with pytest.raises(at.LimitError, match="in time"):
        question(permutations(12), time_limit=0)
