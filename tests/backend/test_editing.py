from cpsat_cases import solutions
from ortools.sat.python import cp_model

from attainable.backend.editing import erase_constraints
from attainable.backend.reading import read_model


def test_an_erased_constraint_is_neither_read_nor_solved():
    model = cp_model.CpModel()
    x, on = model.new_int_var(0, 2, "x"), model.new_bool_var("on")
    model.add(x == 0).only_enforce_if(on)
    model.add_all_different([x, on])
    model.add(x <= 1)
    erase_constraints(clone := model.clone(), [0, 1])
    assert not read_model(clone).others
    assert solutions(clone) == [(0, 0), (0, 1), (1, 0), (1, 1)]
