"""Branch and bound under a rising ceiling: split where the relaxation mixes distant values, and search by labels."""

import contextlib
import heapq
import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.effort import Effort
from ...model.errors import NoPoint
from .bounding import Bounded, bounded
from .choices import Choices
from .incumbent import Incumbent, as_float
from .labels import Labels

_FIRST_COUNT = 32
_GROWTH = 3
_WIDTHS = (200, 2_000, 20_000)
_WIDEST_VARIABLE = 500
_DOUBT = 2.0
_LOG_POINTS = 12.0
_QUEUED_VALUES = 5_000_000
_NODE_VALUES = 200  # a node's own memory, in values


class Branching:
    """A search that can be resumed, over choices in which every variable is listed."""

    def __init__(self, root: Bounded, incumbent: Incumbent, effort: Effort) -> None:
        self._root, self._incumbent, self._effort = root, incumbent, effort
        self._steps = self._rounds()

    def advance(self, seconds: float) -> None:
        """Search for about so long, or until the incumbent is settled. Raises ``OutOfTime`` at the effort's end."""
        end = time.monotonic() + seconds
        for _ in self._steps:
            self._effort.check()
            if time.monotonic() >= end:
                with contextlib.suppress(NoPoint):
                    self._dive()
                return

    def _rounds(self) -> Iterator[None]:
        incumbent, count = self._incumbent, _FIRST_COUNT
        while not incumbent.settled:
            ceiling: Any = self._root.ceiling(count)
            count *= _GROWTH
            if ceiling >= incumbent.cutoff:
                ceiling = incumbent.cutoff
            elif incumbent.whole:
                ceiling = math.floor(ceiling)
            if ceiling >= incumbent.bound:
                with contextlib.suppress(NoPoint):
                    yield from self._round(self._root.under(ceiling), ceiling)
                incumbent.exclude(min(ceiling, incumbent.cutoff))

    def _round(self, root: Bounded, ceiling: Any) -> Iterator[None]:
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
            if bound > as_float(min(ceiling, incumbent.cutoff)):
                continue
            yield
            for child_bound, child in self._children(node, bound, ceiling):
                if held < _QUEUED_VALUES:
                    held += len(child.best) + _NODE_VALUES
                    heapq.heappush(queue, (child_bound, -next(serial), child))
                else:
                    stack.append((child_bound, 0, child))

    def _children(self, node: Bounded, bound: float, ceiling: Any) -> list[tuple[float, Bounded]]:
        """Settle a node by labels, or split it. The child of lesser bound comes last."""
        try:
            node = node.under(ceiling := min(ceiling, self._incumbent.cutoff))
            if _suits_labels(node, ceiling):
                for width in _WIDTHS:
                    bound = max(bound, Labels(node, ceiling, self._effort).search(ceiling, width, self._incumbent))
                    if bound > as_float(ceiling := min(ceiling, self._incumbent.cutoff)):
                        return []
                    node = node.under(ceiling)
        except NoPoint:
            return []
        return [(max(bound, child.bound), child) for child in self._halves(node, ceiling)]

    def _halves(self, node: Bounded, ceiling: Any) -> list[Bounded]:
        children = []
        for half in _split(node):
            with contextlib.suppress(NoPoint):
                children.append(bounded(half, self._effort, node.relaxed).under(ceiling))
        return sorted(children, key=lambda child: -child.bound)

    def _dive(self) -> None:
        """Look for a good point, since the rounds find none until the ceiling has passed the optimum."""
        incumbent, node = self._incumbent, self._root.under(self._incumbent.cutoff)
        for _ in range(4 * len(node.choices.rows) + 8):
            if node.relaxed.doubt.max(initial=0) <= _DOUBT or not (children := self._halves(node, incumbent.cutoff)):
                break
            node = children[-1]
        for count in (4, 16):
            ceiling = min(node.ceiling(count * len(node.choices)), as_float(incumbent.cutoff))
            Labels(node.under(ceiling), ceiling, self._effort).search(incumbent.cutoff, _WIDTHS[0], incumbent)
            if incumbent.point is not None:
                break


def _suits_labels(node: Bounded, ceiling: Any) -> bool:
    """Tell whether labels are likely to do better than a split."""
    choices = node.choices
    if choices.sizes.max() > _WIDEST_VARIABLE:
        return False
    if choices.sizes.max() == 1 or node.relaxed.doubt.max() <= _DOUBT:
        return True
    # A Chernoff bound on the number of points within the gap.
    shares = node.excess / max(as_float(ceiling) - node.bound, node.excess.max(), 1e-300)
    rates = np.array([1.0, 2, 4, 8, 16, 32])
    counts = np.log(np.add.reduceat(np.exp(-shares[:, None] * rates), choices.starts[:-1])).sum(axis=0) + rates
    return bool(counts.min() <= _LOG_POINTS)


def _split(node: Bounded) -> list[Choices]:
    """Cut the most doubtful variable at the relaxation's value, or else the widest in the middle."""
    choices, relaxed = node.choices, node.relaxed
    if choices.sizes.max() == 1:
        return [choices]
    doubt = np.where((choices.lower < relaxed.point) & (relaxed.point < choices.upper), relaxed.doubt, 0)
    doubt[choices.sizes == 1] = 0
    if doubt.max() > 1e-6:
        variable = int(doubt.argmax())
        place = np.searchsorted(choices.reals[choices.entries(variable)], relaxed.point[variable])
    else:
        variable = int(choices.sizes.argmax())
        place = choices.sizes[variable] // 2
    own = choices.values[choices.entries(variable)]
    cut = own[min(max(place, 1), len(own) - 1)]
    return [choices.between(variable, own[0], cut - 1), choices.between(variable, cut, own[-1])]
