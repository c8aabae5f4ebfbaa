"""``cpsat.bounds`` and ``cpsat.tighten``: near the optimum, from presolve's domains, and with the user's settings."""

import numpy as np
import pytest
from cpsat_cases import domain, models, solutions
from hypothesis import given
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend import solving
from attainable.backend.guards import guarded
from attainable.cpsat import near_optimum
from attainable.cpsat.ranges import questions as ranges

from .test_near_optimum import near_cases


@given(near_cases())
def test_ranges_near_the_optimum_match_brute_force(near_case):
    case, within, near = near_case
    x = case.variables
    if not near:
        for question in cpsat.bounds, cpsat.tighten:
            with pytest.raises(at.InfeasibleError):
                question(case.model, within=within)
        return
    columns = [*zip(*near, strict=True), [point[0] - 2 * point[1] + 1 for point in near]]
    expected = [(min(column), max(column)) for column in columns]
    found = cpsat.bounds(case.model, [*x, x[0] - 2 * x[1] + 1], within=within, workers=1)
    assert list(zip(found.lower.tolist(), found.upper.tolist(), strict=True)) == expected and found.exact.all()
    clone = cpsat.tighten(case.model, within=within, workers=1).model
    assert [(domain(clone, own)[0], domain(clone, own)[-1]) for own in x] == expected[:-1]
    assert clone.has_objective() and set(near) <= set(solutions(clone, len(x)))


def allocation():
    model = cp_model.CpModel()
    x = [model.new_int_var(0, cap, f"x{cap}") for cap in (4, 6, 8)]
    model.add(sum(x) == 10)
    model.maximize(3 * x[0] + x[1] + 2 * x[2] + 100)
    return model, x


def test_a_result_takes_variables_and_keys():
    model, x = allocation()
    found = cpsat.bounds(model, {"small": x[0], "others": x[1:]}, within=2)
    assert (found[x[2]], found["small"], found["others", 0]) == ((4, 8), (2, 4), (0, 2))
    assert cpsat.bounds(model, within=0)[x[0]] == (4, 4)


def test_an_optimum_that_is_not_proved_gives_valid_ranges_that_are_not_exact(monkeypatch):
    model, x = allocation()
    monkeypatch.setattr(near_optimum._Search, "solve", lambda *_: (np.array([3, 0, 7]), 9))
    found = cpsat.bounds(model, x, within=1)
    assert (found.lower.tolist(), found.upper.tolist(), found.exact.any()) == ([2, 0, 4], [4, 2, 8], False)


def test_the_search_for_ranges_may_finish_the_proof(monkeypatch):
    model, x = allocation()
    monkeypatch.setattr(near_optimum._Search, "solve", lambda *_: (np.array([4, 0, 6]), 9))
    found = cpsat.bounds(model, x, within=2)
    assert (found.lower.tolist(), found.upper.tolist(), found.exact.all()) == ([2, 0, 4], [4, 2, 8], True)


def test_no_time_for_the_optimum_gives_ranges_of_all_solutions():
    found = cpsat.bounds(*allocation(), within=0, time_limit=0)
    assert (found.lower <= [4, 0, 6]).all() and (found.upper >= [4, 0, 6]).all() and not found.exact.any()


def test_an_objective_that_cannot_reach_its_domain_is_named():
    model, _ = allocation()
    model.proto.objective.domain.extend([-99, -30])
    with pytest.raises(at.InfeasibleError) as caught:
        cpsat.bounds(model, within=0)
    assert "the objective's domain" in caught.value.conflict


def presolved(model):
    model, solver = model.clone(), cp_model.CpSolver()
    model.clear_objective()
    model.clear_hints()
    model.clear_assumptions()
    solver.parameters.stop_after_presolve = solver.parameters.keep_all_feasible_solutions_in_presolve = True
    solver.parameters.fill_tightened_domains_in_response = True
    solver.solve(guarded(model)[0])  # a rewritten modulo or reservoir may presolve less well
    return [list(own.domain) for own in solver.response_proto.tightened_variables][: len(model.proto.variables)]


@given(models())
def test_without_any_search_the_bounds_lie_between_the_solutions_and_presolve(case):
    if not (points := case.points(assumed=False)):
        return
    case.model.clear_assumptions()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ranges, "_searched", lambda model, data, system, box, *_: box)
        found, clone = cpsat.bounds(case.model), cpsat.tighten(case.model, time_limit=60).model
    for i, (own, column) in enumerate(zip(presolved(case.model), zip(*points, strict=True), strict=False)):
        assert own[0] <= found.lower[i] <= min(column) <= max(column) <= found.upper[i] <= own[-1]
        ends = domain(clone, case.variables[i])
        assert own[0] <= ends[0] <= min(column) <= max(column) <= ends[-1] <= own[-1]


def distinct():
    model = cp_model.CpModel()
    x = [model.new_int_var(0, 9, f"x{i}") for i in range(5)]
    model.add_all_different(x)
    model.add(sum(x) == 12)
    return model, x


def test_plain_tighten_never_asks_cp_sat(monkeypatch):
    monkeypatch.setattr(solving, "Running", None)
    model, x = distinct()
    model.add(x[0] + x[1] <= 4)
    assert [change.after for change in cpsat.tighten(model).changes] == [(0, 4), (0, 4)]


@pytest.mark.parametrize("question", [cpsat.bounds, lambda model, **how: cpsat.tighten(model, time_limit=60, **how)])
def test_every_solve_gets_the_settings(question, monkeypatch):
    used, solve = [], cp_model.CpSolver.solve

    def spy(solver, *given):
        used.append((solver.parameters.random_seed, solver.parameters.num_workers))
        return solve(solver, *given)

    monkeypatch.setattr(cp_model.CpSolver, "solve", spy)
    question(distinct()[0], workers=3, parameters={"random_seed": 77})
    assert set(used) == {(77, 1), (77, 3)}


@pytest.mark.parametrize("question", [cpsat.bounds, cpsat.tighten])
@pytest.mark.parametrize("how", [{"workers": 0}, {"parameters": {"relative_gap_limit": 0.1}}, {"within": 0}])
def test_bad_settings(question, how):
    with pytest.raises(at.InputError):
        question(distinct()[0], **how)
