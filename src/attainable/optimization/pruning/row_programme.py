"""The dynamic programme over one row, which that row's multiplier alone could only approximate."""

import math
from typing import Any

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, ceil_div, offsets
from ...structure.effort import Effort
from .choices import Choices

_CALL = 2_000  # what one call of numpy costs, in additions
_CELLS = 10_000_000


class Programme:
    """The variables of ``order`` are the levels; all others have one value, or are not in the row.

    Before level j the row's sum, counted from its least in ``steps``, lies in ``first[j]..last[j]``. With no row there
    is one state.
    """

    def __init__(self, choices: Choices, order: Array, row: int | None) -> None:
        self.choices, self.order, self.row = choices, order, row
        steps: Array = np.zeros(len(choices.values), dtype=np.int64)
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
            steps = steps // unit
        reach = offsets(choices.most(steps)[order])
        self.steps = steps
        self.first, self.last = np.maximum(0, least - (reach[-1] - reach)), np.minimum(most, reach)
        if (self.first > self.last).any():
            raise NoPoint

    def work(self, columns: int) -> float:
        """Return the additions that a pass takes with so many columns of charges."""
        cells = (self.last - self.first + 1).astype(float) * columns
        return (
            float((self.choices.sizes[self.order] * (cells[1:] + _CALL)).sum()) if cells.sum() <= _CELLS else math.inf
        )

    def _moves(self, level: int) -> list[tuple[int, slice, slice]]:
        """Return each entry of a level with the states that it leaves and those that it reaches."""
        first, after = self.first[level : level + 2].tolist()
        last, end = self.last[level : level + 2].tolist()
        entries = self.choices.entries(self.order[level])
        moves = []
        for entry, step in enumerate(self.steps[entries].tolist(), entries.start):
            low, stop = max(first, after - step), min(last, end - step) + 1
            if low < stop:
                moves.append((entry, slice(low - first, stop - first), slice(low + step - after, stop + step - after)))
        return moves

    def _table(self, level: int, fill: Any, *columns: int) -> Array:
        return np.full((self.last[level] - self.first[level] + 1, *columns), fill)

    def backward(self, charges: Array, effort: Effort, end: Any = 0.0) -> list[Array]:
        """Return, for each level and state, ``end`` plus the least charges of the levels from there on."""
        tables = [self._table(len(self.order), end, *charges.shape[1:])]
        for level in reversed(range(len(self.order))):
            effort.check()
            table = self._table(level, math.inf, *charges.shape[1:])
            for entry, sources, targets in self._moves(level):
                np.minimum(table[sources], tables[-1][targets] + charges[entry], out=table[sources])
            tables.append(table)
        return tables[::-1]

    def through(self, charges: Array, start: float, effort: Effort) -> Array:
        """Return, for each entry of a level, ``start`` plus the least charges of a path through it; -inf for others."""
        behind, ahead = self._table(0, start), self.backward(charges, effort)
        best = np.full(len(charges), -math.inf)
        for level, variable in enumerate(self.order.tolist()):
            effort.check()
            best[self.choices.entries(variable)] = math.inf
            table = self._table(level + 1, math.inf)
            for entry, sources, targets in self._moves(level):
                arrived = behind[sources] + charges[entry]
                best[entry] = (arrived + ahead[level + 1][targets]).min()
                np.minimum(table[targets], arrived, out=table[targets])
            behind = table
        return best


def main_programme(choices: Choices, order: Array, columns: int, work: float) -> Programme:
    """Return the programme over the narrowest of the rows with the most variables, if it takes at most ``work``."""
    rows = choices.rows
    moving = (choices.sizes > 1)[rows.columns]
    usable = rows.fold(moving & (rows.columns >= choices.listed)) == 0
    members = rows.fold(moving) * usable
    least, most = rows.reach(choices.lower, choices.upper)
    members[(rows.lower <= least) & (most <= rows.upper)] = 0
    if members.any() and choices.values.dtype != object:
        row = int(np.lexsort((most - least, rows.lower < rows.upper, 2 * members <= members.max()))[0])
        if (programme := Programme(choices, order, row)).work(columns) <= work:
            return programme
    return Programme(choices, order, None)
