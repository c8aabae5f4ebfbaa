"""Reading a CP-SAT model, and expressions over its variables, into plain data."""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ...basics.errors import InputError
from ...basics.integers import Array, End, dtype_for, magnitude, offsets, pack
from ...model.inputs import shown
from ...structure.rows import Rows
from ..model_data import Definition, Expression, ModelData
from ..model_files import to_message
from ..ortools_types import CpModel
from .constraints import Constraints, Malformed, malformed, read_intervals, read_objective, read_sums, read_terms
from .releases import check_release

_TRUE_LITERALS = {"bool_or": (1, math.inf), "at_most_one": (-math.inf, 1), "exactly_one": (1, 1), "bool_and": None}
_FUNCTIONS = ("int_prod", "lin_max", "int_div", "int_mod", "element")


class _Names(Sequence[str]):
    """The names of some messages, read when asked for, since most are never shown."""

    def __init__(self, messages: Any) -> None:
        self._messages = messages

    def __len__(self) -> int:
        return len(self._messages)

    def __getitem__(self, index: Any) -> Any:
        return self._messages[index].name

    def __iter__(self) -> Iterator[str]:
        return (message.name for message in self._messages)


def read_model(model: CpModel) -> ModelData:
    """Return the model as plain data. Numbers too large for CP-SAT are accepted; a malformed model is not."""
    check_release(_read)
    return _read(model)


def _read(model: CpModel) -> ModelData:
    message = to_message(model)
    size = len(message.variables)
    lower, upper, gaps = _domains(message.variables)
    rows, others, definitions, constraints = _RowReader(), {}, [], Constraints(message)
    for index, constraint in enumerate(message.constraints):
        kind = constraint.WhichOneof("constraint")
        try:
            if kind is None:
                continue
            if constraint.enforcement_literal:
                others[index] = f"enforced {kind}"
            elif kind == "linear":
                rows.add_linear(index, constraint.linear)
            elif kind in _TRUE_LITERALS:
                rows.add_literals(index, getattr(constraint, kind).literals[:], _TRUE_LITERALS[kind])
            else:
                others[index] = kind
                if kind in _FUNCTIONS:
                    fields = constraints[index].fields
                    arguments = [fields["index"], *fields["exprs"]] if kind == "element" else fields["exprs"]
                    definitions.append(Definition(index, kind, fields["target"], arguments))
                elif kind == "interval":
                    rows.add_interval(index, constraint.interval)
        except Malformed as error:
            raise malformed(message, index, str(error)) from None
    boolean = (lower >= 0) & (upper <= 1)
    assumptions = [(max(literal, ~literal), int(literal >= 0)) for literal in dict.fromkeys(message.assumptions)]
    if not all(variable < size and boolean[variable] for variable, _ in assumptions):
        raise InputError("an assumption of the model is not a Boolean variable")
    return ModelData(
        lower=lower,
        upper=upper,
        gaps=gaps,
        rows=rows.finish(message, boolean),
        row_constraints=np.array(rows.constraints, dtype=np.int64),
        row_gaps=rows.gaps,
        others=others,
        definitions=definitions,
        assumptions=assumptions,
        hints=list(zip(message.solution_hint.vars[:], message.solution_hint.values[:], strict=False)),
        names=_Names(message.variables),
        constraint_names=_Names(message.constraints),
        constraints=constraints,
        objective=read_objective(message),
    )


def _domains(variables: Any) -> tuple[Array, Array, dict[int, list[tuple[int, int]]]]:
    flat: list[int] = []
    stops = [0]
    for variable in variables:
        flat += variable.domain[:]
        stops.append(len(flat))
    ends, starts = np.array(flat, dtype=np.int64), np.array(stops)
    sizes = np.diff(starts)

    def refuse(index: int, reason: str) -> InputError:
        return InputError(f"variable {variables[index].name or f'x{index}'!r} is malformed: {reason}")

    if not sizes.all():
        raise refuse(int(sizes.argmin()), "its domain is empty")
    lower, upper = ends[starts[:-1]], ends[starts[1:] - 1]
    gaps = {}
    for index in np.flatnonzero((sizes != 2) | (lower > upper)).tolist():
        try:
            gaps[index] = read_intervals(flat[stops[index] : stops[index + 1]])
        except Malformed as error:
            raise refuse(index, str(error)) from None
    return lower, upper, gaps


