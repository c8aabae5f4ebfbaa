"""The points of nested sums, numbered by the polynomials that count each sum. The order of variables is no matter."""

import math
from functools import cached_property

import numpy as np

from ...basics.integers import Array, offsets
from ...structure.forest import Forest
from ..space import Space
from . import series
from .polynomials import cheaper_plan


class Nested(Space):
    """A forest whose variables start at 0. Raises ``NoPoint``, and ``LimitError`` before any polynomial is computed."""

    planned = True

    def __init__(self, forest: Forest) -> None:
        self._widths = forest.system.upper
        self._plan = cheaper_plan(forest)

    @property
    def work(self) -> int:
        return self._plan.work

    @cached_property
    def _before(self) -> list[Array]:
        """For each tree, how many of its points have a sum below each one."""
        self._plan.compute()
        return [offsets(root.counts) for root in self._plan.roots]

    @property
    def count(self) -> int:
        return math.prod(before.item(-1) for before in self._before)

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
            pending += node.choose(sums, ranks, columns)
        return np.where(self._plan.mirrored, self._widths - columns.T, columns.T)
