"""Lawler's partition: what a box holds beside its best point is a few boxes, each with a best point of its own."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, assigned
from ...structure.effort import Effort
from ..optimizer import Optimizer
from ..routes import Optimum

Floors = Callable[[Array], Any]  # the least costs with each variable under, and over, a point's value, or None


@dataclass(frozen=True)
class _Solved:
    lower: Array
    upper: Array
    best: Optimum

    def child(self, variable: int, side: int) -> tuple[Array, Array]:
        """Return the box that agrees with the best point up to a variable, and there lies on one side of it."""
        point, before = self.best.point, slice(variable)
        ends = [assigned(own, before, point[before]) for own in (self.lower, self.upper)]
        ends[side < 0] = assigned(ends[side < 0], variable, point.item(variable) + side)
        return ends[0], ends[1]


def by_partition(
    optimizer: Optimizer, first: Optimum, ceiling: Any, floors: Floors, effort: Effort
) -> Iterator[Optimum]:
    """Yield the points up to a cost. A box is solved only once no point known is as good as it might be."""
    turns = itertools.count(0, -1)  # among equals the latest comes first, as its box is the smallest
    heap: list[tuple[Any, int, int, _Solved, int]] = [(first.cost, 0, 0, _Solved(*optimizer.box, first), 0)]
    while heap and heap[0][0] <= ceiling:
        cost, distance, _, solved, variable = heapq.heappop(heap)
        if not distance:
            yield solved.best
            point = solved.best.point[: len(solved.lower)]
            sides = floors(solved.best.point) or [np.full(len(point), -np.inf)] * 2
            for side, room, least in zip((-1, 1), (solved.lower < point, point < solved.upper), sides, strict=True):
                for i in np.flatnonzero(room).tolist():
                    heapq.heappush(heap, (max(cost, least.item(i)), 1, next(turns), solved, 2 * i + (side > 0)))
            continue
        effort.check()
        box = solved.child(variable // 2, 1 if variable % 2 else -1)
        try:
            best = optimizer.solve(*box, effort)
        except NoPoint:
            continue
        if not best.proved:
            yield replace(best, bound=min(cost, best.bound))
            return
        heapq.heappush(heap, (best.cost, 0, next(turns), _Solved(*box, best), 0))
