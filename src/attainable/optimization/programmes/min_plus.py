"""The least cost of each sum of two amounts: the (min, +) convolution."""

import math
from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort

_CALL = 2000  # a numpy call takes as long as this many additions
_GATHER = 6  # an addition at scattered places takes as long as this many in a row
_CELLS = 65_536


@dataclass(frozen=True)
class Curve:
    """Costs at increasing ``places``. They are floats or objects, and infinite where a place cannot be reached."""

    places: Array
    costs: Array

    @property
    def dense(self) -> bool:
        return bool(self.places[-1] - self.places[0] == len(self.places) - 1)

    def mirrored(self) -> "Curve":
        return Curve(-self.places[::-1], self.costs[::-1])

    def at(self, places: Array) -> Array:
        """Return the costs of a dense curve at any places."""
        index = places - self.places[0]
        inside = (index >= 0) & (index < len(self.costs))
        return np.where(inside, self.costs.take(index, mode="clip"), math.inf)


def work(left: int, right: int, results: int) -> int:
    """Return about how many additions ``min_plus`` takes for curves of these lengths."""
    left, right = sorted((left, right))
    return min(left * (_CALL + min(right, results)), _GATHER * left * results + 5 * _CALL)


def min_plus(left: Curve, right: Curve, places: Array, effort: Effort) -> Curve:
    """Return the least ``left(a) + right(b)`` with ``a + b`` at each place. ``right`` must be dense."""
    if len(right.places) < len(left.places) and left.dense:
        left, right = right, left
    result = Curve(places, np.full(len(places), math.inf, dtype=right.costs.dtype))
    size, length = len(places), len(right.costs)
    if not result.dense or _GATHER * size < _CALL + min(length, size):
        rows = max(1, _CELLS // len(left.places))
        for start in range(0, size, rows):
            effort.check()
            sums = right.at(places[start : start + rows, None] - left.places) + left.costs
            result.costs[start : start + rows] = sums.min(axis=1)
        return result
    for shift, cost in zip((left.places + (right.places[0] - places[0])).tolist(), left.costs.tolist(), strict=True):
        first, stop = max(shift, 0), min(shift + length, size)
        if first < stop and cost != math.inf:
            effort.check()
            target = result.costs[first:stop]
            np.minimum(target, right.costs[first - shift : stop - shift] + cost, out=target)
    return result
