"""The cost of one variable of a model, and the functions of one variable that constraints state.

Values are arrays of Python integers, so nothing wraps around, and an infinite cost forbids a value.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...backend.model_data import Constraint, Expression
from ...basics.integers import Array, End

Function = Callable[[Array], Array]


@dataclass
class Curve:
    """``slope`` times the value, plus some ``parts``. The ``guards`` cost nothing, and only forbid values.

    ``convex`` speaks of the curve without its guards.
    """

    slope: Any = 0
    parts: list[Function] = field(default_factory=list)
    guards: list[Function] = field(default_factory=list)
    convex: bool = True

    def __call__(self, values: Array) -> Array:
        values = values.astype(object)
        return np.asarray(sum((guard(values) for guard in self.guards), self.unguarded(values)))

    def unguarded(self, values: Array) -> Array:
        values = values.astype(object)
        return np.asarray(sum((part(values) for part in self.parts), self.slope * values))

    def add(self, part: Function, *, convex: bool = False) -> None:
        self.parts.append(part)
        self.convex &= convex


def forbidding(allowed: Array) -> Array:
    return np.array([math.inf, 0], dtype=object)[allowed.astype(np.int64)]


def inside(values: Array, intervals: Sequence[tuple[End, End]]) -> Array:
    starts, ends = np.array([(-math.inf, -math.inf), *intervals], dtype=object).T
    return np.asarray(values <= ends[starts.searchsorted(values, side="right") - 1])


def cheapest(keys: Array, costs: Array) -> Function:
    """Return the least cost that is listed for each key."""
    least: dict[int, Any] = {}
    for key, cost in zip(keys.tolist(), costs.tolist(), strict=True):
        if cost < least.get(key, math.inf):
            least[key] = cost
    return lambda values: np.array([least.get(value, math.inf) for value in values.tolist()], dtype=object)


@dataclass(frozen=True)
class Link:
    """``target = function(source)`` where the source is ``valid``. ``bend``: 1 convex, -1 concave, 0 both."""

    source: int
    target: int
    function: Function
    valid: Function = lambda values: np.ones(len(values), dtype=bool)
    bend: int | None = None


def link_of(constraint: Constraint, leaf: int) -> Link | None:
    """Read a constraint on two variables as a function. An equation gives ``leaf`` in terms of the other."""
    fields = constraint.fields
    if constraint.enforcement or len(constraint.variables) != 2:
        return None
    if constraint.kind == "linear":
        terms, domain = fields["sum"].terms, fields["domain"]
        if not domain or (least := domain[0][0]) != domain[-1][1]:
            return None
        target, arguments = Expression({leaf: -terms[leaf]}, least), [Expression(_without(terms, leaf))]
    elif constraint.kind in _OPERATIONS:
        target, arguments = fields["target"], [*([fields["index"]] if "index" in fields else []), *fields["exprs"]]
    else:
        return None
    sources = {variable for argument in arguments for variable in argument.terms}
    if len(sources) != 1 or [abs(weight) for weight in target.terms.values()] != [1]:
        return None
    [source], [(variable, sign)] = sources, target.terms.items()
    lines = np.array([(argument.terms.get(source, 0), argument.offset) for argument in arguments], dtype=object)
    if not (operation := _OPERATIONS[constraint.kind](lines)):
        return None
    function, valid, bend = operation

    def solved(values: Array) -> Array:
        return np.asarray(sign * (function(values) - target.offset))

    return Link(source, variable, solved, valid or Link.valid, bend and sign * bend)


def _without(terms: Any, variable: int) -> dict[int, int]:
    return {other: weight for other, weight in terms.items() if other != variable}


# Each takes the slope and the offset of every argument, and returns a function, where it is valid, and its bend.
_Operation = tuple[Function, Function | None, int | None] | None


def _at(lines: Array, values: Array) -> list[Array]:
    return [slope * values + offset for slope, offset in lines]


def _maximum(lines: Array) -> _Operation:
    return lambda values: functools.reduce(np.maximum, _at(lines, values)), None, int(len(lines) > 1)


def _product(lines: Array) -> _Operation:
    degree, lead = np.count_nonzero(lines[:, 0]), math.prod(slope or offset for slope, offset in lines)
    bend = 0 if degree == 1 else None if degree > 2 else 1 if lead > 0 else -1
    return lambda values: functools.reduce(np.multiply, _at(lines, values)), None, bend


def _division(lines: Array, remainder: bool) -> _Operation:
    """CP-SAT rounds toward 0. Only a positive constant divisor is read."""
    (slope, offset), (moving, divisor) = lines
    if moving or divisor <= 0:
        return None

    def divided(values: Array) -> Array:
        above = slope * values + offset
        size = abs(above) % divisor if remainder else abs(above) // divisor
        return np.where(above < 0, -size, size)

    return divided, None, None


def _element(lines: Array) -> _Operation:
    (slope, offset), entries = lines[0], lines[1:]

    def chosen(values: Array) -> Array:
        slopes, offsets = entries[np.clip(slope * values + offset, 0, len(entries) - 1).astype(np.int64)].T
        return np.asarray(slopes * values + offsets)

    return (chosen, lambda x: inside(slope * x + offset, [(0, len(entries) - 1)]), None) if len(entries) else None


_OPERATIONS: dict[str, Callable[[Array], _Operation]] = {
    "linear": _maximum,
    "lin_max": _maximum,
    "int_prod": _product,
    "int_div": functools.partial(_division, remainder=False),
    "int_mod": functools.partial(_division, remainder=True),
    "element": _element,
}
