"""Points that are few enough to be found in any order, held and sorted."""

import bisect
from collections.abc import Iterable, Iterator

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, pack
from ...structure.effort import WORK_PER_SECOND, Effort
from ...structure.system import System
from ..space import Frame, RankedSpace


def sorting_work(system: System, count: int) -> float:
    """Return the work of storing so many points of a reduced system, or raise ``GaveUp`` if they do not fit."""
    narrow = Frame.plain(system).narrow
    cell = 50 if narrow is object else narrow.itemsize
    if count * (3 * cell * len(system) + 32) > limits.SERIES_BYTES:
        raise GaveUp(f"sorting the points would take more than {limits.SERIES_BYTES:,} bytes")
    return count * (4 + len(system) * (2 if narrow is object else 0.2))


class Stored(RankedSpace):
    """The points of a reduced system, from blocks that hold each once. Raises ``NoPoint`` and ``GaveUp``."""

    def __init__(self, system: System, blocks: Iterable[Array], effort: Effort) -> None:
        narrow, self._dtype, self.count = Frame.plain(system).narrow, system.upper.dtype, 0
        held, keys, work = [], [], 0.0
        for block in blocks:
            self.count += len(block)
            work = sorting_work(system, self.count)
            effort.charge(work * len(block) / self.count)
            held.append(block.astype(narrow, copy=False))
            keys.append(_keys(block, system))
        if not held:
            raise NoPoint
        if work / WORK_PER_SECOND > effort.left + 0.2:  # a sort cannot be interrupted
            raise GaveUp("sorting the points would pass the time limit")
        words = np.concatenate(keys, axis=1)
        order = words[-1].argsort()
        for word in words[-2::-1]:
            order = order[word[order].argsort(kind="stable")]
        self._points = np.concatenate(held).take(order, axis=0)

    def unrank(self, ranks: Array) -> Array:
        return self._points[pack(ranks)].astype(self._dtype)

    def rank(self, point: Array) -> int:
        return bisect.bisect_left(range(self.count), point.tolist(), key=lambda row: self._points[row].tolist())

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        for top in range(0 if first is None else self.rank(first), self.count, size):
            block = frame.restore(self._points[top : top + size].astype(self._dtype))
            yield np.ascontiguousarray(block, dtype=frame.dtype)


def _keys(block: Array, system: System) -> Array:
    """Return words that have the values as their digits, the first variable's foremost."""
    words, room = [np.zeros(len(block), dtype=system.upper.dtype)], 2**62
    for column, width in zip(block.T, system.upper.tolist(), strict=True):
        if not (room := room // (width + 1)) and system.upper.dtype != object:
            words.append(0 * words[0])
            room = 2**62 // (width + 1)
        words[-1] *= width + 1
        words[-1] += column.astype(system.upper.dtype)
    return np.array(words)
