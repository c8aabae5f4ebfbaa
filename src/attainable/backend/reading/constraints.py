"""Reading one constraint of any kind, or an objective, from its protobuf message."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from ...basics.errors import InputError
from ...basics.integers import End
from ..model_data import Constraint, Expression, ModelObjective

_NO_TERMS: dict[int, int] = {}
_LITERALS = ("literals", "active_literals")
_VARIABLES = ("vars", "f_direct", "f_inverse")


class Malformed(Exception):
    """A constraint breaks the rules of cp_model.proto."""


def malformed(message: Any, index: int, reason: str) -> InputError:
    name = message.constraints[index].name
    return InputError(f"constraint {repr(name) if name else index} is malformed: {reason}")


def read_intervals(flat: Sequence[End]) -> list[tuple[End, End]]:
    intervals = list(zip(flat[::2], flat[1::2], strict=False))
    ordered = all(a <= b for a, b in intervals) and all(a[1] < b[0] for a, b in itertools.pairwise(intervals))
    if len(flat) % 2 or not ordered:
        raise Malformed("its domain is not a list of intervals in increasing order")
    return intervals


def read_sums(ends: list[End]) -> list[tuple[End, End]]:
    """Return the intervals of a right-hand side, in which the ends of int64 stand for the infinities."""
    if not ends or (len(ends) == 2 and ends[0] > ends[1]):
        return []
    if ends[0] == cp_model.INT_MIN:
        ends[0] = -math.inf
    if ends[-1] == cp_model.INT_MAX:
        ends[-1] = math.inf
    return [(ends[0], ends[1])] if len(ends) == 2 else read_intervals(ends)


def read_terms(references: Sequence[int], weights: Sequence[Any], size: int) -> dict[int, Any]:
    if len(references) != len(weights):
        raise Malformed("it has not one coefficient for each variable")
    terms: dict[int, Any] = {}
    for reference, weight in zip(references, weights, strict=True):
        variable, weight = (reference, weight) if reference >= 0 else (~reference, -weight)
        if variable >= size:
            raise Malformed("it has a variable that is not in the model")
        terms[variable] = terms.get(variable, 0) + weight
    return {variable: weight for variable, weight in terms.items() if weight}


def read_objective(message: Any) -> ModelObjective | None:
    try:
        if message.HasField("floating_point_objective"):
            own, sign = message.floating_point_objective, -1 if message.floating_point_objective.maximize else 1
            if not all(map(math.isfinite, [*own.coeffs, own.offset])):
                raise Malformed("it has a coefficient that is not finite")
            terms = read_terms(own.vars[:], [sign * weight for weight in own.coeffs], len(message.variables))
            return ModelObjective(terms, sign * own.offset, sign, True)
        if message.HasField("objective"):
            own = message.objective
            terms = read_terms(own.vars[:], own.coeffs[:], len(message.variables))
            return ModelObjective(terms, own.offset, own.scaling_factor or 1, False, read_sums(own.domain[:]))
    except Malformed as error:
        raise InputError(f"the objective is malformed: {error}") from None
    return None


class Constraints(Sequence[Constraint | None]):
    """The constraints of a model, each read when it is first asked for."""

    def __init__(self, message: Any) -> None:
        self._message, self._size = message, len(message.variables)
        self._read: dict[int, Constraint | None] = {}

    def __len__(self) -> int:
        return len(self._message.constraints)

    def __getitem__(self, index: Any) -> Any:
        if index not in self._read:
            try:
                self._read[index] = _Reader(self._size).constraint(self._message.constraints[index])
            except Malformed as error:
                raise malformed(self._message, index, str(error)) from None
        return self._read[index]


class _Reader:
    def __init__(self, size: int) -> None:
        self._size = size
        self._seen: set[int] = set()

    def constraint(self, message: Any) -> Constraint | None:
        if (kind := message.WhichOneof("constraint")) is None:
            return None
        body = getattr(message, kind)
        fields: dict[str, Any]
        if kind == "linear":
            fields = {"sum": self._sum(body.vars[:], body.coeffs[:]), "domain": read_sums(body.domain[:])}
        else:
            fields = {name: self._field(getattr(body, name), form) for name, form in _forms(body.DESCRIPTOR)}
        if kind == "element":
            index, target = fields.pop("linear_index"), fields.pop("linear_target")
            if body.vars:
                index, target = self._sum([body.index], [1]), self._sum([body.target], [1])
            fields.update(index=index, target=target)
        if older := fields.pop("vars", None):
            fields["exprs"] = older
        if kind in ("int_div", "int_mod") and len(fields["exprs"]) != 2:
            raise Malformed("a division needs two arguments")
        enforcement = self._field(message.enforcement_literal, "literals")
        return Constraint(kind, enforcement, fields, frozenset(self._seen))

    def _field(self, value: Any, form: str) -> Any:
        if form == "plain":
            return value if isinstance(value, int) else list(value)
        if form == "literals":
            return [self._sum([literal], [1], int(literal < 0)) for literal in value]
        if form == "variables":
            return [self._sum([reference], [1]) for reference in value]
        if hasattr(value, "offset"):
            return self._sum(value.vars[:], value.coeffs[:], value.offset)
        return [
            self._sum(item.vars[:], item.coeffs[:], item.offset) if item.vars else Expression(_NO_TERMS, item.offset)
            for item in value
        ]

    def _sum(self, references: Sequence[int], weights: Sequence[int], offset: int = 0) -> Expression:
        terms = read_terms(references, weights, self._size)
        self._seen.update(terms)
        return Expression(terms, offset)


@functools.cache
def _forms(descriptor: Any) -> list[tuple[str, str]]:
    """Return how to read each field. Other messages than expressions are only hints to the solver."""
    forms = []
    for field in descriptor.fields:
        if field.message_type is None:
            form = "literals" if field.name in _LITERALS else "variables" if field.name in _VARIABLES else "plain"
            forms.append((field.name, form))
        elif field.message_type.name == "LinearExpressionProto":
            forms.append((field.name, "expressions"))
    return forms
