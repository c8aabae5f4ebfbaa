"""What each term of a weighted sum can contribute, when the sum must lie in a set of bits."""

import operator
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array
from ...structure.effort import Effort
from . import bit_sets

BITS_PER_UNIT = 1000  # bit operations in one unit of an effort's budget


class Terms:
    """The terms ``weights[i] * y[i]``, with positive weights and each ``y[i]`` in a domain that starts at 0.

    The set of sums that a run of terms may contribute follows from the set for a longer run, by taking off all that
    the other terms can add. Halving the runs gives each term's set in O(n log n) shifts.
    """

    def __init__(self, weights: Sequence[int], domains: Sequence[Domain]) -> None:
        self.weights, self.domains = weights, domains
        self.widths = [integer_sets.ends(values)[1] for values in domains]

    def work(self, bits: int) -> int | None:
        """Return the work on sets of this length, or None if they are past the limits."""
        depth, shifts = len(self.weights).bit_length(), sum(map(bit_sets.shifts, self.domains))
        operations = 3 * shifts * bits
        if bits * (depth + 12) > limits.PARTIAL_SUM_BITS or operations > limits.PARTIAL_SUM_WORK:
            return None
        return operations // BITS_PER_UNIT + 10 * depth * shifts

    def pay(self, bits: int, effort: Effort) -> None:
        if (work := self.work(bits)) is None:
            raise GaveUp("the sets of sums are too long")
        effort.charge(work)

    def added(self, sums: int, terms: Sequence[int], length: int, effort: Effort) -> int:
        """Return the sums below ``length`` that these terms can make of ``sums``."""
        mask = (1 << length) - 1
        for i in terms:
            if self.weights[i] < length:
                values = integer_sets.clipped(self.domains[i], 0, length // self.weights[i])
                sums = bit_sets.moved(sums, self.weights[i], values, effort, operator.lshift) & mask
        return sums & mask

    def values(self, wanted: int, effort: Effort) -> Iterator[Array]:
        """Yield, for each y in turn, the increasing values with which the sum can be a ``wanted`` one."""
        pending = [(range(len(self.weights)), wanted)]
        while pending:
            run, sums = pending.pop()
            if len(run) == 1:
                yield self._own_values(run.start, sums)
                continue
            left, right = bit_sets.halves(run)
            pending += [(right, self._share(sums, right, left, effort)), (left, self._share(sums, left, right, effort))]

    def point(self, wanted: int, effort: Effort) -> list[int]:
        """Return some y whose sum is a ``wanted`` one."""
        chosen: list[int] = []

        def choose(run: range, sums: int) -> int:
            if len(run) == 1:
                chosen.append(int(self._own_values(run.start, sums)[0]))
                return self.weights[run.start] * chosen[-1]
            left, right = bit_sets.halves(run)
            taken = choose(left, self._share(sums, left, right, effort))
            return taken + choose(right, sums >> taken)

        choose(range(len(self.weights)), wanted)
        return chosen

    def _share(self, sums: int, run: range, rest: range, effort: Effort) -> int:
        """Return the sums that ``run`` may contribute, if with ``rest`` it must reach one of ``sums``."""
        reach = sum(self.weights[i] * self.widths[i] for i in (*run, *rest))
        for i in rest:
            sums = bit_sets.moved(sums, self.weights[i], self.domains[i], effort)
            reach -= self.weights[i] * self.widths[i]
            if sums.bit_length() > (reach if i == rest[-1] else 2 * reach):
                sums &= (2 << reach) - 1
        return sums

    def _own_values(self, i: int, sums: int) -> Array:
        bits = bit_sets.multiples(sums, self.weights[i])
        pieces = integer_sets.pieces(integer_sets.clipped(self.domains[i], 0, len(bits) - 1))
        found = np.concatenate([np.flatnonzero(bits[r.start : r.stop : r.step]) * r.step + r.start for r in pieces])
        if not len(found):
            raise NoPoint
        return found


def largest_jump(values: Domain) -> int:
    pieces = integer_sets.pieces(values)
    inside = (piece.step for piece in pieces if piece[0] < piece[-1])
    return max([0, *inside, *(after[0] - before[-1] for before, after in pairwise(pieces))])
