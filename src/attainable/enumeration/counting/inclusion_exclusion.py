"""Counting one sum by inclusion and exclusion.

The count is the coefficient of ``z^total`` in ``prod(1 - z^(width + 1)) / (1 - z)^n``.
"""

import math
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...basics import limits
from ...basics.integers import Array, dtype_for, runs
from . import series

_SPARSE_COST = 6  # a sparse term is multiplied, sorted and merged, where a dense one is only subtracted


@dataclass(frozen=True)
class Terms:
    """A polynomial up to ``degree``, by its increasing exponents and their coefficients."""

    exponents: Array
    coefficients: Array
    degree: int

    @classmethod
    def one(cls, degree: int) -> "Terms":
        return cls(np.zeros(1, dtype=dtype_for(degree)), np.ones(1, dtype=object), degree)

    def __len__(self) -> int:
        return len(self.exponents)

    def times(self, gap: int, power: int) -> "Terms":
        """Multiply by ``(1 - z^gap)^power``."""
        if gap > self.degree:
            return self
        counts = np.minimum((self.degree - self.exponents) // gap, power).astype(np.int64) + 1
        binomials = [1]
        for k in range(1, counts[0]):
            binomials.append(-binomials[-1] * (power - k + 1) // k)
        picks = runs(0 * counts, counts)
        exponents = self.exponents.repeat(counts) + picks.astype(self.exponents.dtype) * gap
        coefficients = self.coefficients.repeat(counts) * np.array(binomials, dtype=object)[picks]
        order = exponents.argsort(kind="stable")
        exponents = exponents[order]
        firsts = np.flatnonzero(np.diff(exponents, prepend=-1))
        coefficients = np.add.reduceat(coefficients[order], firsts)
        return Terms(exponents[firsts][coefficients != 0], coefficients[coefficients != 0], self.degree)

    def coefficient(self, total: int, order: int) -> int:
        """Return the coefficient of ``z^total`` in the polynomial divided by ``(1 - z)^(order + 1)``."""
        used = self.exponents.searchsorted(total, "right")
        result, binomial, reached = 0, 1, 0
        terms = zip((total - self.exponents[:used]).tolist(), self.coefficients[:used].tolist(), strict=True)
        for rest, coefficient in reversed(list(terms)):
            gap, reached = rest - reached, rest
            if 4 * gap < order:
                binomial = binomial * math.perm(rest + order, gap) // math.perm(rest, gap)
            else:
                binomial = math.comb(rest + order, order)
            result += coefficient * binomial
        return result


def binding_gaps(widths: Sequence[int], total: int) -> Counter[int]:
    return Counter(width + 1 for width in widths if width < total)


def quotient_powers(widths: Sequence[int], total: int) -> Counter[int]:
    """Return the power of each ``1 - z^gap`` in the whole series, with its denominator."""
    powers = binding_gaps(widths, total)
    powers[1] -= len(widths)
    return powers


def most_terms(powers: Counter[int], degree: int) -> tuple[int, int]:
    """Return bounds on the terms of a numerator, and on the terms that are formed on the way to it."""
    terms, formed, spacing = 1, 0, 0
    for gap, power in powers.most_common():
        terms *= min(power, degree // gap) + 1
        formed += terms
        spacing = math.gcd(spacing, gap)
        terms = min(terms, degree // spacing + 1)
    if powers and (together := degree // min(powers)) < 20:
        subsets = math.comb(len(powers) + together, together)
        terms, formed = min(terms, subsets), min(formed, subsets * (together + 1) * len(powers))
    return terms, formed


def weighing_cost(terms: int, total: int, order: int, bits: int) -> int:
    """Return the work of ``Terms.coefficient``, for coefficients of this many bits."""
    words = int(min(order, total) * math.log2(2 + (total + order) // max(1, min(order, total)))) // 30 + 1
    factors = min(order, total // terms + 1)
    return terms * (20 + 2 * factors + words * (min(words, factors + 20) + bits // 30) // 40)


class Numerator:
    """The cheapest of three ways to count: expand the numerator term by term or densely, or run a recurrence."""

    def __init__(self, widths: Sequence[int], total: int) -> None:
        self._order, self._total = len(widths) - 1, total
        self._powers = powers = binding_gaps(widths, total)
        self._quotient = quotient_powers(widths, total)
        terms, formed = most_terms(powers, total)
        factors = powers.total()
        bits = min(factors, (total // min(powers, default=1)) * factors.bit_length()) + 1
        # The signs cancel, the more so the more different the gaps are.
        bits = bits // min(len(powers) + (not powers), 2) + 1
        weighing = weighing_cost(terms, total, self._order, bits)
        ways = []
        if terms <= limits.SPARSE_TERMS and series.fits(0, series.footprint(min(formed, 4 * terms), max(64, bits))):
            ways.append((_SPARSE_COST * series.cost(formed, max(64, bits)) + weighing, self._sparse))
        if powers and series.fits(0, 2 * series.footprint(total, max(64, 2 * bits))):
            ways.append((series.limb_cost(factors, total, bits) + weighing, self._dense))
        if powers:
            work = series.recurrence_cost(self._quotient, total + 1, series.count_bits(widths, total))
            ways.append((work, self._recurrent))
        if not ways or not series.fits(min(work for work, _ in ways)):
            raise series.too_large()
        self.work, self.count = min(ways, key=lambda way: way[0])

    def _sparse(self) -> int:
        terms = Terms.one(self._total)
        for gap, power in self._powers.most_common():
            terms = terms.times(gap, power)
        return terms.coefficient(self._total, self._order)

    def _dense(self) -> int:
        dense = series.by_limbs(self._powers.elements(), self._total + 1)
        exponents = np.flatnonzero(dense)
        return Terms(exponents, dense[exponents], self._total).coefficient(self._total, self._order)

    def _recurrent(self) -> int:
        return deque(series.by_recurrence(self._quotient, self._total + 1), maxlen=1)[0]
