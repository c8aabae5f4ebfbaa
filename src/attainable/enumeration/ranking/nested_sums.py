"""The points of nested sums, numbered by the polynomials that count each sum. The order of variables is no matter."""

import numpy as np

from ...basics.integers import Array, offsets
from ...structure.effort import Effort
from ..counting import power_series as series
from ..counting.sum_polynomials import Plan
from ..space import Space


class Nested(Space):
    """A forest whose variables start at 0. Raises ``NoPoint``."""

    def __init__(self, plan: Plan, effort: Effort) -> None:
        self._plan, self._effort, self._widths = plan, effort, plan.forest.system.upper
        self.count = plan.count(effort)
        self._before = [offsets(root.counts) for root in plan.roots]  # how many points of a tree have a lower sum

    def unrank(self, ranks: Array) -> Array:
        columns = np.empty((len(self._widths), len(ranks)), dtype=self._widths.dtype)
        ranks = ranks.astype(series.dtype_of(self.count.bit_length()))
        pending = []
        for root, before in zip(self._plan.roots, self._before, strict=True):
            own, ranks = (ranks % before.item(-1)).astype(before.dtype), ranks // before.item(-1)
            sums = before.searchsorted(own, "right") - 1
            pending.append((root, sums, own - before[sums]))
        while pending:
            node, sums, ranks = pending.pop()
            pending += node.choose(sums, ranks, columns, self._effort)
        return np.where(self._plan.mirrored, self._widths - columns.T, columns.T)
