"""Evaluating a function of points over a range of ranks. This is all that a worker of an executor runs."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array
from ...enumeration import blocks
from ...model.problem import Problem
from ..costs.arithmetic import finite, signed
from ..costs.evaluation import IS_NAN, checked

_FIRST_ROWS = 16
_ROWS = 16_384  # a block and a function's temporaries then stay in the processor's cache


@dataclass(frozen=True)
class Tally:
    """What some points showed: the best as ``(cost, point)``, and the ``box`` of those under a ceiling."""

    seen: int = 0
    complete: bool = True
    best: tuple[Any, tuple[int, ...]] | None = None
    box: tuple[Array, Array] | None = None

    def __add__(self, other: "Tally") -> "Tally":
        """The order of adding does not matter: a tie goes to the lexicographically greater point."""
        best = max(filter(None, (self.best, other.best)), key=lambda pair: (-pair[0], pair[1]), default=None)
        box = self.box or other.box
        if self.box and other.box:
            box = np.minimum(self.box[0], other.box[0]), np.maximum(self.box[1], other.box[1])
        return Tally(self.seen + other.seen, self.complete and other.complete, best, box)


@dataclass(frozen=True)
class Scan:
    """The search for the least ``sign * function``. The ``deadline`` is wall-clock time, which machines share."""

    problem: Problem
    function: Callable[[Array], Any]
    sign: int
    deadline: float
    ceiling: Any = None

    def block_end(self, rank: int) -> int:
        """Return the first cut after a rank.

        The rounding of a vectorised function can depend on the block, so the cuts are the same however the work is
        split. The first blocks are small, which shows how slow the function is before much time is spent.
        """
        rows = min(_ROWS, 1 << max(0, (limits.BLOCK_CELLS // max(1, len(self.problem))).bit_length() - 1))
        size = min(rows, max(_FIRST_ROWS, 1 << max(0, rank.bit_length() - 1)))
        return (rank // size + 1) * size

    def tallies(self, start: int, stop: int | None) -> Iterator[Tally]:
        """Yield a tally for each block. The first block of all is evaluated whatever the time."""
        if start and time.time() >= self.deadline:
            yield Tally(complete=False)
            return
        source = _Rows(blocks(self.problem, size=_ROWS, start=start, stop=stop))
        rank, affordable = start, math.inf if self.deadline == math.inf else _FIRST_ROWS
        while (block := source.take(int(min(self.block_end(rank) - rank, affordable)))) is not None:
            began = time.time()
            if rank >= _FIRST_ROWS and began >= self.deadline:
                yield Tally(complete=False)
                return
            yield self._tally(block)
            rank, now = rank + len(block), time.time()
            affordable = max(_FIRST_ROWS, (self.deadline - now) * len(block) / max(now - began, 1e-6))

    def run(self, start: int, stop: int) -> Tally:
        return sum(self.tallies(start, stop), Tally())

    def _tally(self, block: Array) -> Tally:
        def what(k: int) -> str:
            return (
                f"the objective at ({', '.join(map(number, block[k, :30].tolist()))}{', ...' * (block.shape[1] > 30)})"
            )

        seen = len(block)
        with np.errstate(divide="ignore", invalid="ignore"):
            result = self.function(block.copy())  # the function may change its argument
        costs = checked(result, seen, what, "the objective must return one number for each row of a block")
        if costs.dtype != np.int64 and not (kept := finite(costs)).all():
            for k in np.flatnonzero(costs != costs)[:1].tolist():
                raise InputError(f"{what(k)} {IS_NAN}")
            costs, block = costs[kept], block[kept]
        if not len(costs):
            return Tally(seen)
        costs = signed(costs, self.sign)
        row = np.flatnonzero(costs == costs.min())[-1]
        near = block[:0] if self.ceiling is None else block[costs <= self.ceiling]
        box = (near.min(axis=0), near.max(axis=0)) if len(near) else None
        return Tally(seen, True, (costs.item(row), tuple(block[row].tolist())), box)


class _Rows:
    """A stream of blocks, cut anew."""

    def __init__(self, stream: Iterator[Array]) -> None:
        self._stream = stream
        self._rest: Array | None = None

    def take(self, size: int) -> Array | None:
        """Return the next rows, fewer than ``size`` only at the end, and None after it."""
        pieces = []
        while size and (block := next(self._stream, None) if self._rest is None else self._rest) is not None:
            pieces.append(block[:size])
            self._rest = block[size:] if size < len(block) else None
            size -= len(pieces[-1])
        return np.concatenate(pieces) if len(pieces) > 1 else next(iter(pieces), None)
