"""A convex cost on nested sums, by divide and conquer on the marginal cost.

Each row has a price, and the variables directly below it take every unit that costs less. A round tries one price in
each cluster of rows and learns on which side of it every row's own price lies. Where a row and its parent fall on
different sides the row is at a bound, and starts a cluster of its own. Ties between units go to the earlier variable,
which yields the lexicographically greatest optimum.
"""

from typing import Any

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, dtype_for, magnitude
from ...structure.effort import Effort
from ...structure.forest import Forest, oriented
from ..costs.arithmetic import signed
from ..costs.cost_table import Cost
from .selection import Interrupted, cheapest_units
from .thresholds import advance, split


def solve_nested(forest: Forest, marginal: Cost, effort: Effort) -> Array:
    """Return the optimum on a plain forest; ``marginal(i, v)`` is the cost of moving variable i from v to v + 1."""
    lower, upper = forest.system.lower, forest.system.upper
    if (forest.weights > 0).all():
        return _Search(forest, forest.home, lower, upper, marginal).run(len(lower) - 1, effort)
    # Count a variable of weight -1 downward. It prefers fewer such units, so the earliest comes last in a tie.
    rising = np.flatnonzero(forest.weights > 0)
    order = np.concatenate([rising, np.flatnonzero(forest.weights < 0)[::-1]])
    lower, upper = forest.leaf_ranges()

    def mirrored(places: Array, units: Array) -> Array:
        up = places < len(rising)
        costs = marginal(order[places], np.where(up, units, -units - 1))
        return np.where(up, costs, signed(costs, -1))

    search, back = _Search(forest, forest.home[order], lower[order], upper[order], mirrored), np.argsort(order)
    try:
        return search.run(len(rising) - 1, effort)[back] * forest.weights
    except Interrupted as known:
        raise Interrupted(*oriented(known.lower[back], known.upper[back], forest.weights)) from None


class _Search:
    """Bounds on the variables and the rows, which close in on the optimum."""

    def __init__(self, forest: Forest, home: Array, lower: Array, upper: Array, marginal: Cost) -> None:
        dtype = dtype_for(2 * magnitude(lower, upper) * len(lower))
        self.lower, self.upper = lower.astype(dtype), upper.astype(dtype)
        self.home, self.marginal = home, marginal
        self.parent, self.order = forest.parent.tolist(), forest.order
        self.outside = len(self.parent)
        self.least, self.most = (ends.tolist() for ends in forest.node_ranges())

    def run(self, last_to_gain_from_ties: int, effort: Effort) -> Array:
        lowest, highest = self._sums(self.lower), self._sums(self.upper)
        if any(lowest[row] > self.most[row] or highest[row] < self.least[row] for row in self.order):
            raise NoPoint
        self._settle_outside(last_to_gain_from_ties)
        if self.outside == 1 and self.lower.dtype != object:
            total = self.least[0] + int(self.lower[self.home == self.outside].sum())
            return cheapest_units(self.marginal, self.lower, self.upper, total, effort)
        while len(loose := np.flatnonzero(self.lower < self.upper)):
            if effort.expired:
                raise Interrupted(self.lower, self.upper)
            self._round(loose)
        return self.lower

    def _sums(self, point: Array) -> list[int]:
        """Return each row's sum when every row below it is cut to its bounds."""
        direct = np.zeros(self.outside + 1, dtype=point.dtype)
        np.add.at(direct, self.home, point)
        sums: list[Any] = direct.tolist()
        parent, least, most = self.parent, self.least, self.most
        for row in reversed(self.order):
            value = sums[row]
            sums[parent[row]] += least[row] if value < least[row] else most[row] if value > most[row] else value
        return sums

    def _settle_outside(self, last: int) -> None:
        """Outside all rows the price is 0, which fixes the variables there and the sum of each largest row."""
        roots = [row for row in self.order if self.parent[row] == self.outside and self.least[row] < self.most[row]]
        free = self.home == self.outside
        if not roots and not free.any():
            return
        everyone = np.arange(len(self.lower))
        moved = advance(self.marginal, everyone, self.lower, self.upper, np.array(0), np.array(last))
        sums = self._sums(moved)
        for row in roots:
            self.least[row] = self.most[row] = min(max(sums[row], self.least[row]), self.most[row])
        self.lower[free] = self.upper[free] = moved[free]

    def _round(self, loose: Array) -> None:
        parent, least, most = self.parent, self.least, self.most
        top = list(range(self.outside))
        for row in self.order:
            if least[row] < most[row]:
                top[row] = top[parent[row]]
        home, lower, upper = self.home[loose], self.lower[loose], self.upper[loose]
        cluster = np.unique(np.array(top)[home], return_inverse=True)[1]
        moved, pivots = split(self.marginal, loose, lower, upper, cluster)

        point = self.lower.copy()
        point[loose] = moved
        sums = self._sums(point)
        dearer = [False] * (self.outside + 1)
        for row in self.order:
            above = dearer[parent[row]]
            dearer[row] = side = sums[row] <= least[row] or (above and sums[row] <= most[row])
            if side != above:
                least[row] = most[row] = least[row] if side else most[row]
        rises = np.array(dearer)[home]
        self.lower[loose] = np.where(rises, moved, lower)
        moved[pivots] -= 1
        self.upper[loose] = np.where(rises, upper, moved)