class _RowReader:
    """Collects linear constraints as they are written, and brings them all to the form of ``Rows`` at once."""

    def __init__(self) -> None:
        self.constraints: list[int] = []
        self.gaps: dict[int, list[tuple[End, End]]] = {}
        self._references: list[int] = []
        self._weights: list[int] = []
        self._sizes: list[int] = []
        self._ends: list[End] = []
        self._literal_rows: list[int] = []

    def add_linear(self, index: int, linear: Any) -> None:
        references, weights, sums = linear.vars[:], linear.coeffs[:], read_sums(linear.domain[:])
        if len(references) != len(weights):
            raise Malformed("it has not one coefficient for each variable")
        if not sums:
            self._add(index, [], [], 1, 1)  # nothing lies in an empty domain, and an empty sum is never 1
            return
        if len(sums) > 1:
            self.gaps[len(self.constraints)] = sums
        self._add(index, references, weights, sums[0][0], sums[-1][1])

    def add_literals(self, index: int, literals: list[int], true: tuple[End, End] | None) -> None:
        """Bound the number of true literals; ``None`` asks for all. The literal ``not b`` counts as ``1 - b``."""
        least, most = true or (len(literals), len(literals))
        negated = sum(literal < 0 for literal in literals)
        self._literal_rows.append(len(self.constraints))
        self._add(index, literals, [1] * len(literals), least - negated, most - negated)

    def add_interval(self, index: int, interval: Any) -> None:
        """Add ``start + size == end``, which is only a part of what an interval says."""
        start, size, end = interval.start, interval.size, interval.end
        if any(len(part.vars) != len(part.coeffs) for part in (start, size, end)):
            raise Malformed("it has not one coefficient for each variable")
        references = [*start.vars, *size.vars, *(~reference for reference in end.vars)]
        constant = end.offset - start.offset - size.offset
        self._add(index, references, [*start.coeffs, *size.coeffs, *end.coeffs], constant, constant)

    def _add(self, index: int, references: list[int], weights: list[int], least: End, most: End) -> None:
        self.constraints.append(index)
        self._references += references
        self._weights += weights
        self._sizes.append(len(references))
        self._ends += least, most

    def finish(self, message: Any, boolean: Array) -> Rows:
        references, weights = np.array(self._references, dtype=np.int64), np.array(self._weights, dtype=np.int64)
        weights = weights.astype(dtype_for(magnitude(weights) * max(self._sizes, default=0)), copy=False)
        rows = Rows(
            offsets(np.array(self._sizes, dtype=np.int64)),
            np.maximum(references, ~references),
            np.where(references < 0, -weights, weights),
            pack(self._ends[::2]),
            pack(self._ends[1::2]),
        )
        owner = rows.spread(np.arange(len(rows)))
        for row in owner[rows.columns >= len(boolean)][:1].tolist():
            raise malformed(message, self.constraints[row], "it has a variable that is not in the model")
        for row in owner[np.isin(owner, self._literal_rows) & ~boolean[rows.columns]][:1].tolist():
            raise malformed(message, self.constraints[row], "it has a literal that is not a Boolean variable")
        rows = _merge_repeats(rows, owner * len(boolean) + rows.columns)
        return replace(rows, weights=pack(rows.weights)).keep_entries(rows.weights != 0)


def _merge_repeats(rows: Rows, keys: Array) -> Rows:
    """Move the weights of the entries that share a key to the first of them."""
    if (keys[:-1] < keys[1:]).all():
        return rows
    _, first, twin = np.unique(keys, return_index=True, return_inverse=True)
    weights = np.zeros_like(rows.weights)
    np.add.at(weights, first[twin], rows.weights)
    return replace(rows, weights=weights)


def is_expression(value: object) -> bool:
    return isinstance(value, cp_model.LinearExpr | numbers.Integral)


def read_expression(value: Any, names: Sequence[str], what: str) -> Expression:
    """Return a variable, a negated literal, an integer or a linear expression over variables with these names."""
    if isinstance(value, numbers.Integral):
        return Expression({}, int(value))
    if not is_expression(value) or not value.is_integer():
        raise InputError(f"{what} must be a variable or a linear expression with integer weights, not {shown(value)}")
    flat = cp_model.FlatIntExpr(value)
    variables = flat.vars
    for variable in variables:
        # A clone shares its variables with the original, so only the index and the name can tell a stranger.
        known = names[variable.index] if variable.index < len(names) else None
        if known is None or (known and variable.name and known != variable.name):
            raise InputError(f"{what} has the variable {variable.name or variable.index!r}, which is not in this model")
    return Expression(read_terms([variable.index for variable in variables], flat.coeffs, len(names)), flat.offset)
