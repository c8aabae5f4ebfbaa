"""Counting one sum by inclusion and exclusion.

The count is the coefficient of ``z^total`` in ``prod(1 - z^(width + 1)) / (1 - z)^n``.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import limits
from ..model.integers import Array, dtype_for, runs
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


def weighing_cost(terms: int, total: int, order: int) -> int:
    """Return the work of ``Terms.coefficient``."""
    words = int(min(order, total) * math.log2(2 + (total + order) // max(1, min(order, total)))) // 30 + 1
    factors = min(order, total // terms + 1)
    return terms * (20 + 2 * factors + words * min(words, factors + 20) // 40)


class Numerator:
    """The cheapest of three ways to expand the numerator: term by term, factor by factor, or by a recurrence."""

    def __init__(self, widths: Sequence[int], total: int) -> None:
        self._order, self._total = len(widths) - 1, total
        self._powers = powers = binding_gaps(widths, total)
        terms, formed = most_terms(powers, total)
        factors = powers.total()
        # The signs cancel: coefficients have about half the bits of their bound.
        self._bits = min(factors, (total // min(powers, default=1)) * factors.bit_length()) + 1
        bits = self._bits if series.dtype_of(self._bits) is not object else max(64, self._bits // 2)
        ways = []
        if terms <= limits.SPARSE_TERMS and series.fits(0, series.footprint(min(formed, 4 * terms), bits)):
            ways.append((_SPARSE_COST * series.cost(formed, max(64, bits)), self._sparse))
        if powers and series.fits(0, 2 * series.footprint(total, bits)):
            ways.append((series.cost(factors * total, bits), self._dense))
            ways.append((series.recurrence_cost(powers, total + 1, bits), self._recurrent))
        if not ways:
            raise series.too_large()
        self.work, self._expand = min(ways, key=lambda way: way[0])
        self.work += weighing_cost(terms, total, self._order)
        if not series.fits(self.work):
            raise series.too_large()

    def count(self) -> int:
        return self._expand().coefficient(self._total, self._order)

    def _sparse(self) -> Terms:
        terms = Terms.one(self._total)
        for gap, power in self._powers.most_common():
            terms = terms.times(gap, power)
        return terms

    def _dense(self) -> Terms:
        result = np.ones(1, dtype=series.dtype_of(self._bits))
        for gap in sorted(self._powers.elements()):
            result = series.times(series.resized(result, min(len(result) + gap, self._total + 1)), gap)
        return self._terms(result)

    def _recurrent(self) -> Terms:
        return self._terms(series.by_recurrence(self._powers, self._total + 1))

    def _terms(self, dense: Array) -> Terms:
        exponents = np.flatnonzero(dense)
        return Terms(exponents, dense[exponents], self._total)
