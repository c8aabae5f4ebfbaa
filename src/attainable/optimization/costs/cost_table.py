"""Costs listed value by value, for all variables in one array."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integers import Array, assigned, dtype_for, exact_sum, magnitude, offsets, runs
from ...structure.system import System

Cost: TypeAlias = Callable[[Array, Array], Array]  # of variables and values, pair by pair
WIDE = 200_000  # more values than this are not listed where the shape of the cost offers another way


@dataclass(frozen=True)
class CostTable:
    """Variable i has the increasing ``values[starts[i]:starts[i + 1]]``, at these ``costs``.

    Costs to minimise are all float64, or all exact integers: int64, or objects where one is larger. A sum may not fit.
    """

    starts: Array
    values: Array
    costs: Array

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def owners(self) -> Array:
        return np.arange(len(self)).repeat(self.sizes)

    def entries(self, variable: int) -> slice:
        return slice(self.starts[variable], self.starts[variable + 1])

    def find(self, variables: Array, values: Array) -> Array:
        """Return where each pair is listed, or -1."""
        if not len(self.values):
            return np.full(len(variables), -1)
        first, last = self.starts[variables], self.starts[variables + 1] - 1
        # Most tables have no gaps, and then the distance from the first value gives the place.
        guess = first + (values - self.values[np.minimum(first, last)])
        place = np.clip(guess, np.minimum(first, last), last).astype(np.int64, copy=False)
        astray = np.flatnonzero(self.values[place] != values)
        if len(astray):
            low, high, wanted = np.minimum(first, last)[astray], last[astray], values[astray]
            while (low < high).any():
                middle = (low + high) >> 1
                later = (self.values[middle] < wanted) & (low < high)
                low, high = np.where(later, middle + 1, low), np.where(later, high, middle)
            place[astray] = np.where(self.values[low] == wanted, low, -1)
        return np.where(first <= last, place, -1)

    def __call__(self, variables: Array, values: Array) -> Array:
        """Return the costs of pairs that are listed."""
        return self.costs[self.find(variables, values)]

    def only(self, keep: Array) -> "CostTable":
        if keep.all():
            return self
        return CostTable(offsets(keep)[self.starts], self.values[keep], self.costs[keep])

    def spans(self) -> tuple[Array, Array]:
        """Return each variable's first and last value."""
        return self.values[self.starts[:-1]], self.values[self.starts[1:] - 1]

    def extremes(self, operation: np.ufunc) -> Array:
        """Return each variable's least or greatest cost."""
        return operation.reduceat(self.costs, self.starts[:-1])

    def confine(self, system: System) -> System:
        """Return the system with only the listed values, which must be values of it, or raise ``NoPoint``."""
        sizes = self.sizes
        if not sizes.all():
            raise NoPoint
        lower, upper = self.spans()
        listed = slice(len(self))
        system = system.within(assigned(system.lower, listed, lower), assigned(system.upper, listed, upper))
        gaps = {
            i: integer_sets.from_sorted(self.values[self.entries(i)])
            for i in np.flatnonzero(sizes < system.sizes()[listed]).tolist()
        }
        return replace(system, values={**system.values, **gaps}).snapped()


class TooManyValues(LimitError):
    """Narrower bounds may bring the values within the limit."""


def check_size(size: int) -> None:
    if size > limits.COST_VALUES:
        raise TooManyValues(
            f"the variables have more than {limits.COST_VALUES:,} values in all, too many to ask the cost of each; "
            "narrow the bounds, use a step, or declare the cost's shape: its curvature on plain sums, "
            "or monotone=True for a Bottleneck"
        )


def list_costs(system: System, cost: Cost) -> CostTable:
    """Ask the cost of every value of a finite, snapped system."""
    sizes = system.sizes()
    check_size(exact_sum(sizes))
    sizes = sizes.astype(np.int64)
    starts = offsets(sizes)
    dtype = dtype_for(magnitude(system.lower, system.upper))
    steps = runs(np.zeros_like(sizes), sizes).astype(dtype, copy=False)
    if system.step is not None:
        steps = steps * np.repeat(system.step, sizes)
    values = np.repeat(system.lower.astype(dtype), sizes) + steps
    for i in system.values:
        values[starts[i] : starts[i + 1]] = integer_sets.to_array(system.domain(i))
    return CostTable(starts, values, cost(np.repeat(np.arange(len(system)), sizes), values))


Listing = CostTable
