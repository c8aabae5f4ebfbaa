"""Evaluating a function of points over a range of ranks. This is all that a worker of an executor runs."""

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...basics import limits
from ...basics.display import number
from ...basics.errors import InputError, OutOfTime
from ...basics.integers import Array, plain
from ...enumeration.questions import listed
from ...model.problem import Problem, terms_of
from ...structure.effort import Effort
from ..costs.arithmetic import finite, signed
from ..costs.evaluation import IS_NAN, checked

GRACE_SECONDS = 0.3
_LATE_SECONDS = 0.05  # for the points that a slow listing held when time ran out
_TIE = 2.0**-47  # the share by which rounding may part equal costs; far within the tolerance of an optimum
_FIRST_ROWS = 16
_ROWS = 16_384  # a block and a function's temporaries then stay in the processor's cache

Entry: TypeAlias = tuple[float, tuple[int, ...]]  # a cost and its point


@dataclass(frozen=True)
class Tally:
    """What some points showed: those that may yet be the best, and the ``box`` of those under a ceiling."""

    seen: int = 0
    complete: bool = True
    leaders: tuple[Entry, ...] = ()
    box: tuple[Array, Array] | None = None

    @property
    def best(self) -> Entry | None:
        """The lexicographically greatest of the points that tie with the least cost."""
        return self.leaders[-1] if self.leaders else None

    def __add__(self, other: "Tally") -> "Tally":
        """The order of adding does not matter."""
        leaders = _leaders(self.leaders + other.leaders)
        box = self.box or other.box
        if self.box and other.box:
            box = np.minimum(self.box[0], other.box[0]), np.maximum(self.box[1], other.box[1])
        return Tally(self.seen + other.seen, self.complete and other.complete, leaders, box)


@dataclass(frozen=True)
class Scan:
    """The search for the least ``sign * function``. The ``deadline`` is wall-clock time, which machines share."""

    problem: Problem
    function: Callable[[Array], ArrayLike]
    sign: int
    deadline: float
    ceiling: float | None = None

    def block_end(self, rank: int) -> int:
        """Return the first cut after a rank.

        The rounding of a vectorised function can depend on the block, so the cuts are the same however the work is
        split. The first blocks are small, so that a few points of a slow function are shared out too.
        """
        rows = min(_ROWS, 1 << max(0, (limits.BLOCK_CELLS // max(1, len(self.problem))).bit_length() - 1))
        size = min(rows, max(_FIRST_ROWS, 1 << max(0, rank.bit_length() - 1)))
        return (rank // size + 1) * size

    def listing(self, start: int = 0, stop: int | None = None) -> "Listing":
        """Return the points of these ranks. The first points of all get a moment even when no time is left."""
        effort = Effort(max(self.deadline - time.time(), 0 if start else GRACE_SECONDS))
        return Listing(lambda: listed(self.problem, _ROWS, start, stop, effort=effort), start, self.block_end)

    def tallies(self, blocks: Iterable[tuple[int, Array]]) -> Iterator[Tally]:
        """Evaluate blocks, each with its first rank. Near the deadline, take only as many rows as should fit."""
        rate = 0.0
        for rank, block in blocks:
            while len(block):
                began, left = time.perf_counter(), self.deadline + _LATE_SECONDS - time.time()
                if rank and left <= 0:
                    yield Tally(complete=False)
                    return
                rows = len(block) if left == math.inf else max(1, int(min(len(block), rate * left / 2)))
                yield self._tally(block[:rows])
                rank, block, rate = rank + rows, block[rows:], rows / max(time.perf_counter() - began, 1e-6)

    def of_ranks(self, start: int = 0, stop: int | None = None) -> Generator[Tally, None, None]:
        yield from self.tallies(listing := self.listing(start, stop))
        yield Tally(complete=listing.complete)

    def run_ranks(self, start: int, stop: int) -> Tally:
        return sum(self.of_ranks(start, stop), Tally())

    def run_block(self, rank: int, block: Array) -> Tally:
        return sum(self.tallies([(rank, block)]), Tally())

    def _tally(self, block: Array) -> Tally:
        def what(k: int) -> str:
            point = terms.point(block[k])
            return f"the objective at ({', '.join(map(number, point[:30]))}{', ...' * (len(point) > 30)})"

        seen, terms = len(block), terms_of(self.problem)
        with np.errstate(divide="ignore", invalid="ignore"):
            result = self.function(terms.block(block).copy())  # the function may change its argument
        costs = checked(result, seen, what, "the objective must return one number for each row of a block")
        if costs.dtype != np.int64 and not (kept := finite(costs)).all():
            for k in np.flatnonzero(costs != costs)[:1].tolist():
                raise InputError(f"{what(k)} {IS_NAN}")
            costs, block = costs[kept], block[kept]
        if not len(costs):
            return Tally(seen)
        costs = signed(costs, self.sign)
        tied = np.flatnonzero(costs <= _tie_limit(plain(costs.min())))[::-1]
        rows = tied[np.unique(costs[tied], return_index=True)[1]].tolist()
        near = block[:0] if self.ceiling is None else block[costs <= self.ceiling]
        box = (near.min(axis=0), near.max(axis=0)) if len(near) else None
        return Tally(seen, True, _leaders((costs.item(row), tuple(block[row].tolist())) for row in rows), box)


def _tie_limit(cost: float) -> float:
    """Return the greatest cost that ties with this one. Whole floats that differ never tie."""
    return cost + min(_TIE * abs(cost), 0.25) if isinstance(cost, float) and abs(cost) < 2**50 else cost


def _leaders(entries: Iterable[Entry]) -> tuple[Entry, ...]:
    """Return the entries that tie with the least, but for those that a later point matches or betters."""
    kept: list[Entry] = []
    for cost, point in sorted(entries):
        if not kept or (cost <= _tie_limit(kept[0][0]) and point > kept[-1][1]):
            kept.append((cost, point))
    return tuple(kept)


class Listing:
    """A stream of blocks, cut anew, each with its first rank. It is ``complete`` once it has ended in time."""

    def __init__(self, stream: Callable[[], Iterator[Array]], rank: int, block_end: Callable[[int], int]) -> None:
        self._stream, self._rank, self._block_end = stream, rank, block_end
        self.complete = False

    def __iter__(self) -> Iterator[tuple[int, Array]]:
        rank = self._rank
        pieces: list[Array] = []
        missing = self._block_end(rank) - rank
        with contextlib.suppress(OutOfTime):
            for block in self._stream():
                while len(block) >= missing:
                    whole = np.concatenate([*pieces, block[:missing]]) if pieces else block[:missing]
                    yield rank, whole
                    rank, pieces, block = rank + len(whole), [], block[missing:]
                    missing = self._block_end(rank) - rank
                if len(block):
                    pieces.append(block)
                    missing -= len(block)
            self.complete = True
        if pieces:
            yield rank, np.concatenate(pieces)
