"""Costs listed value by value, for all variables in one array."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...basics.integers import Array, assigned, dtype_for, exact_sum, magnitude, offsets, runs
from ...structure.effort import Effort
from ...structure.system import System
from .arithmetic import joined_costs

Cost: TypeAlias = Callable[[Array, Array], Array]  # of variables and values, pair by pair
WIDE = 200_000  # more values than this are not listed where the shape of the cost offers another way
PIECE = 2**16  # values that are worked on at a time
_FIRST_PIECE = 1024
_PIECE_SECONDS = 0.02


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

    def moved(self, chosen: Array, offset: Array, stride: Array, widths: Array) -> "CostTable":
        """Return the chosen variables, counted in strides from their offsets. Both ends of each must be listed."""
        firsts, lasts = self.find(chosen, offset), self.find(chosen, offset + stride * widths)
        sizes = lasts - firsts + 1
        whole = sizes.sum() == len(self.values) and (np.diff(chosen) > 0).all()
        entries = slice(None) if whole else runs(firsts, sizes)
        table = CostTable(offsets(sizes), self.values[entries], self.costs[entries])
        if offset.any():
            table = replace(table, values=table.values - offset.repeat(sizes))
        if (stride != 1).any():
            strides = stride.repeat(sizes)
            table = replace(table, values=table.values // strides).only(table.values % strides == 0)
        return replace(table, values=table.values.astype(widths.dtype, copy=False))

    def overlapping_pieces(self) -> Iterator[tuple[Array, Array, Array]]:
        """Yield owners, values and costs, so that any three entries in a row are together in one piece."""
        for start in range(0, len(self.values), PIECE):
            piece = slice(start, min(start + PIECE + 2, len(self.values)))
            yield _owners(self.starts, piece), self.values[piece], self.costs[piece]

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


def _owners(starts: Array, piece: slice) -> Array:
    first, last = starts.searchsorted([piece.start, piece.stop - 1], side="right") - 1
    return np.arange(first, last + 1).repeat(np.diff(starts[first : last + 2].clip(piece.start, piece.stop)))


class Unlisted(OutOfTime):
    """Time ran out while the costs were being listed."""


class TooManyValues(LimitError):
    """Narrower bounds may bring the values within the limit."""


def check_size(size: int) -> None:
    if size > limits.COST_VALUES:
        raise TooManyValues(
            f"the variables have more than {limits.COST_VALUES:,} values in all, too many to ask the cost of each; "
            "narrow the bounds, use a step, declare the cost's curvature or monotone=True, or give it as a Piecewise"
        )


def list_costs(system: System, cost: Cost, effort: Effort | None = None) -> CostTable:
    """Ask the cost of every value of a finite, snapped system."""
    sizes = system.sizes()
    check_size(exact_sum(sizes))
    sizes = sizes.astype(np.int64)
    starts, dtype = offsets(sizes), dtype_for(magnitude(system.lower, system.upper))
    values, gapped, pieces = np.empty(starts[-1], dtype=dtype), np.zeros(len(system), dtype=bool), []
    for i in system.values:
        values[starts[i] : starts[i + 1]], gapped[i] = integer_sets.to_array(system.domain(i)), True
    for piece in _growing_pieces(len(values), effort or Effort()):
        owners = _owners(starts, piece)
        steps = (np.arange(piece.start, piece.stop) - starts[owners]).astype(dtype, copy=False)
        even = system.lower[owners] + (steps if system.step is None else steps * system.step[owners])
        values[piece] = np.where(gapped[owners], values[piece], even) if system.values else even
        pieces.append(cost(owners, values[piece]))
    return CostTable(starts, values, joined_costs(pieces))


def _growing_pieces(size: int, effort: Effort) -> Iterator[slice]:
    """Cut a range into pieces that fit the processor's cache, or stay short where a cost function is slow."""
    start, length = 0, _FIRST_PIECE
    while start < size:
        if start and effort.expired:
            raise Unlisted
        left = effort.left
        yield slice(start, min(start + length, size))
        start += length
        if not left - effort.left > _PIECE_SECONDS:
            length = min(4 * length, PIECE)
