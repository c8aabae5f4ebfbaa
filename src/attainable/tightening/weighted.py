"""One weighted sum with gaps, by the sets of its partial sums."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..model import domain, limits
from ..model.domain import Domain
from ..model.effort import Effort
from ..model.errors import NoPoint
from ..model.integers import Array, ceil_div, pack
from ..model.system import System
from . import bit_sets
from .fringes import fringe_length, values_by_fringes
from .propagation import narrowed

_BITS_PER_UNIT = 1000  # bit operations in one unit of an effort's budget
_SHORT = 100_000  # sets of this many bits take less time than the search for their fringes
_LONGEST_FRINGE = 20_000_000


class WeightedSum:
    """The single row of a snapped, computable system, as ``least <= sum(weights * y) <= most`` with y from 0 up.

    The set of sums that a run of variables may contribute follows from the set for a longer run, by taking off
    all that the other variables can add. Halving the runs gives each variable's set in O(n log n) shifts.
    """

    def __init__(self, system: System, effort: Effort) -> None:
        rows = system.rows
        weights = np.zeros(len(system), dtype=rows.weights.dtype)
        weights[rows.columns] = rows.weights
        low, high = (ends.item() for ends in rows.reach(system.lower, system.upper))
        self._least, self._most = rows.lower.item() - low, rows.upper.item() - low
        from_above = high - rows.lower.item() < self._most  # counting down from the top makes shorter sets
        if from_above:
            self._least, self._most = high - rows.upper.item(), high - rows.lower.item()
        down = (weights < 0) != from_above
        self._system, self._effort = system, effort
        self._signs = np.where(down, -1, 1).tolist()
        self._origins = np.where(down, system.upper, system.lower).tolist()
        self._weights = np.abs(weights).tolist()
        self._widths = (system.upper - system.lower).tolist()
        self._domains = [
            domain.stretched(system.domain(i), -sign * origin, sign) if i in system.values else domain.between(0, width)
            for i, (sign, origin, width) in enumerate(zip(self._signs, self._origins, self._widths, strict=True))
        ]

    def is_loose(self) -> bool:
        """Tell whether the box is attained because no move of one variable can jump over the row's range."""
        return self._jump <= self._most - self._least + 1 and narrowed(self._system) is None

    @cached_property
    def _jump(self) -> int:
        return int(max(w * _largest_jump(values) for w, values in zip(self._weights, self._domains, strict=True)))

    def by_fringes(self) -> list[Domain] | None:
        """Return the attainable values of each variable, if the total is large beside the weights."""
        longest = min(self._most // 4, _LONGEST_FRINGE)
        if self._most < _SHORT or self._jump > longest or not self._effort.spend(100 * longest // _BITS_PER_UNIT):
            return None
        length = fringe_length(self._weights, self._domains, self._jump, longest)
        if length is None or not self._pay(length):
            return None
        sets = list(values_by_fringes(self._weights, self._domains, self._least, self._most, length, self._effort))
        if not all(sets):
            raise NoPoint
        return list(map(domain.stretched, sets, self._origins, self._signs))

    def is_affordable(self) -> bool:
        """Tell whether the sets fit the limits, and take their work from the effort's budget if so."""
        return self._pay(self._most)

    def _pay(self, bits: int) -> bool:
        depth, shifts = len(self._weights).bit_length(), sum(map(bit_sets.shifts, self._domains))
        work = 3 * shifts * bits
        return (
            bits * (depth + 12) <= limits.PARTIAL_SUM_BITS
            and work <= limits.PARTIAL_SUM_WORK
            and self._effort.spend(work // _BITS_PER_UNIT + 10 * depth * shifts)
        )

    def loose_point(self) -> Array:
        """Return a point of a loose sum, by raising one variable after another until the range is reached."""
        chosen, missing = [], self._least
        for weight, values, width in zip(self._weights, self._domains, self._widths, strict=True):
            needed = min(ceil_div(missing, weight), width) if missing > 0 else 0
            chosen.append(domain.ends(domain.clipped(values, needed, width))[0] if needed else 0)
            missing -= weight * chosen[-1]
        return self._restored(chosen)

    def values(self) -> Iterator[Array]:
        """Yield the attainable values of each variable in turn, in increasing order."""
        pending = [(0, len(self._weights), self._window())]
        while pending:
            first, stop, sums = pending.pop()
            if stop - first == 1:
                found = self._own_values(first, sums).astype(self._system.lower.dtype)
                yield (self._origins[first] + self._signs[first] * found)[:: self._signs[first]]
                continue
            left, right = range(first, (first + stop) // 2), range((first + stop) // 2, stop)
            pending += [
                (run.start, run.stop, self._share(sums, run, rest)) for run, rest in [(right, left), (left, right)]
            ]

    def point(self) -> Array:
        chosen: list[int] = []

        def choose(run: range, sums: int) -> int:
            if len(run) == 1:
                chosen.append(int(self._own_values(run.start, sums)[0]))
                return int(self._weights[run.start] * chosen[-1])
            left, right = run[: len(run) // 2], run[len(run) // 2 :]
            taken = choose(left, self._share(sums, left, right))
            return taken + choose(right, sums >> taken)

        choose(range(len(self._weights)), self._window())
        return self._restored(chosen)

    def _restored(self, chosen: list[int]) -> Array:
        return pack(origin + sign * y for origin, sign, y in zip(self._origins, self._signs, chosen, strict=True))

    def _window(self) -> int:
        return int(((1 << (self._most - self._least + 1)) - 1) << self._least)

    def _share(self, sums: int, run: range, rest: range) -> int:
        """Return the sums that ``run`` may contribute, if with ``rest`` it must reach one of ``sums``."""
        reach = sum(self._weights[i] * self._widths[i] for i in (*run, *rest))
        for i in rest:
            self._effort.check()
            sums = bit_sets.moved(sums, self._weights[i], self._domains[i])
            reach -= self._weights[i] * self._widths[i]
            if sums.bit_length() > 2 * reach or i == rest[-1]:
                sums &= (2 << min(reach, self._most)) - 1
        return sums

    def _own_values(self, i: int, sums: int) -> Array:
        bits = bit_sets.multiples(sums, self._weights[i])
        pieces = domain.pieces(domain.clipped(self._domains[i], 0, len(bits) - 1))
        found = np.concatenate([np.flatnonzero(bits[r.start : r.stop : r.step]) * r.step + r.start for r in pieces])
        if not len(found):
            raise NoPoint
        return found


def _largest_jump(values: Domain) -> int:
    pieces = domain.pieces(values)
    inside = (piece.step for piece in pieces if piece[0] < piece[-1])
    return max([0, *inside, *(after[0] - before[-1] for before, after in pairwise(pieces))])
