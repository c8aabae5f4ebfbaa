"""The user's parameters for CP-SAT."""

import pytest
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

import attainable as at
from attainable.backend import solving
from attainable.backend.options import read_options


def solved(parameters, workers=None):
    model = cp_model.CpModel()
    model.maximize(model.new_int_var(0, 9, "x"))
    return solving.solve(model, *read_options(None, workers, parameters)).solver.parameters


def test_every_form_reaches_the_solver():
    own = cp_model.CpSolver().parameters
    own.random_seed, own.num_workers = 7, 2
    for form in (
        {"random_seed": 7, "num_workers": 2},
        sat_parameters_pb2.SatParameters(random_seed=7, num_workers=2),
        own,
    ):
        assert (solved(form).random_seed, solved(form).num_workers, solved(form, 1).num_workers) == (7, 2, 1)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"no_such": 1}, "no parameter"),
        ({"random_seed": "seven"}, "cannot be"),
        ({"relative_gap_limit": 0.1}, "void a proof"),
        ({"max_time_in_seconds": -1}, "0 or more"),
        ({"subsolvers": ["no_such"]}, "refuses"),
        ("random_seed: 7", "a mapping or a SatParameters"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(at.InputError, match=message):
        solved(parameters)
