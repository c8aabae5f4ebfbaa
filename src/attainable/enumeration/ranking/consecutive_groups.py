"""Lexicographic ranks for nested sums whose members are consecutive, where the diagram would be too large.

The variables are met in order. For each open row, a series tells in how many ways a point can be finished, by the room
that is left below the row's greatest sum. Only the rows around the current variable need one.
"""

from collections.abc import Callable

import numpy as np

from ...basics import integer_sets
from ...basics.integers import Array, offsets, pack
from ...structure.effort import Effort
from ...structure.forest import Forest
from ..component import Component
from ..counting import power_series as series
from ..counting.sum_polynomials import Plan
from ..space import RankedSpace

_ITEM_COST = 500

_Item = tuple[int, int | None]  # a first variable, with the row that it begins or with None for the variable alone
_Chooser = Callable[[int, Array, Array], int]


def consecutive_work(case: Component) -> float | None:
    """Return the work of one rank, if each row's members are consecutive and the series are within the limits."""
    rows = case.system.rows
    spans = rows.fold(rows.columns, np.maximum) - rows.fold(rows.columns, np.minimum) + 1
    if (spans != rows.sizes).any() or not (plan := case.plan) or plan.forest.system is not case.system:
        return None
    forest, items = plan.forest, _items(plan.forest)
    bits = _count_bits(plan) // 2 + 32  # the ways to finish shrink from all the bits to none
    work, memory, none = plan.work, [0] * len(items), len(items) - 1
    for row in [none, *forest.order]:
        length = 1 + (sum(root.most for root in plan.roots) if row == none else plan.sums[row].most)
        for variable, below in items[row]:
            if below is not None:
                work += series.product_cost(length, plan.sums[below].length, bits, plan.sums[below].bits)
            elif variable in case.system.values:
                reach = abs(forest.weights.item(variable)) * case.system.upper.item(variable)
                work += series.product_cost(length, min(length, reach + 1), bits, 1)
            else:
                work += series.cost(2 * length, bits)
        above = 0 if row == none else memory[forest.parent.item(row)]
        work, memory[row] = (
            work + _ITEM_COST * len(items[row]),
            above + series.footprint(length * len(items[row]), bits),
        )
    return work if series.fits(work, plan.memory + max(memory)) else None


def _items(forest: Forest) -> list[list[_Item]]:
    """Return what lies directly below each row, and lastly below none, in order."""
    rows = forest.system.rows
    items: list[list[_Item]] = [[] for _ in range(len(rows) + 1)]
    for variable, row in enumerate(forest.home.tolist()):
        items[row].append((variable, None))
    for row, first in enumerate(rows.fold(rows.columns, np.minimum).tolist()):
        items[forest.parent.item(row)].append((first, row))
    return list(map(sorted, items))


def _count_bits(plan: Plan) -> int:
    return max(64, sum(root.bits for root in plan.roots))


class Consecutive(RankedSpace):
    """A case that ``consecutive_work`` accepts. Raises ``NoPoint``."""

    def __init__(self, case: Component, effort: Effort) -> None:
        assert case.plan
        self._system, self._plan, self._effort = case.system, case.plan, effort
        self._weights, self._items = np.abs(case.plan.forest.weights).tolist(), _items(case.plan.forest)
        self._room, self._bits = sum(root.most for root in case.plan.roots), _count_bits(case.plan)
        self.count = case.plan.count(effort)

    def rank(self, point: Array) -> int:
        before = 0

        def choose(variable: int, values: Array, ways: Array) -> int:
            nonlocal before
            place = int(values.searchsorted(point.item(variable)))
            before += sum(ways[:place].tolist())
            return place

        self._descend(choose)
        return before

    def unrank(self, ranks: Array) -> Array:
        return np.array([self._point(index) for index in ranks.tolist()], dtype=object)

    def _point(self, index: int) -> list[int]:
        def choose(variable: int, values: Array, ways: Array) -> int:
            nonlocal index
            before = offsets(ways)
            place = int(before.searchsorted(index, "right")) - 1
            index -= before[place]
            return place

        return self._descend(choose)

    def _descend(self, choose: _Chooser) -> list[int]:
        """Return the point whose values ``choose`` picks, given each variable's values and their ways to finish."""
        point, used = [], 0
        pending = self._opened(len(self._items) - 1, np.ones(self._room + 1, dtype=object), self._room)
        while pending:
            (variable, row), ways, ceiling = pending.pop()
            room = ceiling - used
            if row is None:
                values, amounts = self._choices(variable, room)
                place = choose(variable, values, ways[room - amounts])
                point.append(values.item(place))
                used += amounts.item(place)
            else:
                least, most = self._plan.sums[row].least, min(self._plan.sums[row].most, room)
                inner = series.resized(ways[room - most : room - least + 1], most + 1)
                pending += self._opened(row, inner, used + most)
        return point

    def _opened(self, row: int, ways: Array, ceiling: int) -> list[tuple[_Item, Array, int]]:
        """Return a row's items from last to first, each with the ways to finish after it, by the room left."""
        items = self._items[row][::-1]
        tables = [ways]
        for variable, below in items[:-1]:
            tables.append(series.resized(self._times(tables[-1], variable, below), len(ways)))
        return [(item, table, ceiling) for item, table in zip(items, tables, strict=False)]

    def _times(self, ways: Array, variable: int, row: int | None) -> Array:
        if row is not None:
            node = self._plan.sums[row]
            product = series.product(ways, node.counts, len(ways), self._bits, self._effort)
            return np.concatenate([np.zeros(node.least, dtype=object), product])
        if variable not in self._system.values:
            return series.with_variables(
                ways, [(self._weights[variable], self._system.upper.item(variable))], len(ways), self._effort
            )
        _, amounts = self._choices(variable, len(ways) - 1)
        return series.product(ways, np.bincount(amounts, minlength=1), len(ways), self._bits, self._effort)

    def _choices(self, variable: int, room: int) -> tuple[Array, Array]:
        """Return the values that fit in the room, and what each takes of it."""
        weight, width = self._weights[variable], self._system.upper.item(variable)
        origin = width if self._plan.mirrored[variable] else 0
        reach = room // weight
        values = integer_sets.to_array(
            integer_sets.clipped(self._system.domain(variable), origin - reach, origin + reach)
        )
        return values, pack(np.abs(values.astype(object) - origin) * weight)
