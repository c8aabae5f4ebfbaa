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
from ...structure.effort import Effort
from ...structure.planner import Method, MethodTable
from . import power_series as series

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

    def coefficient(self, total: int, order: int, effort: Effort) -> int:
        """Return the coefficient of ``z^total`` in the polynomial divided by ``(1 - z)^(order + 1)``."""
        used = self.exponents.searchsorted(total, "right")
        result, binomial, reached = 0, 1, 0
        terms = zip((total - self.exponents[:used]).tolist(), self.coefficients[:used].tolist(), strict=True)
        for rest, coefficient in reversed(list(terms)):
            effort.check()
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
    """The ways for variables of these widths to add up to a total, and what each method would cost."""

    def __init__(self, widths: Sequence[int], total: int) -> None:
        self.widths, self.total = widths, total
        self._powers = powers = binding_gaps(widths, total)
        self._terms, self._formed = most_terms(powers, total)
        factors = powers.total()
        bits = min(factors, (total // min(powers, default=1)) * factors.bit_length()) + 1
        # The signs cancel, the more so the more different the gaps are.
        self._bits = bits // min(len(powers) + (not powers), 2) + 1
        self._weighing = weighing_cost(self._terms, total, len(widths) - 1, self._bits)

    @classmethod
    def between(cls, widths: Sequence[int], least: int, most: int) -> "Numerator":
        """A last variable takes up the difference, and all are measured from the end that leaves less to share."""
        widths = [min(width, most) for width in widths] + [most - least] * (least < most)
        return cls(widths, min(most, sum(widths) - most))

    def __str__(self) -> str:
        return f"{len(self.widths):,} variables, {len(self._powers):,} widths that bind"

    def sparse_work(self) -> int | None:
        bits = max(64, self._bits)
        work = _SPARSE_COST * series.cost(self._formed, bits) + self._weighing
        memory = series.footprint(min(self._formed, 4 * self._terms), bits)
        return work if self._terms <= limits.SPARSE_TERMS and series.fits(work, memory) else None

    def sparse(self, effort: Effort) -> int:
        terms = Terms.one(self.total)
        for gap, power in self._powers.most_common():
            effort.check()
            terms = terms.times(gap, power)
        return terms.coefficient(self.total, len(self.widths) - 1, effort)

    def dense_work(self) -> int | None:
        work = series.limb_cost(self._powers.total(), self.total, self._bits) + self._weighing
        return work if series.fits(work, 2 * series.footprint(self.total, max(64, 2 * self._bits))) else None

    def dense(self, effort: Effort) -> int:
        dense = series.by_limbs(self._powers.elements(), self.total + 1, effort)
        exponents = np.flatnonzero(dense)
        return Terms(exponents, dense[exponents], self.total).coefficient(self.total, len(self.widths) - 1, effort)

    def recurrence_work(self) -> int | None:
        bits = series.count_bits(self.widths, self.total)
        work = series.recurrence_cost(quotient_powers(self.widths, self.total), self.total + 1, bits)
        return work if series.fits(work) else None

    def recurrence(self, effort: Effort) -> int:
        powers = quotient_powers(self.widths, self.total)
        return deque(series.by_recurrence(powers, self.total + 1, effort), maxlen=1)[0]


ONE_SUM = MethodTable[Numerator, int](
    "count of one sum",
    [
        Method("sparse numerator", Numerator.sparse_work, Numerator.sparse),
        Method("dense numerator", Numerator.dense_work, Numerator.dense),
        Method("recurrence", Numerator.recurrence_work, Numerator.recurrence),
    ],
)
