"""Changed copies of a CP-SAT model. The caller's model is only ever cloned."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..basics import limits
from ..basics.errors import GaveUp
from ..basics.integers import Array
from .building import weighted_sum
from .model_data import ModelData
from .model_files import is_message
from .ortools_types import CpModel, IntVar


def narrowed_intervals(data: ModelData, variable: int, lower: int, upper: int) -> list[tuple[int, int]]:
    """Return the intervals of a variable's domain between two of its values."""
    intervals = data.gaps.get(variable, [(lower, upper)])
    return [(max(first, lower), min(last, upper)) for first, last in intervals if first <= upper and lower <= last]


def narrowed_clone(model: CpModel, data: ModelData, lower: Array, upper: Array) -> CpModel:
    """Return a clone with these bounds, each a value of its variable. A hint that they cut off moves to the bound."""
    clone = model.clone()
    variables = clone.proto.variables
    gapped = np.zeros(len(data), dtype=bool)
    gapped[list(data.gaps)] = True
    raised, lowered = lower != data.lower, upper != data.upper
    for side, ends, moved in ((0, lower, raised & ~gapped), (1, upper, lowered & ~gapped)):
        for variable, end in zip(np.flatnonzero(moved).tolist(), ends[moved].tolist(), strict=True):
            variables[variable].domain[side] = end
    for variable in np.flatnonzero((raised | lowered) & gapped).tolist():
        intervals = narrowed_intervals(data, variable, lower.item(variable), upper.item(variable))
        _replace(variables[variable].domain, [end for interval in intervals for end in interval])
    _move_hints(clone, data.hints, lower, upper, raised | lowered)
    return clone


def _move_hints(model: CpModel, hints: Sequence[tuple[int, int]], lower: Array, upper: Array, changed: Array) -> None:
    for position, (reference, value) in enumerate(hints):
        variable, sign = (reference, 1) if reference >= 0 else (~reference, -1)
        if variable < len(changed) and changed[variable]:
            moved = sign * min(max(sign * value, lower.item(variable)), upper.item(variable))
            if moved != value:
                model.proto.solution_hint.values[position] = moved


def _replace(field: Any, values: Sequence[int]) -> None:
    if hasattr(field, "clear"):
        field.clear()
    else:
        del field[:]
    field.extend(values)


def _clear(message: Any, field: str) -> None:
    if is_message(message):
        message.ClearField(field)
    elif hasattr(message, f"clear_{field}"):
        getattr(message, f"clear_{field}")()
    else:
        getattr(message, field).clear()


def feasibility_clone(model: CpModel, data: ModelData, lower: Array, upper: Array) -> CpModel:
    """Return a clone with these bounds that has only variables and constraints."""
    clone = narrowed_clone(model, data, lower, upper)
    for field in (
        "objective",
        "floating_point_objective",
        "assumptions",
        "solution_hint",
        "search_strategy",
        "symmetry",
    ):
        _clear(clone.proto, field)
    return clone


def add_assumptions(clone: CpModel, data: ModelData) -> None:
    """Make each assumption a constraint."""
    for variable, value in data.assumptions:
        clone.add(clone.get_int_var_from_proto_index(variable) == value)


def drop_constraints(clone: CpModel, data: ModelData, constraints: Iterable[int]) -> None:
    """Switch constraints off in place. An interval, which others refer to, is made absent."""
    absent = clone.new_constant(0).index
    for index in constraints:
        constraint = clone.proto.constraints[index]
        _replace(constraint.enforcement_literal, [absent])
        if not data.others.get(index, "").endswith("interval"):
            _replace(constraint.bool_and.literals, [])  # which replaces whatever the constraint was


def erase_constraints(clone: CpModel, constraints: Iterable[int]) -> None:
    """Empty constraints in place. None may be an interval."""
    for index in constraints:
        constraint = clone.proto.constraints[index]
        _clear(constraint, "enforcement_literal")
        constraint.bool_and.literals.append(0)  # which replaces whatever the constraint was
        _clear(constraint, "bool_and")


def add_sum(clone: CpModel, terms: Mapping[int, int], lower: int, upper: int) -> IntVar:
    """Add a variable that equals a weighted sum of others, and return it."""
    if max(-lower, upper) > limits.SOLVER_MAGNITUDE:
        raise GaveUp("CP-SAT takes no number past 2**62; use smaller weights in the expression")
    total = clone.new_int_var(lower, upper, "")
    clone.add(total == weighted_sum(variables_at(clone, terms), list(terms.values())))
    return total


def variables_at(model: CpModel, indices: Iterable[int]) -> list[IntVar]:
    return [model.get_int_var_from_proto_index(index) for index in indices]
