"""The case that the methods for points are asked about."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..basics.integers import Array, exact_sum
from ..structure.decision_diagram import diagram_work
from ..structure.effort import Effort
from ..structure.forest import Forest
from ..structure.parts import Part, Split, recognise
from ..structure.system import System
from ..structure.variable_order import good_order
from ..tightening.weighted_sums.meet_in_the_middle import Halves
from .counting.generating_function import RationalSeries
from .counting.inclusion_exclusion import Numerator
from .counting.sum_polynomials import Plan, cheaper_plan

_THOROUGH = 25_000_000  # beside this much work, the whole search for an order is cheap
_ELIMINATED = 200_000  # the additions that finding implied equations may take


class Component:
    """A reduced system, which stands for some ``variables`` of a larger one, and what the estimates find out about it.

    Any of its properties may raise ``NoPoint``.
    """

    def __init__(self, system: System, variables: Array | None = None, effort: Effort | None = None) -> None:
        self.system, self._effort = system, effort
        self.variables = np.arange(len(system)) if variables is None else variables

    def __str__(self) -> str:
        return str(self.part)

    @cached_property
    def part(self) -> Part:
        return recognise(self.system, self.variables, networks=False)

    @property
    def is_unit_sum(self) -> bool:
        return self.is_weighted_sum and self.system.rows.unit

    @property
    def is_weighted_sum(self) -> bool:
        rows = self.system.rows
        return len(rows) == 1 and rows.sizes[0] == len(self.system) and not self.system.values

    @cached_property
    def weights(self) -> Array:
        """Each variable's weight in the only row."""
        rows = self.system.rows
        return rows.weights[np.argsort(rows.columns)]

    @cached_property
    def totals(self) -> tuple[int, int]:
        """The bounds of the only row, once each variable of negative weight is measured down from its width."""
        rows, mirrored = self.system.rows, self.weights < 0
        shift = -exact_sum(self.system.upper[mirrored] * self.weights[mirrored])
        return rows.lower.item(0) + shift, rows.upper.item(0) + shift

    @cached_property
    def numerator(self) -> Numerator:
        return Numerator.between(self.system.upper.tolist(), *self.totals)

    @cached_property
    def rational_series(self) -> RationalSeries:
        variables = zip(np.abs(self.weights).tolist(), self.system.upper.tolist(), strict=True)
        return RationalSeries(list(variables), *self.totals)

    @cached_property
    def halves(self) -> Halves:
        return Halves(self.system)

    @cached_property
    def plan(self) -> Plan | None:
        """The polynomials of nested sums, if they are within the limits."""
        return cheaper_plan(self.part.shape) if isinstance(self.part.shape, Forest) else None

    @cached_property
    def order(self) -> Array:
        return good_order(self.system, self._effort)

    @cached_property
    def reordered(self) -> System:
        return self.system.permuted(self.order)

    def reordered_work(self, rivals: Iterable[float | None] = (), *, listed: bool = True) -> float:
        """Estimate the diagram in a good order. The search for that costs less than the least of the rivals' work."""
        worth = min((work for work in rivals if work is not None), default=math.inf)
        order = good_order(self.system, self._effort, worth) if worth < _THOROUGH else self.order
        return diagram_work(_without_implied(self.system.permuted(order)), listed=listed)


def _without_implied(system: System) -> System:
    """Drop the equations that follow from shorter-lived ones, as a table's last margin does. They add no node.

    This serves only an estimate, so floats will do.
    """
    rows = system.rows
    equations = np.flatnonzero(rows.lower == rows.upper)
    if len(equations) < 3 or len(rows) ** 2 * len(system) > _ELIMINATED or rows.weights.dtype == object:
        return system
    matrix, kept = np.zeros((len(rows), len(system))), np.ones(len(rows), dtype=bool)
    matrix[rows.spread(np.arange(len(rows))), rows.columns] = rows.weights
    sizes = np.abs(matrix).max(axis=1)
    lives = rows.fold(rows.columns, np.maximum) - rows.fold(rows.columns, np.minimum)
    for row in equations[np.argsort(lives[equations], kind="stable")].tolist():
        pivot = np.abs(matrix[row]).argmax()
        kept[row] = abs(matrix[row, pivot]) > 1e-9 * sizes[row]
        if kept[row]:
            matrix -= np.outer(matrix[:, pivot] / matrix[row, pivot], matrix[row])
    return replace(system, rows=rows.take(kept))


def components(system: System, effort: Effort | None = None) -> list[Component]:
    """Return the independent parts of a reduced system."""
    rows = system.rows
    if not len(rows) or rows.sizes.max() == len(system):
        return [Component(system, None, effort)]
    return [Component(part, variables, effort) for variables, part in Split(system)]
