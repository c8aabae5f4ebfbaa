"""The values that are still in play, with their costs, in flat arrays."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integers import Array, dtype_for, exact_sum, magnitude, offsets, pack
from ...structure.rows import Rows
from ...structure.system import System
from ..costs.evaluation import CostTable

HUGE = 10.0**limits.PRUNING_COST_DIGITS  # far enough below the largest float that no sum or product here overflows
_SPARE_VALUES = 100_000


@dataclass(frozen=True)
class Choices:
    """Variable i may take ``origin[i] + values[starts[i]:starts[i + 1]]``, and ``rows`` speak of ``values``.

    The first ``listed`` variables list all their values. Each other one costs nothing and lists only its two ends.
    The true cost of a point is ``base`` plus its ``costs``. ``floors`` are floats so far below the costs that adding
    them up, with rounding, never passes the exact sum.
    """

    starts: Array
    values: Array
    costs: Array
    floors: Array
    rows: Rows
    origin: Array
    base: int
    listed: int

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def whole(self) -> bool:
        """Whether the costs are integers."""
        return self.costs.dtype.kind != "f"

    @property
    def rounding(self) -> float:
        """More than the relative error of any sum of floats over the variables and the rows."""
        return (len(self) + len(self.rows) + 16) * 2.0**-51

    @cached_property
    def sizes(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def owners(self) -> Array:
        return np.arange(len(self)).repeat(self.sizes)

    @cached_property
    def reals(self) -> Array:
        return self.values.astype(float)

    @cached_property
    def lower(self) -> Array:
        return self.values[self.starts[:-1]]

    @cached_property
    def upper(self) -> Array:
        return self.values[self.starts[1:] - 1]

    @cached_property
    def matrix(self) -> Array:
        """The weights, with a line for each variable and a column for each row."""
        rows = self.rows
        weights = np.zeros((len(self), len(rows)), dtype=rows.weights.dtype)
        weights[rows.columns, rows.spread(np.arange(len(rows)))] = rows.weights
        return weights

    def entries(self, variable: int) -> slice:
        return slice(self.starts[variable], self.starts[variable + 1])

    def least(self, by_value: Array) -> Array:
        return np.minimum.reduceat(by_value, self.starts[:-1])

    def most(self, by_value: Array) -> Array:
        return np.maximum.reduceat(by_value, self.starts[:-1])

    def total(self, costs: Array) -> Any:
        return exact_sum(costs) if self.whole else math.fsum(costs.tolist())

    def keep(self, mask: Array) -> "Choices":
        """Drop the listed values outside the mask, or raise ``NoPoint`` if that leaves a variable none."""
        mask = mask | (self.owners >= self.listed)
        if mask.all():
            return self
        starts = offsets(mask)[self.starts]
        if (starts[1:] == starts[:-1]).any():
            raise NoPoint
        return replace(self, starts=starts, values=self.values[mask], costs=self.costs[mask], floors=self.floors[mask])

    def between(self, variable: int, lower: Any, upper: Any) -> "Choices":
        return self.keep((self.owners != variable) | ((self.values >= lower) & (self.values <= upper)))

    def leading(self, size: int) -> "Choices":
        """Return the first variables, which must be listed, under the rows that have no others."""
        rows, own = self.rows.take(self.rows.fold(self.rows.columns >= size) == 0), slice(self.starts[size])
        arrays = self.starts[: size + 1], self.values[own], self.costs[own], self.floors[own]
        return Choices(*arrays, rows, self.origin[:size], self.base, size)

    def point(self, picks: Array) -> Array:
        """Return the point, in the original variables, that takes these entries."""
        return pack(self.origin[: len(picks)].astype(object) + self.values[picks].astype(object))


def choices_of(system: System, table: CostTable) -> Choices:
    """Return the choices of a finite system. Variables past the table are listed if they have few values."""
    system = system.computable()
    values, costs = list(table.values), list(table.costs)
    others = range(len(values), len(system))
    listed = len(values)
    if not others or exact_sum(system.sizes()[listed:]) <= _SPARE_VALUES:
        values += [integer_sets.to_array(system.domain(i)) for i in others]
        listed = len(system)
    else:
        values += [pack(sorted({system.lower.item(i), system.upper.item(i)})) for i in others]
    kind = float if costs and costs[0].dtype.kind == "f" else np.int64
    costs += [np.zeros(len(values[i]), dtype=kind) for i in others]
    sizes = np.array([len(own) for own in values], dtype=np.int64)
    if not sizes.all():
        raise NoPoint

    flat, origin = np.concatenate(values), system.lower
    shifted = flat.astype(origin.dtype) - np.repeat(origin, sizes)
    constant = system.rows.sums(origin)
    rows = replace(system.rows, lower=system.rows.lower - constant, upper=system.rows.upper - constant)
    inner = System(0 * origin, system.upper - origin, rows).computable()
    rows = inner.rows.binding(inner.lower, inner.upper)
    if magnitude(inner.upper, inner.rows.weights) > 10**limits.PRUNING_DIGITS:
        raise LimitError(f"pruning by cost takes no width or weight past 10**{limits.PRUNING_DIGITS}; use larger units")
    exact, base = _from_zero(np.concatenate(costs), sizes)
    floors = np.minimum(exact, int(HUGE) if exact.dtype == object else HUGE).astype(float)
    choices = Choices(offsets(sizes), shifted.astype(inner.lower.dtype), exact, floors, rows, origin, base, listed)
    choices = replace(choices, floors=floors - choices.rounding * np.abs(floors))
    return choices.keep((shifted >= 0) & (shifted <= np.repeat(inner.upper, sizes)))


def _from_zero(costs: Array, sizes: Array) -> tuple[Array, int]:
    """Start each variable's integer costs at 0, and return what was taken off. Floats stay, since they would round."""
    if costs.dtype.kind == "f":
        if np.abs(costs).max() > HUGE:
            raise LimitError(f"pruning by cost takes no float cost past {HUGE:g}; an infinite cost forbids a value")
        return costs, 0
    costs = costs.astype(dtype_for(magnitude(costs)))
    least = np.minimum.reduceat(costs, offsets(sizes)[:-1])
    costs = costs - np.repeat(least, sizes)
    return costs.astype(dtype_for(magnitude(costs) * len(sizes))), exact_sum(least)
