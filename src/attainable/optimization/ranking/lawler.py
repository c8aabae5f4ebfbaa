"""Lawler's partition: what a box holds beside its best point is a few boxes, each with a best point of its own."""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics.errors import NoPoint, OutOfTime
from ...basics.integers import Array, assigned
from ...structure.effort import Effort
from ..costs.rounding import tolerance
from ..optimizer import Optimizer
from ..pruning.incumbent import Incumbent, as_float
from ..pruning.lagrangian import Bounded
from ..pruning.methods import PRUNING
from ..pruning.searches.methods import settle
from ..routes import Optimum

_AHEAD = 10  # a box is searched for points that may be among this many next ones, or as many as were given


@dataclass(frozen=True)
class _Rest:
    """The points of a box other than ``point``, split by the first variable in the ``order`` at which they differ."""

    lower: Array
    upper: Array
    point: Array
    order: Array

    def box(self, move: int) -> tuple[Array, Array]:
        place, upward = divmod(move, 2)
        before, variable = self.order[:place], self.order.item(place)
        ends = [assigned(own, before, self.point[before]) for own in (self.lower, self.upper)]
        ends[not upward] = assigned(ends[not upward], variable, self.point.item(variable) + 2 * upward - 1)
        return ends[0], ends[1]


class Partition:
    """The points up to a cost. A box is solved only once no point known is as good as it might be.

    ``root``, for a sum of listed costs, bounds each value, and lets a search stop at a cost.
    """

    def __init__(self, optimizer: Optimizer, first: Optimum, root: Bounded | None, effort: Effort) -> None:
        self._optimizer, self._first, self._root, self._effort = optimizer, first, root, effort
        self._turns = itertools.count(0, -1)  # among equals the latest comes first, as its box is the smallest
        self._solved = [(first.cost, 0, optimizer.box, first)]
        self._open: list[tuple[Any, int, _Rest, int]] = []

    def points(self, ceiling: Any) -> Iterator[Optimum]:
        """If time ends, the last one is the best point known, and is not proved."""
        for given in itertools.count():
            while self._open and (least := self._open[0][0]) <= ceiling:
                if self._solved and self._solved[0][0] <= least:
                    break
                ahead = heapq.nsmallest(count := max(_AHEAD, given), self._solved)
                try:
                    self._search(min(ahead[-1][0], ceiling) if len(ahead) == count else ceiling, ceiling)
                except OutOfTime:
                    if not self._solved:
                        raise
                    yield replace(self._solved[0][-1], bound=least)
                    return
            if not self._solved or self._solved[0][0] > ceiling:
                return
            *_, box, best = heapq.heappop(self._solved)
            yield best
            self._split(box, best)

    def _split(self, box: tuple[Array, Array], best: Optimum) -> None:
        point = best.point[: len(box[0])]
        rooms = np.array([box[0] < point, point < box[1]])
        excess = np.where(rooms, self._excess(best.point)[:, : len(point)], np.inf)
        # The variables that are dear to move come first, so that the boxes that must be solved are small.
        rest = _Rest(*box, point, (-excess.min(axis=0)).argsort(kind="stable"))
        for move in np.flatnonzero(rooms.T[rest.order]).tolist():
            extra = excess.item(move % 2, rest.order[move // 2])
            if extra < math.inf:
                least = self._first.cost + (math.floor(extra) if isinstance(best.cost, int) else extra)
                heapq.heappush(self._open, (max(best.cost, least), next(self._turns), rest, move))

    def _excess(self, point: Array) -> Array:
        """Return by how much, at least, a point with each variable under this one's, or over it, passes the optimum."""
        if not (root := self._root):
            return np.zeros((2, len(point)))
        choices = root.choices
        beyond = choices.values - (point - choices.origin)[choices.owners]
        sides = np.array([choices.least(np.where(side * beyond > 0, root.best, math.inf)) for side in (-1, 1)])
        optimum = as_float(choices.own_cost(self._first.cost + tolerance(self._first.terms)))
        return np.maximum(sides - optimum * (1 + choices.rounding * np.sign(optimum)), 0) * choices.unit

    def _search(self, cutoff: Any, ceiling: Any) -> None:
        """Find the best point of the most promising box, or learn that it costs more than ``cutoff``."""
        self._effort.check()
        least, _, rest, move = heapq.heappop(self._open)
        try:
            best = self._best(box := rest.box(move), least, cutoff)
        except NoPoint:
            return
        if best is None:
            if cutoff < ceiling:
                heapq.heappush(self._open, (cutoff, next(self._turns), rest, move))
            return
        heapq.heappush(self._solved, (best.cost, next(self._turns), box, best))
        if not best.proved:
            raise OutOfTime

    def _best(self, box: tuple[Array, Array], least: Any, cutoff: Any) -> Optimum | None:
        if not (root := self._root):
            return self._optimizer.solve(*box, self._effort)
        choices = root.choices
        own = slice(choices.starts[len(box[0])])
        values, inside = choices.values[own] + choices.origin[choices.owners[own]], np.ones(len(root.best), dtype=bool)
        inside[own] = (box[0][choices.owners[own]] <= values) & (values <= box[1][choices.owners[own]])
        incumbent = Incumbent(choices := choices.keep(inside))
        most, ceiling = incumbent.cutoff, choices.own_cost(cutoff + tolerance(self._first.terms))
        incumbent.cutoff = min(most, ceiling)
        if choices.whole:
            incumbent.raise_bound(choices.own_cost(least))
        settle(choices, incumbent, None, self._effort, root.relaxed)
        if incumbent.point is not None and incumbent.cost <= ceiling:
            return self._optimizer.optimum_at(incumbent.point, PRUNING)
        if ceiling >= most:
            raise NoPoint
        return None
