"""Lexicographic ranks for nested sums whose members are consecutive, where the graph would be too large.

The variables are met in order. For each open row, a series tells in how many ways a point can be finished, by the room
that is left below the row's greatest sum. Only the rows around the current variable need one.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...basics import integer_sets
from ...basics.integers import Array, exact_product, offsets, pack
from ...structure.forest import Forest
from ..counting import series
from ..counting.polynomials import cheaper_plan
from ..space import RankedSpace

_ITEM_COST = 500

_Item = tuple[int, int | None]  # a first variable, with the row that it begins or with None for the variable alone
_Chooser = Callable[[int, Array, Array], int]


def is_consecutive(forest: Forest) -> bool:
    rows = forest.system.rows
    return bool((rows.fold(rows.columns, np.maximum) - rows.fold(rows.columns, np.minimum) + 1 == rows.sizes).all())


class Consecutive(RankedSpace):
    """A reduced forest for which ``is_consecutive`` holds. Raises ``NoPoint`` and ``LimitError``."""

    def __init__(self, forest: Forest) -> None:
        self._system, self._plan = forest.system, cheaper_plan(forest)
        self._weights = np.abs(forest.weights).tolist()
        rows, none = forest.system.rows, len(forest.parent)
        self._items: list[list[_Item]] = [[] for _ in range(none + 1)]
        for variable, row in enumerate(forest.home.tolist()):
            self._items[row].append((variable, None))
        for row, first in enumerate(rows.fold(rows.columns, np.minimum).tolist()):
            self._items[forest.parent.item(row)].append((first, row))
        self._room = sum(root.most for root in self._plan.roots)
        self._bits = bits = max(64, sum(root.bits for root in self._plan.roots))
        work, memory = self._plan.work, [0] * (none + 1)
        for row in [none, *forest.order]:
            self._items[row].sort()
            length = 1 + (self._room if row == none else self._plan.sums[row].most)
            for variable, below in self._items[row]:
                work += _ITEM_COST + self._cost(variable, below, length)
            above = 0 if row == none else memory[forest.parent.item(row)]
            memory[row] = above + series.footprint(length * len(self._items[row]), bits // 2 + 32)
        if not series.fits(work, self._plan.memory + max(memory)):
            raise series.too_large()
        self._plan.compute()

    def _cost(self, variable: int, row: int | None, length: int) -> int:
        bits = self._bits // 2 + 32  # the ways to finish shrink from all the bits to none
        if row is not None:
            return series.product_cost(length, self._plan.sums[row].length, bits, self._plan.sums[row].bits)
        if variable in self._system.values:
            reach = self._weights[variable] * self._system.upper.item(variable)
            return series.product_cost(length, min(length, reach + 1), bits, 1)
        return series.cost(2 * length, bits)

    @cached_property
    def count(self) -> int:
        return exact_product(sum(root.counts.tolist()) for root in self._plan.roots)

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
            product = series.product(ways, node.counts, len(ways), self._bits)
            return np.concatenate([np.zeros(node.least, dtype=object), product])
        if variable not in self._system.values:
            return series.with_variables(
                ways, [(self._weights[variable], self._system.upper.item(variable))], len(ways)
            )
        _, amounts = self._choices(variable, len(ways) - 1)
        return series.product(ways, np.bincount(amounts, minlength=1), len(ways), self._bits)

    def _choices(self, variable: int, room: int) -> tuple[Array, Array]:
        """Return the values that fit in the room, and what each takes of it."""
        weight, width = self._weights[variable], self._system.upper.item(variable)
        origin = width if self._plan.mirrored[variable] else 0
        reach = room // weight
        values = integer_sets.to_array(
            integer_sets.clipped(self._system.domain(variable), origin - reach, origin + reach)
        )
        return values, pack(np.abs(values.astype(object) - origin) * weight)
