"""How many ways the later variables of a sum have to stay within what is left. Ranks are differences of these."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..model import limits
from ..model.integers import Array
from . import series
from .numerator import Terms, binding_gaps, most_terms, weighing_cost

_POLYNOMIAL_ORDER = 40  # up to here the pieces of a sparse count are worth writing out as polynomials


class Suffix:
    """The later variables, seen from one that adds ``weight * value`` for a value up to ``width``."""

    weight = 1
    width: int

    def at(self, left: Array) -> Array:
        """Return their ways to add up to ``left``, ``left - weight``, ``left - 2 * weight`` and so on."""
        raise NotImplementedError

    def choose(self, left: Array, ranks: Array) -> tuple[Array, Array]:
        """Return the variable's value in the point of each rank, and the rank among the points with that value."""
        wanted = self.at(left) - ranks
        low, high = 0 * left, np.minimum(left // self.weight, self.width)
        while (low < high).any():
            middle = (low + high + 1) // 2
            reached = self.at(left - self.weight * middle) >= wanted
            low, high = np.where(reached, middle, low), np.where(reached, high, middle - 1)
        return low, self.at(left - self.weight * low) - wanted


class DenseSuffix(Suffix):
    def __init__(self, table: Array, weight: int, width: int) -> None:
        self._table, self.weight, self.width = table, weight, width

    def at(self, left: Array) -> Array:
        return self._table[left]

    def choose(self, left: Array, ranks: Array) -> tuple[Array, Array]:
        if self.weight > 1:
            return super().choose(left, ranks)
        wanted = self._table[left] - ranks
        rest = self._table.searchsorted(wanted)
        return left - rest, self._table[rest] - wanted


class Peeling:
    """A counting series from which the variables are divided out one at a time, so that only one series is held."""

    def __init__(self, counts: Array) -> None:
        self.counts = counts

    def without(self, weight: int, width: int, degree: int) -> Suffix:
        """Remove a variable. No later question may pass ``degree``."""
        table = series.over(self.counts[: degree + 1], weight * (width + 1))
        self.counts = series.times(table, weight)
        return DenseSuffix(table, weight, width)


class SparseSuffix(Suffix):
    def __init__(self, terms: Terms, order: int, width: int) -> None:
        self._terms, self._order, self.width = terms, order, width

    def at(self, left: Array) -> Array:
        return np.array([self._terms.coefficient(total, self._order) for total in left.tolist()], dtype=object)


class PolynomialSuffix(Suffix):
    """Between two exponents of the numerator the count is one polynomial in what is left."""

    def __init__(self, terms: Terms, order: int, width: int) -> None:
        self.width, self._exponents, self._divisor = width, terms.exponents, math.factorial(order)
        powers = [terms.coefficients]
        for k in range(1, order + 1):
            constant = k - terms.exponents.astype(object)
            powers = [high + low * constant for high, low in zip([*powers, 0], [0, *powers], strict=True)]
        self._powers = [coefficients.cumsum() for coefficients in powers]

    def at(self, left: Array) -> Array:
        piece = self._exponents.searchsorted(left, "right") - 1
        left, result = left.astype(object), self._powers[0][piece]
        for coefficients in self._powers[1:]:
            result = result * left + coefficients[piece]
        return np.asarray(result // self._divisor)


class Suffixes:
    """The suffixes of one plain sum, for a batch of ``size`` points, from a dense series or from sparse numerators."""

    def __init__(self, widths: Sequence[int], total: int, size: int) -> None:
        self._widths, self._total = widths, total
        self._bits = bits = series.count_bits(widths, total)
        self._powers = binding_gaps(widths, total)
        n = len(widths)
        terms, _ = most_terms(self._powers, total)
        self._powers[1] -= n
        self._by_variables = series.cost(2 * n * total, bits)
        self._by_recurrence = series.recurrence_cost(self._powers, total + 1, bits)
        dense = min(self._by_variables, self._by_recurrence) + series.cost(n * total, bits // 2 + 31)
        # A numerator's terms about double with each variable, unless they fill their range.
        stored = min(n * terms, 2 * terms + n if terms >= 2 ** min(n, 60) // 2 else n * terms)
        self._polynomial = n <= _POLYNOMIAL_ORDER
        steps = max(widths).bit_length() + 2
        if self._polynomial:
            sparse, each = stored * n * n, steps * n * n
        else:
            sparse, each = stored * 10, steps * n * weighing_cost(terms, total, n) // 3
        self._dense = series.fits(dense, 3 * series.footprint(total, bits))
        memory = series.footprint(terms * n * 2 * self._polynomial + stored, max(64, bits))
        if terms <= limits.SPARSE_TERMS and series.fits(sparse + each, memory):
            self._dense = self._dense and dense <= sparse + size * each
        elif not self._dense:
            raise series.too_large()
        self.work = dense if self._dense else sparse + size * each
        self.dtype = series.dtype_of(bits) if self._dense else object

    def along(self, left: Array) -> Iterable[Suffix]:
        """Yield the suffix after each variable but the last. The caller keeps ``left`` up to date."""
        return self._from_series(left) if self._dense else self._from_numerators()

    def _from_series(self, left: Array) -> Iterator[Suffix]:
        if self._by_recurrence < self._by_variables:
            counts = series.by_recurrence(self._powers, self._total + 1).astype(self.dtype)
        else:
            variables = ((1, width) for width in sorted(self._widths))
            counts = series.with_variables(np.ones(1, dtype=self.dtype), variables, self._total + 1)
        peeling = Peeling(counts)
        for width in self._widths[:-1]:
            yield peeling.without(1, width, int(left.max()))

    def _from_numerators(self) -> Iterator[Suffix]:
        numerators = [Terms.one(self._total)]
        for width in reversed(self._widths[1:]):
            numerators.append(numerators[-1].times(width + 1, 1))
        kind = PolynomialSuffix if self._polynomial else SparseSuffix
        for width in self._widths[:-1]:
            terms = numerators.pop()
            yield kind(terms, len(numerators), width)
