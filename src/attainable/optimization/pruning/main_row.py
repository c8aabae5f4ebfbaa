"""Holding one row exactly, by the dynamic programme over its sum, where its multiplier could only approximate it."""

import math

import numpy as np

from ...basics.integers import Array, ceil_div
from ...structure.effort import Effort
from ..programmes.min_plus import Curve, SumProgramme, step_work
from .choices import Choices

_CELLS = 10_000_000


class MainRow:
    """The variables of ``order`` are the levels; all others have one value, or are not in the row.

    ``steps`` holds what each entry adds to the row's sum, counted from its least. With no row, all add 0.
    """

    def __init__(self, choices: Choices, order: Array, row: int | None) -> None:
        self._choices, self.order, self.row = choices, order, row
        self.steps: Array = np.zeros(len(choices.values), dtype=np.int64)
        least = most = 0
        if row is not None:
            rows = choices.rows
            weights = np.zeros(len(choices), dtype=rows.weights.dtype)
            weights[rows.columns[rows.entries(row)]] = rows.weights[rows.entries(row)]
            terms = choices.values * weights[choices.owners]
            lowest = choices.least(terms)
            steps = terms - lowest[choices.owners]
            unit, start = max(1, int(np.gcd.reduce(steps))), int(lowest.sum())
            least, most = ceil_div(rows.lower.item(row) - start, unit), (rows.upper.item(row) - start) // unit
            self.steps = steps // unit
        self.sums = SumProgramme(0 * order, choices.most(self.steps)[order], least, most)

    def work(self, columns: int) -> float:
        """Return the work of a pass with so many columns of charges."""
        cells = (self.sums.last - self.sums.first + 1).astype(float) * columns
        return float(step_work(self._choices.sizes[self.order], cells[1:]).sum()) if cells.sum() <= _CELLS else math.inf

    def _items(self, charges: Array) -> list[Curve]:
        return [Curve(self.steps[own], charges[own]) for own in map(self._choices.entries, self.order.tolist())]

    def ahead(self, charges: Array, end: Array, effort: Effort) -> list[Array]:
        """Return, for each level, sum and column, ``end`` plus the least charges of the levels from there on."""
        ends = np.tile(end, (len(self.sums.sums(len(self.order))), 1))
        return [curve.costs for curve in self.sums.backward(self._items(charges), ends, effort)]

    def through(self, charges: Array, start: float, effort: Effort) -> Array:
        """Return, for each entry of a level, ``start`` plus the least charges of a path through it; -inf for others."""
        items, best = self._items(charges), np.full(len(charges), -math.inf)
        forward = self.sums.forward(items, effort)
        around = self.sums.around(items, forward, np.full(len(forward[-1].costs), start), effort)
        for variable, item, others in zip(self.order.tolist(), items, around, strict=True):
            best[self._choices.entries(variable)] = item.costs + others
        return best


def main_row(choices: Choices, order: Array, columns: int, work: float) -> MainRow:
    """Return the narrowest of the rows with the most variables, if a pass over it takes at most ``work``."""
    rows = choices.rows
    moving = (choices.sizes > 1)[rows.columns]
    usable = rows.fold(moving & (rows.columns >= choices.listed)) == 0
    members = rows.fold(moving) * usable
    least, most = rows.reach(choices.lower, choices.upper)
    members[(rows.lower <= least) & (most <= rows.upper)] = 0
    if members.any() and choices.values.dtype != object:
        row = int(np.lexsort((most - least, rows.lower < rows.upper, 2 * members <= members.max()))[0])
        if (main := MainRow(choices, order, row)).work(columns) <= work:
            return main
    return MainRow(choices, order, None)
