"""The points of one plain sum."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, dtype_for, pack
from ...structure.effort import Effort
from ..counting.inclusion_exclusion import ONE_SUM, Numerator
from ..listing.tree_blocks import Ramp, Table, list_tree, table_cut
from ..space import Frame, RankedSpace
from .suffixes import SUFFIXES, Suffixes

_FREED = (0, 1, 4, 16, 64)  # how many of the leading zeros each attempt lets move


def ranking_work(numerator: Numerator, size: int) -> float:
    """Return the work of counting a sum and of unranking so many of its points. It is infinite past the limits."""
    return ONE_SUM.least_work(numerator) + SUFFIXES.least_work(Suffixes(numerator, size))


class OneSum(RankedSpace):
    """``least <= sum(y) <= most`` for ``0 <= y <= widths``, which must have a point.

    A range of totals becomes one total by a last, hidden variable that takes up the difference. The space is its own
    tree: a node is what remains of the total, less the least that can remain on its level.
    """

    def __init__(self, widths: Sequence[int], least: int, most: int, effort: Effort | None = None) -> None:
        self._shown, self._total = len(widths), most
        self._effort = Effort(effort.left if effort else None)  # the planner has paid for the work
        self._widths = [min(width, most) for width in widths] + [most - least] * (least < most)
        self.depth = len(self._widths)
        before = [0, *itertools.accumulate(self._widths)]
        self._floors = [max(0, most - used) for used in before]
        self._ceilings = [min(most, before[-1] - used) for used in before]
        self._dtype = dtype_for(most)
        # Taking each variable from its width reverses the order, and leaves the slack to be shared out.
        self._slack = before[-1] - most
        self._smaller = min(most, self._slack)

    @cached_property
    def _numerator(self) -> Numerator:
        return Numerator(self._widths, self._smaller)

    @cached_property
    def count(self) -> int:
        self._require(0)
        return ONE_SUM.answer(self._numerator, self._effort)

    def _require(self, size: int) -> None:
        if (ranking_work(self._numerator, size) if size else ONE_SUM.least_work(self._numerator)) == math.inf:
            raise GaveUp(
                f"the series that counts the points takes more than {limits.SERIES_WORK:,} additions "
                f"or {limits.SERIES_BYTES:,} bytes"
            )

    def point(self, index: int) -> Array | None:
        """The first points all begin with the same zeros, and counting what follows those is far less work."""
        zeros = min(self._ceilings.count(self._total), self._shown) - 1
        for freed in _FREED:
            if 2 * freed < zeros and index < (tail := self._after(zeros - freed)).count:
                return pack([0] * (zeros - freed) + tail.unrank(pack([index]))[0].tolist())
        self._require(1)  # a refusal must not wait for the count
        return super().point(index)

    def _after(self, zeros: int) -> "OneSum":
        """Return the ways to go on after so many zeros."""
        hidden = sum(self._widths[self._shown :])
        return OneSum(self._widths[zeros : self._shown], self._total - hidden, self._total, self._effort)

    def unrank(self, ranks: Array) -> Array:
        dtype, along = SUFFIXES.answer(Suffixes(self._numerator, len(ranks)), self._effort)
        if mirrored := self._slack < self._total:
            ranks = self.count - 1 - ranks.astype(dtype_for(self.count))
        ranks = ranks.astype(dtype)
        columns = np.empty((self.depth, len(ranks)), dtype=self._dtype)
        left = np.full(len(ranks), self._smaller, dtype=dtype_for(self._smaller))
        for level, suffix in enumerate(along(left, self._effort)):
            self._effort.check()
            values, ranks = suffix.choose(left, ranks)
            columns[level] = values
            left -= values
        columns[-1] = left
        return (np.array(self._widths, dtype=self._dtype) - columns.T if mirrored else columns.T)[:, : self._shown]

    def rank(self, point: Array) -> int:
        values = self._completed(point).tolist()
        if zeros := next((i for i in range(self._shown) if values[i]), self._shown - 1):
            return self._after(zeros).rank(point[zeros:])
        if mirrored := self._slack < self._total:
            values = [width - value for width, value in zip(self._widths, values, strict=True)]
        left = np.full(1, self._smaller, dtype=dtype_for(self._smaller))
        self._require(1)
        before, (_, along) = 0, SUFFIXES.answer(Suffixes(self._numerator, 1), self._effort)
        for value, suffix in zip(values, along(left, self._effort), strict=False):
            self._effort.check()
            before += suffix.at(left).item() - suffix.at(left - value).item()
            left -= value
        return self.count - 1 - before if mirrored else before

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        frame = frame.after(lambda points: points[..., : self._shown])
        cut, sizes = table_cut(self, frame)
        tails = Ramp(self, frame, size) if cut > self.depth - 2 >= 0 else Table(self, frame, cut, sizes)
        return list_tree(self, tails, frame, size, None if first is None else self._completed(first))

    def _completed(self, point: Array) -> Array:
        values = point.tolist()
        return pack([*values, self._total - sum(values)][: self.depth])

    def breadth(self, level: int) -> int:
        return self._ceilings[level] - self._floors[level] + 1

    def branch(self, level: int, nodes: Array) -> tuple[Array, Array]:
        left = nodes.astype(self._dtype, copy=False) + self._floors[level]
        least = np.maximum(left - self._ceilings[level + 1], 0)
        return least, np.minimum(left, self._widths[level]) - least + 1

    def follow(self, level: int, nodes: Array, edges: Array) -> tuple[Array, Array]:
        return edges, nodes - edges + (self._floors[level] - self._floors[level + 1])

    def edge(self, level: int, node: int, value: int) -> int:
        return value
