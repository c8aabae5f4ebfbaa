"""Branch and bound under a rising ceiling: split where the relaxation mixes distant values, and search by labels."""

import contextlib
import heapq
import itertools
import math
from typing import Any

import numpy as np

from ....basics.errors import NoPoint
from ....structure.effort import Effort
from ..incumbent import Incumbent, as_float
from ..lagrangian import Bounded
from .label_setting import Labels
from .splitting import by_count, dive, halves, least_bound

_FIRST_COUNT = 64
_GROWTH = 2
_NODE_WORK = 20_000
_FIRST_DIVE = 2_000_000
_DIVE_GROWTH = 8
_WIDTHS = (200, 5_000, 150_000)
_ANY_WIDTHS = (60, 600, 6_000)  # where any point will do, a split is cheaper than very many labels
_GOOD_SPLIT = 0.1  # the share of the gap that a split must close to go before more labels
_WIDEST_VARIABLE = 500
_LOG_POINTS = 6.0
_QUEUED_VALUES = 5_000_000
_NODE_VALUES = 200  # a node's own memory, in values


class Branching:
    """A search over choices in which every variable is listed."""

    def __init__(self, root: Bounded, incumbent: Incumbent, effort: Effort) -> None:
        self._root, self._incumbent, self._effort = root, incumbent, effort
        self._next_dive = effort.spent + _FIRST_DIVE

    def run(self) -> None:
        """Search until the incumbent is settled."""
        incumbent, root = self._incumbent, self._root
        while not incumbent.settled:
            ceiling = incumbent.cutoff
            if not incumbent.any_point:
                ceiling = min(ceiling, self._next_ceiling(root, incumbent.bound))
            with contextlib.suppress(NoPoint):
                self._round(root.under(ceiling), ceiling)
            incumbent.raise_bound(incumbent.after(min(ceiling, incumbent.cutoff)))

    def _round(self, root: Bounded, ceiling: Any) -> None:
        """Offer the best point of interest that costs ``ceiling`` or less, if there is one.

        The node of least bound is next, except that a full queue sends new nodes to a stack, which is emptied first.
        """
        incumbent, serial = self._incumbent, itertools.count()
        queue: list[tuple[float, int, Bounded]] = []
        stack, held = [(root.bound, 0, root)], 0
        while (stack or queue) and not incumbent.settled:
            if stack:
                bound, _, node = stack.pop()
            else:
                bound, _, node = heapq.heappop(queue)
                held -= len(node.best) + _NODE_VALUES
                incumbent.raise_bound(min(bound, ceiling, incumbent.cutoff))
            if bound > min(ceiling, incumbent.cutoff):
                continue
            self._effort.charge(_NODE_WORK)
            if self._effort.spent > self._next_dive:
                # The rounds find no point until the ceiling has passed the optimum, and time may run out before.
                dive(self._root, incumbent, self._effort)
                self._next_dive = _DIVE_GROWTH * self._effort.spent
            for child_bound, child in self._children(node, bound, ceiling):
                if held < _QUEUED_VALUES:
                    held += len(child.best) + _NODE_VALUES
                    heapq.heappush(queue, (child_bound, -next(serial), child))
                else:
                    stack.append((child_bound, 0, child))

    def _children(self, node: Bounded, bound: Any, ceiling: Any) -> list[tuple[Any, Bounded]]:
        """Return what is left of a node after a search by labels or a split. The part of least bound comes last."""
        incumbent, effort, children = self._incumbent, self._effort, None
        try:
            node = node.under(ceiling := min(ceiling, incumbent.cutoff))
            # Where the relaxation is nearly a point, the best one is close to the bound, however high the ceiling.
            nearly = node.relaxed.nearly_whole
            local = min(ceiling, self._next_ceiling(node, bound)) if nearly else ceiling
            near = node.under(local)
            promising = near.choices.sizes.max() <= _WIDEST_VARIABLE and (nearly or _few(near, local))
            for width in (_ANY_WIDTHS if incumbent.any_point else _WIDTHS) if promising else ():
                # Any point is welcome at the first try, even one that passes the local ceiling.
                lost = self._search(near, ceiling if incumbent.any_point and width == _ANY_WIDTHS[0] else local, width)
                bound = max(bound, min(lost, incumbent.after(local)))
                if bound > (ceiling := min(ceiling, incumbent.cutoff)):
                    return []
                if lost > local:
                    return [(bound, node)]
                node, local = node.under(ceiling), min(local, ceiling)
                if children is None:
                    good = node.bound + _GOOD_SPLIT * max(as_float(local) - node.bound, 0)
                    children, counts = halves(node, ceiling, effort), by_count(node, ceiling, effort)
                    children = counts if least_bound(counts) > max(least_bound(children), node.bound) else children
                    if least_bound(children) > good:
                        break
        except NoPoint:
            return []
        children = halves(node, ceiling, effort) if children is None else children
        return [(max(bound, child.bound), child) for child in children]

    def _next_ceiling(self, node: Bounded, bound: Any) -> Any:
        """Return a ceiling that keeps some times as many values as a bound that is already proved."""
        count = int(np.count_nonzero(node.best <= as_float(bound))) - len(node.choices)
        ceiling = max(node.ceiling(max(_FIRST_COUNT, _GROWTH * count)), bound)
        return max(math.floor(ceiling), math.ceil(bound)) if self._incumbent.whole and ceiling < math.inf else ceiling

    def _search(self, node: Bounded, ceiling: Any, width: int) -> float:
        """Return a bound on the points under the ceiling that were passed over."""
        try:
            return Labels(node.under(ceiling), ceiling, width, self._effort).search(self._incumbent)
        except NoPoint:
            return math.inf  # which says nothing about the points above this ceiling


def _few(node: Bounded, ceiling: Any) -> bool:
    """Tell by a Chernoff bound whether the gap holds so few points that labels do better than a split."""
    choices = node.choices
    if choices.sizes.max() == 1:
        return True
    shares = node.excess / max(as_float(ceiling) - node.bound, node.excess.max(), 1e-300)
    rates = np.array([1.0, 2, 4, 8, 16, 32])
    counts = np.log(np.add.reduceat(np.exp(-shares[:, None] * rates), choices.starts[:-1])).sum(axis=0) + rates
    return bool(counts.min() <= _LOG_POINTS)
