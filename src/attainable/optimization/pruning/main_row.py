"""Holding one row exactly, by the dynamic programme over its sum, where its multiplier could only approximate it."""

import math

import numpy as np

from ...basics.integers import Array, ceil_div
from ...structure.effort import Effort
from ..costs.cost_table import CostTable
from ..programmes.min_plus import Curve, SumProgramme, step_work

_CELLS = 10_000_000


class MainRow:
    """Each entry of a table adds its load to a sum that must end in ``least..most``. Raises ``NoPoint``.

    The variables of ``order`` are the levels, and all others have one load. ``steps`` counts each load from its least.
    """

    def __init__(self, table: CostTable, loads: Array, least: int, most: int, order: Array) -> None:
        self._table, self._order = table, order
        lowest = np.minimum.reduceat(loads, table.starts[:-1])
        steps = loads - lowest[table.owners]
        unit, start = max(1, int(np.gcd.reduce(steps))), int(lowest.sum())
        self.steps = steps // unit
        highs = np.maximum.reduceat(self.steps, table.starts[:-1])[order]
        self.sums = SumProgramme(0 * order, highs, ceil_div(least - start, unit), (most - start) // unit)

    def work(self, columns: int) -> float:
        """Return the work of a pass with so many columns of charges."""
        cells = (self.sums.last - self.sums.first + 1).astype(float) * columns
        return float(step_work(self._table.sizes[self._order], cells[1:]).sum()) if cells.sum() <= _CELLS else math.inf

    def _items(self, charges: Array) -> list[Curve]:
        return [Curve(self.steps[own], charges[own]) for own in map(self._table.entries, self._order.tolist())]

    def ahead(self, charges: Array, end: Array, effort: Effort) -> list[Array]:
        """Return, for each level, sum and column, ``end`` plus the least charges of the levels from there on."""
        ends = np.tile(end, (len(self.sums.sums(len(self._order))), 1))
        return [curve.costs for curve in self.sums.backward(self._items(charges), ends, effort)]

    def through(self, charges: Array, start: float, effort: Effort) -> Array:
        """Return, for each entry of a level, ``start`` plus the least charges of a path through it; -inf for others."""
        items, best = self._items(charges), np.full(len(charges), -math.inf)
        forward = self.sums.forward(items, effort)
        around = self.sums.around(items, forward, np.full(len(forward[-1].costs), start), effort)
        for variable, item, others in zip(self._order.tolist(), items, around, strict=True):
            best[self._table.entries(variable)] = item.costs + others
        return best


def main_row(members: Array, lower: Array, upper: Array, least: Array, most: Array) -> int | None:
    """Return the narrowest of the binding rows with the most members. ``least`` and ``most`` are their reach."""
    members = members * ((lower > least) | (most > upper))
    if not members.any() or least.dtype == object:
        return None
    return int(np.lexsort((most - least, lower < upper, 2 * members <= members.max()))[0])
