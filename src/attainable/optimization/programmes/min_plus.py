"""The dynamic programme over one sum, whose step is the (min, +) convolution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...basics.errors import NoPoint
from ...basics.integers import Array, offsets
from ...structure.effort import ADDITION, Effort

_CALL = 2000  # a numpy call takes as long as this many additions
_GATHER = 6  # an addition at scattered places takes as long as this many in a row
_CELLS = 65_536


@dataclass(frozen=True, slots=True)
class Curve:
    """Costs at ``places``. They are floats or objects, and infinite where a place cannot be reached.

    A second axis of the costs holds programmes that run side by side.
    """

    places: Array
    costs: Array

    @property
    def dense(self) -> bool:
        """Whether the places, which must not both rise and fall, are consecutive and increasing."""
        return bool(self.places[-1] - self.places[0] == len(self.places) - 1)

    def at(self, places: Array) -> Array:
        """Return the costs of a dense curve at any places."""
        index = places - self.places[0]
        costs = self.costs.take(index, axis=0, mode="clip")
        costs[(index < 0) | (index >= len(self.costs))] = math.inf
        return costs


class SumProgramme:
    """Items add ``lows[j]..highs[j]`` each to a sum that must end in ``least..most``. Raises ``NoPoint``.

    Before item j the sum lies in ``first[j]..last[j]``. An item is a curve: what it can add, and at what cost.
    """

    def __init__(self, lows: Array, highs: Array, least: int, most: int) -> None:
        low, high = offsets(lows), offsets(highs)
        self.first, self.last = np.maximum(low, least - (high[-1] - high)), np.minimum(high, most - (low[-1] - low))
        if (self.first > self.last).any():
            raise NoPoint

    def sums(self, level: int) -> Array:
        return np.arange(self.first[level], self.last[level] + 1)

    def forward(self, items: Sequence[Curve], effort: Effort) -> list[Curve]:
        """Return, for each level and sum, the least cost of the items before it."""
        curves = [Curve(self.sums(0), np.zeros(1, dtype=items[0].costs.dtype))]
        for level, item in enumerate(items, 1):
            curves.append(_min_plus(item, curves[-1], self.sums(level), effort))
        return curves

    def backward(self, items: Sequence[Curve], end: Array, effort: Effort) -> list[Curve]:
        """Return, for each level and sum, the least cost of the items from there on, plus that of the final sum."""
        curves = [Curve(self.sums(len(items)), end)]
        for level in reversed(range(len(items))):
            mirrored = Curve(-items[level].places[::-1], items[level].costs[::-1])
            curves.append(_min_plus(mirrored, curves[-1], self.sums(level), effort))
        return curves[::-1]

    def around(self, items: Sequence[Curve], forward: Sequence[Curve], end: Array, effort: Effort) -> list[Array]:
        """Return, for each place of each item, the least cost of all the other items and of the final sum."""
        levels = zip(items, forward, self.backward(items, end, effort)[1:], strict=False)
        return [_across(before, item.places, after, effort) for item, before, after in levels]


def step_work(sizes: Array, windows: Array) -> Array:
    """Return the work of adding items of these sizes to sums with so many cells."""
    return np.asarray(ADDITION * (5 * _CALL + sizes * np.minimum(_CALL + windows, _GATHER * windows)))


def _min_plus(left: Curve, right: Curve, sums: Array, effort: Effort) -> Curve:
    """Return the least ``left(a) + right(b)`` with ``a + b`` at each of consecutive sums. ``right`` is dense."""
    if len(right.places) < len(left.places) and left.dense:
        left, right = right, left
    result = np.full((len(sums), *right.costs.shape[1:]), math.inf, dtype=right.costs.dtype)
    size, length = len(sums), len(right.costs)
    effort.charge(ADDITION * 5 * _CALL)
    if _GATHER * result.size < _CALL + min(right.costs.size, result.size):
        rows = max(1, _CELLS // left.costs.size)
        for start in range(0, size, rows):
            costs = right.at(sums[start : start + rows, None] - left.places) + left.costs
            result[start : start + rows] = costs.min(axis=1)
            effort.charge(ADDITION * _GATHER * costs.size)
        return Curve(sums, result)
    for shift, cost in zip((left.places + (right.places[0] - sums[0])).tolist(), left.costs, strict=True):
        first, stop = max(shift, 0), min(shift + length, size)
        if first < stop and (result.ndim > 1 or cost != math.inf):
            target = result[first:stop]
            np.minimum(target, right.costs[first - shift : stop - shift] + cost, out=target)
            effort.charge(ADDITION * (_CALL + target.size))
    return Curve(sums, result)


def _across(before: Curve, places: Array, after: Curve, effort: Effort) -> Array:
    """Return the least ``before(a) + after(a + place)`` for each place. Both curves are dense."""
    size, result = len(before.costs), np.empty(len(places), dtype=before.costs.dtype)
    nothing = np.full(size, math.inf, dtype=result.dtype)
    windows = sliding_window_view(np.concatenate([nothing, after.costs, nothing]), size)
    starts = (places + (before.places[0] - after.places[0] + size)).clip(0, len(windows) - 1)
    rows = max(1, _CELLS // size)
    for start in range(0, len(places), rows):
        costs = windows[starts[start : start + rows]] + before.costs
        result[start : start + rows] = costs.min(axis=1)
        effort.charge(ADDITION * (10 * _CALL + 2 * costs.size))
    return result
