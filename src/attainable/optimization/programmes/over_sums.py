"""Any separable cost on one weighted sum, or on nested sums, by dynamic programming over partial sums."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...basics import limits
from ...basics.errors import NoPoint
from ...basics.integers import Array, exact_sum
from ...structure.effort import Effort
from ...structure.forest import Forest
from ..costs.arithmetic import is_float, roomy
from ..costs.cost_table import Listing
from .min_plus import Curve, min_plus, work

_OBJECT_COST = 50  # how much slower, and about how much larger, Python integers are than floats
Span = tuple[int, int]


@dataclass(frozen=True)
class _Step:
    """Add ``item``, a variable or the system's size plus a row, to a partial sum, which then lies in ``window``."""

    item: int
    window: Span


class Programme:
    """The plan for a forest of one tree that holds every variable. Nothing large is built until it is asked to solve.

    Each row adds up its items from the last variable to the first, so that tracing back settles the first variable
    first, and a tie can go to its greater value.
    """

    def __init__(self, forest: Forest, listing: Listing) -> None:
        self._forest, self._listing, self._size = forest, listing, len(listing)
        costs = roomy(listing.costs) - np.repeat(roomy(listing.extremes(np.minimum)), np.diff(listing.starts))
        # Floats add integers exactly below 2**53, and have an infinity.
        small = is_float(costs) or exact_sum(np.maximum.reduceat(costs, listing.starts[:-1])) < 2**53
        self._costs = costs.astype(np.float64 if small else object)
        self._places = listing.values * forest.weights[listing.owners]
        self._steps = self._plan()
        self.work = self.states = 0
        lengths = np.diff(listing.starts).tolist() + [0] * len(forest.order)
        for row in reversed(forest.order):
            before = 1
            for step in self._steps[row]:
                after = step.window[1] - step.window[0] + 1
                self.work += work(lengths[step.item], before, after) * (1 if small else _OBJECT_COST)
                self.states += after * (1 if small else _OBJECT_COST // 8)
                before = after
            lengths[self._size + row] = before

    @property
    def fits(self) -> bool:
        small = self._places.dtype != object and self.states <= limits.PROGRAMME_STATES
        return small and self.work <= limits.PROGRAMME_WORK

    def _plan(self) -> dict[int, list[_Step]]:
        forest, size, firsts = self._forest, self._size, self._listing.starts[:-1]
        lows, highs = (op.reduceat(self._places, firsts).tolist() for op in (np.minimum, np.maximum))
        lows, highs = (
            ends + of_rows.tolist() for ends, of_rows in zip((lows, highs), forest.node_ranges(), strict=True)
        )
        items: dict[int, list[int]] = {row: [] for row in forest.order}
        for row in forest.order[1:]:
            items[forest.parent.item(row)].append(size + row)
        for variable, row in reversed(list(enumerate(forest.home.tolist()))):
            items[row].append(variable)
        for row in reversed(forest.order):
            lows[size + row] = max(lows[size + row], sum(lows[item] for item in items[row]))
            highs[size + row] = min(highs[size + row], sum(highs[item] for item in items[row]))
            if lows[size + row] > highs[size + row]:
                raise NoPoint
        steps = {}
        for row in forest.order:
            least, most = (list(itertools.accumulate(ends[item] for item in items[row])) for ends in (lows, highs))
            short, spare = lows[size + row] - most[-1], highs[size + row] - least[-1]
            steps[row] = [
                _Step(item, (max(low, high + short), min(high, low + spare)))
                for item, low, high in zip(items[row], least, most, strict=True)
            ]
            for item in items[row]:
                lows[item], highs[item] = max(lows[item], highs[item] + short), min(highs[item], lows[item] + spare)
        return steps

    def _entries(self, variable: int) -> slice:
        """Return a variable's entries in increasing order of what they add to the sum."""
        first, stop = self._listing.starts[variable : variable + 2].tolist()
        return (
            slice(first, stop)
            if self._forest.weights[variable] > 0
            else slice(stop - 1, first - 1 if first else None, -1)
        )

    def _forward(self, effort: Effort) -> tuple[list[Curve], dict[int, list[Array]]]:
        """Return the least cost of each item at each of its sums, and of each row's partial sums before each step."""
        zero = Curve(np.zeros(1, dtype=np.int64), np.zeros(1, dtype=self._costs.dtype))
        curves = [
            Curve(self._places[entries], self._costs[entries]) for entries in map(self._entries, range(self._size))
        ]
        curves += [zero] * len(self._steps)
        partial: dict[int, list[Array]] = {}
        for row in reversed(self._forest.order):
            curve, partial[row] = zero, []
            for step in self._steps[row]:
                partial[row].append(curve.costs)
                curve = min_plus(curves[step.item], curve, _span(step.window), effort)
            curves[self._size + row] = curve
        if curves[self._size + self._forest.order[0]].costs.min() == math.inf:
            raise NoPoint
        return curves, partial

    def _backward(self, row: int, partial: list[Array]) -> Iterator[tuple[int, Curve]]:
        """Return a row's items from last added to first, each with the least costs of those added before it."""
        steps = self._steps[row]
        windows = [(0, 0)] + [step.window for step in steps]
        return ((steps[k].item, Curve(_span(windows[k]), partial[k])) for k in reversed(range(len(steps))))

    def solve(self, effort: Effort) -> Array:
        curves, partial = self._forward(effort)
        root = self._size + self._forest.order[0]
        sums = [0] * len(curves)
        sums[root] = _last_cheapest(curves[root].places, curves[root].costs)
        for row in self._forest.order:
            left = sums[self._size + row]
            for item, before in self._backward(row, partial[row]):
                curve = curves[item]
                way = -1 if item < self._size and self._forest.weights[item] < 0 else 1
                sums[item] = _last_cheapest(curve.places[::way], (before.at(left - curve.places) + curve.costs)[::way])
                left -= sums[item]
        return np.array(sums[: self._size], dtype=np.int64) // self._forest.weights

    def regrets(self, effort: Effort) -> Array:
        """Return, for each listed value, by how much the best point that has it exceeds the optimum."""
        curves, partial = self._forward(effort)
        root = curves[self._size + self._forest.order[0]]
        rest = {self._forest.order[0]: Curve(root.places, np.zeros_like(root.costs))}
        result = np.empty_like(self._costs)
        for row in self._forest.order:
            after = rest.pop(row)
            for item, before in self._backward(row, partial[row]):
                around = min_plus(before.mirrored(), after, curves[item].places, effort)
                if item < self._size:
                    result[self._entries(item)] = around.costs + curves[item].costs
                else:
                    rest[item - self._size] = around
                after = min_plus(curves[item].mirrored(), after, before.places, effort)
        return np.asarray(result - root.costs.min())


def _span(window: Span) -> Array:
    return np.arange(window[0], window[1] + 1)


def _last_cheapest(places: Array, costs: Array) -> int:
    return int(places[-1 - np.argmin(costs[::-1])])
