"""Any separable cost on one weighted sum, or on nested sums, by a dynamic programme over each row."""

import math

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, exact_sum
from ...structure.effort import ADDITION, Effort
from ...structure.forest import Forest
from ..costs.arithmetic import is_float, roomy
from ..costs.cost_table import CostTable
from .min_plus import Curve, SumProgramme, step_work

_OBJECT_WORK = 50  # how much slower Python integers are than floats
_OBJECT_SIZE = 6


def programme_work(forest: Forest) -> float | None:
    """Return about the work of a pass, or None unless one tree holds every variable and its sums fit the limits."""
    system, rows = forest.system, forest.system.rows
    if rows.sizes.max(initial=0) < len(system) or object in (system.upper.dtype, forest.weights.dtype):
        return None
    # A partial sum is held by the row's bounds from one side, and by what the row can reach from the other.
    least, most = rows.reach(system.lower, system.upper)
    widest = np.minimum(rows.upper - least, most - rows.lower) * np.abs(forest.scale).astype(float)
    windows = 1 + widest * (1 - widest / np.maximum(2.0 * (most - least) * np.abs(forest.scale), 1))
    nested = np.flatnonzero(forest.parent < len(rows))
    sizes = np.concatenate([system.sizes(), ((rows.upper - rows.lower) * np.abs(forest.scale) + 1)[nested]])
    windows = windows[np.concatenate([forest.home, forest.parent[nested]])]
    work = float(step_work(sizes.astype(float), windows).sum())
    return work if windows.sum() <= limits.PROGRAMME_STATES and work <= ADDITION * limits.PROGRAMME_WORK else None


class NestedProgramme:
    """The least cost of each sum of each row. An item of a row is a variable, or the system's size plus a row.

    Each row adds up its items from the last variable to the first, so that tracing back settles the first variable
    first, and a tie can go to its greater value.
    """

    def __init__(self, forest: Forest, table: CostTable, effort: Effort) -> None:
        self._forest, self._size, self._effort = forest, len(table), effort
        self._root = forest.order[0]
        self._items: dict[int, list[int]] = {row: [] for row in forest.order}
        for row in forest.order[1:]:
            self._items[forest.parent.item(row)].append(len(table) + row)
        for variable, row in reversed(list(enumerate(forest.home.tolist()))):
            self._items[row].append(variable)
        self._sums = self._planned()
        costs, places = self._addable(table), table.values * forest.weights[table.owners]
        self._curves = {i: Curve(places[table.entries(i)], costs[table.entries(i)]) for i in range(len(table))}
        self._partial: dict[int, list[Curve]] = {}
        for row in reversed(forest.order):
            self._partial[row] = self._sums[row].forward(self._curves_of(row), effort)
            self._curves[len(table) + row] = self._partial[row][-1]
        if self._partial[self._root][-1].costs.min() == math.inf:
            raise NoPoint

    def _planned(self) -> dict[int, SumProgramme]:
        """Narrow each row's range by its items on the way up, and by its parent on the way down."""
        forest, size, sums = self._forest, self._size, {}
        lows, highs = map(np.concatenate, zip(forest.leaf_ranges(), forest.node_ranges(), strict=True))
        for row in [*reversed(forest.order), *forest.order]:
            items, node, downward = self._items[row], size + row, row in sums
            sums[row] = own = SumProgramme(lows[items], highs[items], lows[node], highs[node])
            lows[node], highs[node] = own.first[-1], own.last[-1]
            if downward:
                low, high = lows[items], highs[items]
                lows[items] = np.maximum(low, high + (lows[node] - high.sum()))
                highs[items] = np.minimum(high, low + (highs[node] - low.sum()))
        return sums

    def _addable(self, table: CostTable) -> Array:
        """Floats add integers exactly below 2**53, and have an infinity."""
        costs = roomy(table.costs) - roomy(table.extremes(np.minimum))[table.owners]
        if is_float(costs) or exact_sum(np.maximum.reduceat(costs, table.starts[:-1])) < 2**53:
            return np.asarray(costs.astype(np.float64, copy=False))
        states = sum(int((own.last - own.first + 1).sum()) for own in self._sums.values())
        work = (programme_work(self._forest) or math.inf) * _OBJECT_WORK
        if states * _OBJECT_SIZE > limits.PROGRAMME_STATES or work > ADDITION * limits.PROGRAMME_WORK:
            raise GaveUp("the costs are too large for a dynamic programme of this size; use larger units")
        self._effort.charge(work)
        return np.asarray(costs.astype(object))

    def _curves_of(self, row: int) -> list[Curve]:
        return [self._curves[item] for item in self._items[row]]

    def solve(self) -> Array:
        whole = self._partial[self._root][-1]
        sums = {self._size + self._root: _last_cheapest(whole.places, whole.costs)}
        for row in self._forest.order:
            left = sums[self._size + row]
            for item, before in zip(self._items[row][::-1], self._partial[row][-2::-1], strict=True):
                curve = self._curves[item]
                sums[item] = _last_cheapest(curve.places, before.at(left - curve.places) + curve.costs)
                left -= sums[item]
        return np.array([sums[i] for i in range(self._size)], dtype=np.int64) // self._forest.weights

    def regrets(self) -> Array:
        """Return, for each value of the table, by how much the best point that has it exceeds the optimum."""
        whole = self._partial[self._root][-1]
        others = {self._size + self._root: np.zeros_like(whole.costs)}
        for row in self._forest.order:
            end = others.pop(self._size + row)
            around = self._sums[row].around(self._curves_of(row), self._partial[row], end, self._effort)
            others.update(zip(self._items[row], around, strict=True))
        return np.concatenate([others[i] + self._curves[i].costs for i in range(self._size)]) - whole.costs.min()


def _last_cheapest(places: Array, costs: Array) -> int:
    return int(places[-1 - np.argmin(costs[::-1])])
