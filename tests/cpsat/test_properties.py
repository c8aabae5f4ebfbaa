"""Random models and problems against brute force."""

import pytest
from cpsat_cases import LINEAR, domain, models, solutions
from hypothesis import given
from hypothesis import strategies as st
from oracle import cases
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend.reading import read_model


def ranges(points):
    return [(min(column), max(column)) for column in zip(*points, strict=True)]


def check_conflict(case, error):
    conflict, shown = set(error.conflict), f"{error}\n{case.model.proto}"
    # A conflict also names the tasks that clash. The oracle cannot leave one out, so it cannot judge minimality then.
    tasks = conflict & {
        f"constraint {i}" for i, own in enumerate(read_model(case.model).constraints) if own.kind == "interval"
    }
    conflict -= tasks
    assert conflict <= set(case.rules | case.assumptions), shown
    assert not case.points(only=conflict), shown
    if "fewer" not in str(error) and not tasks:
        assert all(case.points(only=conflict - {name}) for name in conflict), shown


@given(models())
def test_tighten_keeps_every_solution_and_leaves_the_model_alone(case):
    text, points = str(case.model.proto), case.points(assumed=False)
    try:
        clone = cpsat.tighten(case.model).model
    except at.InfeasibleError as error:
        assert not points
        check_conflict(case, error)
        return
    finally:
        assert str(case.model.proto) == text
    assert clone.validate() == ""
    for variable, choices, column in zip(case.variables, case.choices, zip(*points, strict=True), strict=False):
        ends = domain(clone, variable)
        kept = {value for first, last in zip(ends[::2], ends[1::2], strict=True) for value in range(first, last + 1)}
        assert set(column) <= kept <= set(choices)
    assert solutions(clone, len(case.variables)) == case.points()


@given(st.one_of(st.tuples(models(enforced=0.3), st.just(60)), st.tuples(models(LINEAR), st.none())))
def test_tighten_is_exact_on_small_linear_models_and_with_search(pair):
    case, seconds = pair
    if not (points := case.points(assumed=False)):
        with pytest.raises(at.InfeasibleError) as caught:
            cpsat.tighten(case.model, time_limit=seconds)
        check_conflict(case, caught.value)
        return
    clone = cpsat.tighten(case.model, time_limit=seconds).model
    assert [(ends[0], ends[-1]) for ends in (domain(clone, x) for x in case.variables)] == ranges(points)


@given(st.one_of(models(enforced=0.3), models(LINEAR)), st.data())
def test_bounds_are_the_ranges_of_the_solutions(case, data):
    x, text = case.variables, str(case.model.proto)
    queries = [lambda v, i=i: v[i] for i in range(len(x))]
    queries += [lambda v: 3 - 2 * v[0], lambda v: v[0] - 2 * v[1] + 1, lambda v: sum(v), lambda v: v[0] - v[0] + 4]
    queries = data.draw(st.lists(st.sampled_from(queries), min_size=1, max_size=6))
    if not (points := case.points()):
        with pytest.raises(at.InfeasibleError) as caught:
            cpsat.bounds(case.model, [query(x) for query in queries])
        check_conflict(case, caught.value)
        return
    found = cpsat.bounds(case.model, [query(x) for query in queries])
    expected = ranges([query(point) for query in queries] for point in points)
    assert list(zip(found.lower.tolist(), found.upper.tolist(), strict=True)) == expected
    assert found.exact.all()
    assert str(case.model.proto) == text


@given(models(LINEAR))
def test_to_problem_has_the_solutions_as_its_points(case):
    assert [point[: len(case.variables)] for point in at.points(cpsat.to_problem(case.model))] == case.points()


@given(cases)
def test_add_problem_has_the_points_as_its_solutions(case):
    model, points = cp_model.CpModel(), case.points()
    if not points:
        with pytest.raises(at.InfeasibleError):
            cpsat.add_problem(model, case.problem)
        assert len(model.proto.variables) == 0
        return
    variables = cpsat.add_problem(model, case.problem)
    assert [(domain(model, x)[0], domain(model, x)[-1]) for x in variables] == ranges(points)
    assert [tuple(point[x.index] for x in variables) for point in solutions(model)] == sorted(points)
