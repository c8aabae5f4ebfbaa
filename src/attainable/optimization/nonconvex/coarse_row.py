"""Bounds on cells that hold one row by dynamic programming, with its sum counted in coarse buckets.

Multipliers cannot tell that half of an S-curve's gain is not to be had for half of its outlay. The programme can,
however many curves are alike. It runs on the charged costs, so the buckets cost little where the prices are right.
"""

import math

import numpy as np

from ...basics.integers import Array, ceil_div, offsets, runs
from ...structure.effort import ADDITION, Effort
from ...structure.system import System
from ..programmes.min_plus import Curve, SumProgramme
from .cells import Cells

_MOST_STATES = 10_000_000


class CoarseRow:
    """The row that the multipliers make most of, in buckets so wide that the programme takes about ``work``."""

    def __init__(self, box: System, cells: Cells, multipliers: Array, work: float) -> None:
        self._cells, rows = cells, box.rows
        low, high = rows.reach(box.lower, box.upper)
        row = int(((np.abs(multipliers) + 1e-300) * (high - low)).argmax())
        self._members, start = np.sort(rows.columns[rows.entries(row)]), low.item(row)
        least, most = max(rows.lower.item(row), start) - start, min(rows.upper.item(row), high.item(row)) - start
        self._weights = weights = np.zeros(len(box), dtype=np.int64)
        weights[rows.columns[rows.entries(row)]] = rows.weights[rows.entries(row)]
        self._origin = np.where(weights > 0, box.lower, box.upper)
        ends = np.sort((cells.values - self._origin[cells.owners]) * weights[cells.owners], axis=0)
        covered, size = float((ends[1] - ends[0] + 1).sum(dtype=np.float64)), len(self._members)
        width = max(math.sqrt(6 * ADDITION * covered * most / work), (most * size + covered) / _MOST_STATES)
        self._width = width = int(width) + 1
        self._first, self._last = ends // width
        lost = size * (width - 1)  # rounding down takes less than a bucket from each variable
        self._sizes = 1 - cells.least(-self._last)
        self._sums = SumProgramme(
            0 * self._members, self._sizes[self._members] - 1, ceil_div(least - lost, width), most // width
        )
        # The Lagrangian bound takes the row to bind. A sum that leaves some of it unused pays for that.
        totals, price = self._sums.sums(size) * width + start, multipliers[row]
        unused = rows.upper[row] - totals - lost if price > 0 else totals - rows.lower[row]
        self._end = abs(price) * np.maximum(unused, 0)
        self.reach = np.where(weights == 0, 0, 2 * width // np.maximum(np.abs(weights), 1) + 1)

    def solve(self, floors: Array, constant: float, effort: Effort) -> tuple[Array, Array]:
        """Return a bound for each cell, from the charged floors and the Lagrangian constant, and a cheapest path."""
        cells, members = self._cells, self._members.tolist()
        starts, spans = offsets(self._sizes), self._last - self._first + 1
        buckets, cheapest = runs(starts[cells.owners] + self._first, spans), np.full(starts[-1], math.inf)
        np.minimum.at(cheapest, buckets, floors.repeat(spans))
        used = [np.flatnonzero(cheapest[starts[i] : starts[i + 1]] < math.inf) for i in members]
        items = [Curve(own, cheapest[starts[i] + own]) for i, own in zip(members, used, strict=True)]
        least = cells.least(floors)
        end = self._end + constant + float(least[self._weights == 0].sum())
        forward, others = self._sums.forward(items, effort), np.full(starts[-1], -math.inf)
        for i, item, own in zip(members, items, self._sums.around(items, forward, end, effort), strict=True):
            others[starts[i] + item.places] = own
        point, best = np.empty(len(least), dtype=np.int64), floors == least[cells.owners]
        point[cells.owners[best]] = cells.values[0, best]
        total = forward[-1].places[(forward[-1].costs + end).argmin()]
        for i, item, before in zip(members[::-1], items[::-1], forward[-2::-1], strict=True):
            total -= (bucket := item.places[(before.at(total - item.places) + item.costs).argmin()])
            point[i] = self._origin[i] + (bucket * self._width + self._width // 2) // self._weights[i]
        return floors + np.minimum.reduceat(others[buckets], offsets(spans)[:-1]), point
