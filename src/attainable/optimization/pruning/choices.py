"""The values that are still in play, with their costs, in flat arrays."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, dtype_for, exact_sum, magnitude, offsets, pack
from ...structure.effort import ADDITION, Effort
from ...structure.rows import Rows
from ...structure.system import System
from ..costs.arithmetic import is_float
from ..costs.cost_table import CostTable
from ..costs.rounding import rounded

HUGE = 10.0**limits.PRUNING_COST_DIGITS  # far enough below the largest float that no sum or product here overflows
_SPARE_VALUES = 100_000
_PASS = 4 * ADDITION  # the work of one step of numpy on a value, in memory that is new


@dataclass(frozen=True)
class Choices(CostTable):
    """Variable i may take ``origin[i] + values[starts[i]:starts[i + 1]]``, and ``rows`` speak of ``values``.

    The first ``listed`` variables list all their values. Each other one costs nothing and lists only its two ends.
    A point's true cost is ``unit`` times the sum of ``base`` and its ``costs``. ``floors`` are floats so far below
    the costs that adding them up, with rounding, never passes the exact sum. ``is_choice`` marks rows that say
    "at most one of these" or "exactly one", and share no variable.
    """

    floors: Array
    rows: Rows
    origin: Array
    base: int
    unit: float
    listed: int
    is_choice: Array

    @property
    def whole(self) -> bool:
        """Whether the costs are integers."""
        return self.costs.dtype.kind != "f"

    @property
    def rounding(self) -> float:
        """More than the relative error of any sum of floats over the variables and the rows."""
        return (len(self) + len(self.rows) + 16) * 2.0**-51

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
    def bent(self) -> Array:
        """Which variables have costs that are far from a straight line. It is a guide, and proves nothing."""
        firsts, owners = self.starts[:-1], self.owners
        steps, rises = self.reals - self.reals[firsts][owners], self.floors - self.floors[firsts][owners]
        slopes = rises[self.starts[1:] - 1] / np.maximum(self.most(steps), 1)
        return self.most(np.abs(rises - slopes[owners] * steps)) > 1e-9 * self.most(np.abs(self.floors))

    def weights(self, chosen: Array) -> Array:
        """Return the weights of some rows, with a line for each of them and a column for each variable."""
        rows = self.rows.take(chosen)
        weights = np.zeros((len(rows), len(self)), dtype=rows.weights.dtype)
        weights[rows.spread(np.arange(len(rows))), rows.columns] = rows.weights
        return weights

    def floors_of(self, costs: Array) -> Array:
        floats = np.minimum(costs, int(HUGE)).astype(float) if costs.dtype == object else costs.astype(float)
        floats -= self.rounding * np.abs(floats)
        return floats

    def least(self, by_value: Array) -> Array:
        return np.minimum.reduceat(by_value, self.starts[:-1])

    def most(self, by_value: Array) -> Array:
        return np.maximum.reduceat(by_value, self.starts[:-1])

    def total(self, costs: Array) -> Any:
        return exact_sum(costs) if self.whole else math.fsum(costs.tolist())

    def charge(self, passes: int, effort: Effort) -> None:
        """Pay for so many steps of numpy over the values."""
        _charge(passes, len(self.values), effort)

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

    def true_cost(self, cost: Any) -> Any:
        return cost if abs(cost) == math.inf else (self.base + cost) * self.unit

    def own_cost(self, true: Any) -> Any:
        """Return the greatest cost in these units that stands for no more than a true one."""
        if true >= self.true_cost(most := self.total(self.most(self.costs))):
            return most
        return math.floor(true if self.unit == 1 else true / self.unit) - self.base if self.whole else true

    def point(self, picks: Array) -> Array:
        """Return the point, in the original variables, that takes these entries."""
        return pack(self.origin[: len(picks)].astype(object) + self.values[picks].astype(object))


def choices_of(system: System, table: CostTable, effort: Effort) -> Choices:
    """Return the choices of a finite system. Variables past the table are listed if they have few values."""
    if len(table.values) > _SPARE_VALUES:
        effort.check(16 * _PASS * len(table.values))  # all the passes that are charged below
    system = system.computable()
    listed, others = len(table), range(len(table), len(system))
    if not others or exact_sum(system.sizes()[listed:]) <= _SPARE_VALUES:
        listed, more = len(system), [integer_sets.to_array(system.domain(i)) for i in others]
    else:
        more = [pack(sorted({system.lower.item(i), system.upper.item(i)})) for i in others]
    sizes = np.concatenate([table.sizes, np.array([len(own) for own in more], dtype=np.int64)])
    if not sizes.all():
        raise NoPoint

    origin = system.lower
    shifted = np.concatenate([table.values, *more]).astype(origin.dtype, copy=False) - np.repeat(origin, sizes)
    _charge(4, len(shifted), effort)
    constant = system.rows.sums(origin)
    rows = replace(system.rows, lower=system.rows.lower - constant, upper=system.rows.upper - constant)
    inner = System(0 * origin, system.upper - origin, rows).computable()
    rows = inner.rows.binding(inner.lower, inner.upper)
    if magnitude(inner.upper, inner.rows.weights) > 10**limits.PRUNING_DIGITS:
        raise GaveUp(f"pruning by cost takes no width or weight past 10**{limits.PRUNING_DIGITS}; use larger units")
    costs, unit = _in_whole_units(table.costs)
    exact, base = _from_zero(np.append(costs, np.zeros(sum(map(len, more)), dtype=np.int64)), sizes)
    _charge(6, len(shifted), effort)
    shifted = shifted.astype(inner.lower.dtype, copy=False)
    choices = Choices(offsets(sizes), shifted, exact, exact, rows, origin, base, unit, listed, np.zeros(0))
    choices = replace(choices, floors=choices.floors_of(exact), is_choice=_choice_rows(choices, inner.upper))
    _charge(6, len(shifted), effort)
    if (choices.lower < 0).any() or (choices.upper > inner.upper).any():
        return choices.keep((shifted >= 0) & (shifted <= np.repeat(inner.upper, sizes)))
    return choices


def _choice_rows(choices: Choices, upper: Array) -> Array:
    """Float costs must be 0 at 0, since a difference of them would round."""
    rows = choices.rows
    fit = (upper == 1) & (choices.whole | (choices.lower > 0) | (choices.costs[choices.starts[:-1]] == 0))
    able = (rows.upper == 1) & (rows.fold(fit[rows.columns] & (rows.weights == 1)) == rows.sizes)
    if not able.any():
        return np.asarray(able)
    # Each variable goes to the first of its rows, and rows that ask for exactly one come first.
    rank, first = rows.spread(np.arange(len(rows)) + len(rows) * (rows.lower < 1)), np.full(len(choices), 2 * len(rows))
    np.minimum.at(first, rows.columns[rows.spread(able)], rank[rows.spread(able)])
    return np.asarray(able & (rows.fold(first[rows.columns] == rank) == rows.sizes))


def _charge(passes: int, values: int, effort: Effort) -> None:
    """Short tables get their root bound even when time is up, since it takes no time to speak of."""
    if values > _SPARE_VALUES:
        effort.charge(passes * _PASS * values)


def _in_whole_units(costs: Array) -> tuple[Array, float]:
    """Count costs such as prices in cents, since a better point must then be better by a whole cent."""
    if is_float(costs) and not rounded(costs[:: len(costs) // 99 + 1], 2**40).errors.any():
        rounding = rounded(costs, 2**40)
        if not rounding.errors.any() and 1e-100 < rounding.unit < 1e100:
            return rounding.whole, rounding.unit
    return costs, 1


def _from_zero(costs: Array, sizes: Array) -> tuple[Array, int]:
    """Start each variable's integer costs at 0, and return what was taken off. Floats stay, since they would round."""
    if costs.dtype.kind == "f":
        if np.abs(costs).max() > HUGE:
            raise GaveUp(f"pruning by cost takes no float cost past {HUGE:g}; an infinite cost forbids a value")
        return costs, 0
    costs = costs.astype(dtype_for(magnitude(costs)), copy=False)
    least = np.minimum.reduceat(costs, offsets(sizes)[:-1])
    costs = costs - np.repeat(least, sizes)
    return costs.astype(dtype_for(magnitude(costs) * len(sizes)), copy=False), exact_sum(least)
