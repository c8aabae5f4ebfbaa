"""Between problems, models and the contents of model files."""

import itertools
from unittest import mock

import pytest
from cpsat_cases import domain, solutions
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend import model_files


def budget():
    model = cp_model.CpModel()
    x = [model.new_int_var(low, high, name) for name, low, high in [("a", 4, 5), ("b", 2, 9), ("c", 3, 5)]]
    model.add(sum(x) == 15).with_name("budget")
    return model, x


def test_one_sum_becomes_the_problem_of_the_paper():
    assert cpsat.to_problem(budget()[0]) == at.Problem(15, [4, 2, 3], [5, 9, 5], names=["a", "b", "c"])


def test_missing_and_repeated_names():
    model = cp_model.CpModel()
    for name in ("x", "x", "", "x#2"):
        model.new_bool_var(name)
    assert cpsat.to_problem(model).names == ("x", "x#3", "x2", "x#2")


def test_a_constraint_that_is_not_linear_is_named():
    model, x = budget()
    model.add_all_different(x).with_name("apart")
    with pytest.raises(at.InputError, match=r"'apart' \(all_diff\)"):
        cpsat.to_problem(model)
    model, x = budget()
    model.add(x[0] == 4).only_enforce_if(model.new_bool_var(""))
    with pytest.raises(at.InputError, match=r"1 \(enforced linear\)"):
        cpsat.to_problem(model)


def test_a_problem_joins_a_model_that_has_variables():
    model = cp_model.CpModel()
    first = model.new_int_var(0, 6, "first")
    x = cpsat.add_problem(model, at.Problem(12, {"boxes": 0, "loose": 0}, 10**30, step=[6, 1]))
    model.add(x[0] == first)
    assert [variable.name for variable in x] == ["boxes", "loose"]
    assert [(point[0], point[x[1].index]) for point in solutions(model)] == [(0, 12), (6, 6)]


def test_wide_steps_and_gaps_stay_small():
    model = cp_model.CpModel()
    x = cpsat.add_problem(model, at.Problem(10**12, [0, 0], step=[5, 1], values={1: [0, range(7, 10**9 + 1)]}))
    assert domain(model, x[0]) == [10**12 - 10**9, 10**12]
    assert domain(model, x[1]) == [0, 0, 7, 10**9]


@pytest.mark.parametrize(
    ("problem", "error"),
    [
        (at.Problem(2**62 - 1, [0] * 5), at.LimitError),
        (at.Problem(10**30, [0, 0]), at.LimitError),
        (at.Problem(None, [0, 0]), at.UnboundedError),
    ],
)
def test_a_refused_problem_leaves_the_model_empty(problem, error):
    model = cp_model.CpModel()
    with pytest.raises(error):
        cpsat.add_problem(model, problem)
    assert len(model.proto.variables) == 0


@pytest.mark.parametrize("text", [True, False])
def test_file_contents_round_trip(text):
    model, x = budget()
    model.minimize(x[0])
    copy = model_files.parse_model(model_files.serialize_model(model, text), text)
    assert str(copy.proto) == str(model.proto)
    assert cpsat.tighten(copy).changes == cpsat.tighten(model).changes


@pytest.mark.parametrize("text", [True, False])
@pytest.mark.parametrize("data", [b"", b"name,lower\na,1\n", b"\xff\xfe\x00", b"variables { domain: "])
def test_contents_that_are_no_model(data, text):
    with pytest.raises(at.InputError, match="not a CP-SAT model"):
        model_files.parse_model(data, text)


def test_a_model_is_read_without_a_writable_disk():
    with mock.patch("tempfile.TemporaryDirectory", side_effect=OSError):
        assert cpsat.tighten(budget()[0]).changes[0].after == (5, 8)


def test_a_variable_with_a_fractional_step_counts_steps():
    model = cp_model.CpModel()
    problem = at.Problem(
        6.25, 0, [1.5, 2, 4], step=[0.25, 0.5, 2], groups=[at.Group([0, 1], upper=1.9, weights=[1.1, 0.7])]
    )
    x = cpsat.add_problem(model, problem)
    found = {(point[x[0].index] / 4, point[x[1].index] / 2, point[x[2].index]) for point in solutions(model)}
    assert found == set(at.points(problem)) == {(0.25, 2, 4), (0.75, 1.5, 4)}


def test_members_that_are_not_zero_add_no_solutions():
    model, points = cp_model.CpModel(), itertools.product(range(-1, 4), repeat=4)
    x = cpsat.add_problem(
        model, at.Problem(3, -1, [3] * 4, groups=[at.Group(range(4), 2, 3, nonzero=True, name="few")])
    )
    expected = [point for point in points if sum(point) == 3 and 1 <= point.count(0) <= 2]
    assert sorted(tuple(point[v.index] for v in x) for point in solutions(model)) == expected
    assert at.count(cpsat.to_problem(model)) == len(expected)
    assert "few" in [constraint.name for constraint in model.proto.constraints]


QUESTIONS = [cpsat.bounds, cpsat.tighten, cpsat.count, cpsat.points, cpsat.blocks, cpsat.report, cpsat.solve]
QUESTIONS += [cpsat.to_problem, lambda model: cpsat.sample(model, 1), lambda m: cpsat.minimize(m, [], at.Linear([]))]


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_invalid_model_is_an_input_error(question):
    model, x = budget()
    model.add_modulo_equality(x[0], x[1], model.new_int_var(0, 9, "divisor"))
    with pytest.raises(at.InputError, match=r"CP-SAT refuses the model: .*modulo"):
        question(model)


def test_a_divisor_that_the_constraints_keep_from_zero():
    model, x = budget()
    model.add_modulo_equality(1, x[1], divisor := model.new_int_var(0, 9, "divisor"))
    model.add(divisor >= 7)
    assert list(cpsat.points(model, [x[1], divisor])) == [(8, 7)]
