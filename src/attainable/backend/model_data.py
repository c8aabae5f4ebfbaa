"""What the library knows about a CP-SAT model, as plain data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..basics.integers import Array, End
from ..structure.rows import Rows


@dataclass(frozen=True, slots=True)
class Expression:
    """``offset + sum(weight * x[variable])`` over ``terms``, in which no weight is 0."""

    terms: Mapping[int, int]
    offset: int = 0

    @classmethod
    def total(cls, parts: Iterable["Expression"]) -> "Expression":
        terms: dict[int, int] = {}
        offset = 0
        for part in parts:
            offset += part.offset
            for variable, weight in part.terms.items():
                terms[variable] = terms.get(variable, 0) + weight
        return cls({variable: weight for variable, weight in terms.items() if weight}, offset)

    def __add__(self, other: "Expression | int") -> "Expression":
        return (
            self.total([self, other]) if isinstance(other, Expression) else Expression(self.terms, self.offset + other)
        )

    def __sub__(self, other: "Expression | int") -> "Expression":
        return self + -other

    def __rsub__(self, other: int) -> "Expression":
        return -self + other

    def __rmul__(self, factor: int) -> "Expression":
        return Expression(
            {i: factor * weight for i, weight in self.terms.items()} if factor else {}, factor * self.offset
        )

    def __neg__(self) -> "Expression":
        return -1 * self


@dataclass(frozen=True, slots=True)
class Definition:
    """The unconditional constraint ``target == kind(arguments)``. The first argument of an element is its index."""

    constraint: int
    kind: str
    target: Expression
    arguments: Sequence[Expression]


@dataclass(frozen=True, slots=True)
class Constraint:
    """Any constraint. ``fields`` are named as in cp_model.proto, with an ``Expression`` for each variable or literal.

    A ``linear`` has one ``sum`` and a ``domain`` of intervals. An ``element`` has ``target``, ``index`` and ``exprs``.
    Intervals go by their constraint's index. ``variables`` are all that the fields and the enforcement name.
    """

    kind: str
    enforcement: Sequence[Expression]
    fields: Mapping[str, Any]
    variables: frozenset[int]


@dataclass(frozen=True)
class ModelObjective:
    """CP-SAT minimises the sum of ``weight * x[variable]`` over ``terms``, and reports ``scale * (sum + offset)``.

    So ``scale`` is negative for a maximum. ``domain`` holds the intervals of the sum, if the model restricts it.
    """

    terms: Mapping[int, Any]
    offset: float
    scale: float
    is_float: bool
    domain: Sequence[tuple[End, End]] = ()


@dataclass(frozen=True)
class ModelData:
    """A model without its search strategy. Variables and constraints go by their index.

    ``rows`` holds the unconditional constraints that are linear, ``row_constraints`` the index of each, and
    ``row_gaps`` the intervals of the right-hand sides that have several. ``gaps`` does the same for the variables.
    ``others`` gives the kind of each constraint that says more than a row; an interval is in both. An assumption is a
    variable and the value that it is to take, and so is a hint, whose variable may be a negative reference.
    ``constraints`` has every constraint of the model in full, read when asked for; an empty one is None.
    """

    lower: Array
    upper: Array
    gaps: Mapping[int, Sequence[tuple[int, int]]]
    rows: Rows
    row_constraints: Array
    row_gaps: Mapping[int, Sequence[tuple[End, End]]]
    others: Mapping[int, str]
    definitions: Sequence[Definition]
    assumptions: Sequence[tuple[int, int]]
    hints: Sequence[tuple[int, int]]
    names: Sequence[str]
    constraint_names: Sequence[str]
    constraints: Sequence[Constraint | None]
    objective: ModelObjective | None

    def __len__(self) -> int:
        return len(self.lower)

    def name(self, variable: int) -> str:
        return self.names[variable] or f"x{variable}"

    def constraint_name(self, constraint: int) -> str:
        if constraint < len(self.constraint_names):
            return self.constraint_names[constraint] or f"constraint {constraint}"
        variable, value = self.assumptions[constraint - len(self.constraint_names)]
        return f"assumption {'' if value else 'not '}{self.name(variable)}"

    def assumed(self) -> "ModelData":
        """Return the data with a row for each assumption. They are numbered on from the model's constraints."""
        if not self.assumptions:
            return self
        rows = Rows.of(({variable: 1}, value, value) for variable, value in self.assumptions)
        indices = len(self.constraint_names) + np.arange(len(rows))
        return replace(self, rows=self.rows + rows, row_constraints=np.concatenate([self.row_constraints, indices]))

    def only(self, constraints: Sequence[int]) -> "ModelData":
        """Return the data of the model that has just these constraints."""
        chosen, kept = set(constraints), np.isin(self.row_constraints, constraints)
        position = np.cumsum(kept) - 1
        return replace(
            self,
            rows=self.rows.take(kept),
            row_constraints=self.row_constraints[kept],
            row_gaps={int(position[row]): gaps for row, gaps in self.row_gaps.items() if kept[row]},
            others={index: kind for index, kind in self.others.items() if index in chosen},
            definitions=[definition for definition in self.definitions if definition.constraint in chosen],
        )
