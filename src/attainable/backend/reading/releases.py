"""The check, on a release of ortools that we have not tested, that it stores models as we read them."""

import functools
import math
from collections.abc import Callable
from typing import Any

import ortools

from ...basics.errors import AttainableError
from ..building import new_variable
from ..model_data import Expression, ModelData
from ..ortools_types import CpModel

TESTED = ("9.12", "9.15")


def check_release(read: Callable[[CpModel], ModelData]) -> None:
    version = ortools.__version__
    if ".".join(version.split(".")[:2]) not in TESTED and (fault := misreading(read)):
        raise AttainableError(
            f"attainable cannot read the models of ortools {version}: {fault}. "
            f"Upgrade attainable, or install ortools {TESTED[-1]}"
        )


@functools.cache
def misreading(read: Callable[[CpModel], ModelData]) -> str:
    """Tell what differs when a model with a constraint of every kind is read back; nothing if all is well."""
    try:
        model, expected = _every_kind()
        data = read(model.clone())
        for constraint, (kind, fields) in zip(data.constraints, expected, strict=True):
            assert constraint is not None
            found = {name: value for name, value in constraint.fields.items() if value}
            if constraint.enforcement:
                found["enforcement"] = constraint.enforcement
            if (constraint.kind, found) != (kind, fields):
                return f"a constraint of the kind {kind} is stored in another way"
        if (data.lower.tolist(), data.upper.tolist(), data.gaps) != (
            [1, -3, 0, 0],
            [5, 4, 1, 1],
            {0: [(1, 2), (5, 5)]},
        ):
            return "domains are stored in another way"
        if (data.assumptions, data.hints) != ([(2, 0)], [(1, 3)]):
            return "assumptions or hints are stored in another way"
        if not (goal := data.objective) or (goal.terms, goal.offset, goal.scale) != ({0: -2, 1: 1}, -7, -1):
            return "the objective is stored in another way"
    except Exception as error:
        return f"reading a small model failed with {error!r}"
    return ""


def _every_kind() -> tuple[CpModel, list[tuple[str, dict[str, Any]]]]:
    """Return the model, and the fields of each constraint that are neither empty nor 0."""
    model = CpModel()
    x, y = new_variable(model, [(1, 2), (5, 5)]), model.new_int_var(-3, 4, "")
    a, b = model.new_bool_var(""), model.new_bool_var("")
    first, shifted, flags = Expression({0: 1}), Expression({1: -2}, 1), [Expression({2: 1}), Expression({3: -1}, 1)]
    terms, both, two = [x, 1 - 2 * y], [first, shifted], Expression({}, 2)
    expected: list[tuple[str, dict[str, Any]]] = []

    def expect(kind: str, added: Any, **fields: Any) -> Any:
        expected.append((kind, fields))
        return added

    row = model.add(x - 3 * y <= 4)
    expect("linear", row.only_enforce_if([a, ~b]), sum=Expression({0: 1, 1: -3}), domain=[(-math.inf, 4)])
    expected[-1][1]["enforcement"] = flags
    for kind in ("bool_or", "bool_and", "bool_xor", "at_most_one", "exactly_one"):
        expect(kind, getattr(model, f"add_{kind}")([a, ~b]), literals=flags)
    expect("int_div", model.add_division_equality(x, terms[1], 2), target=first, exprs=[shifted, two])
    expect("int_mod", model.add_modulo_equality(x, terms[1], 2), target=first, exprs=[shifted, two])
    expect("int_prod", model.add_multiplication_equality(x, terms), target=first, exprs=both)
    expect("lin_max", model.add_max_equality(x, terms), target=first, exprs=both)
    expect("element", model.add_element(x, terms, terms[1]), index=first, target=shifted, exprs=both)
    expect("all_diff", model.add_all_different(terms), exprs=both)
    expect("table", model.add_allowed_assignments(terms, [(1, 3), (2, 5)]), exprs=both, values=[1, 3, 2, 5])
    expect("table", model.add_forbidden_assignments(terms, [(1, 3)]), exprs=both, values=[1, 3], negated=True)
    moves = {"transition_tail": [1], "transition_label": [2], "transition_head": [3]}
    automaton = model.add_automaton(terms, 1, [3], [(1, 2, 3)])
    expect("automaton", automaton, exprs=both, starting_state=1, final_states=[3], **moves)
    expect("inverse", model.add_inverse([x], [a]), f_direct=[first], f_inverse=flags[:1])
    for kind, add in (("circuit", model.add_circuit), ("routes", model.add_multiple_circuit)):
        expect(kind, add([(0, 1, a), (1, 0, ~b)]), tails=[0, 1], heads=[1, 0], literals=flags)
    reservoir = model.add_reservoir_constraint_with_active(terms, [2, 2], [a, ~b], -1, 3)
    levels = {"level_changes": [two, two], "min_level": -1, "max_level": 3}
    expect("reservoir", reservoir, time_exprs=both, active_literals=flags, **levels)
    task = model.new_optional_fixed_size_interval_var(x, 2, a, "")
    expect("interval", task, start=first, size=two, end=Expression({0: 1}, 2), enforcement=flags[:1])
    tasks = [task.index]
    expect("no_overlap", model.add_no_overlap([task]), intervals=tasks)
    expect("no_overlap_2d", model.add_no_overlap_2d([task], [task]), x_intervals=tasks, y_intervals=tasks)
    expect("cumulative", model.add_cumulative([task], [2], x), intervals=tasks, demands=[two], capacity=first)
    model.add_assumption(~a)
    model.add_hint(y, 3)
    model.maximize(2 * x - y + 7)
    return model, expected
