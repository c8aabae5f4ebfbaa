"""How many ways the later variables of a sum have to stay within what is left. Ranks are differences of these."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.integers import Array
from ...structure.effort import Effort
from ...structure.planner import Method, MethodTable
from ..counting import power_series as series
from ..counting.inclusion_exclusion import Numerator, Terms, binding_gaps, most_terms, quotient_powers, weighing_cost

_POLYNOMIAL_ORDER = 40  # up to here the pieces of a sparse count are worth writing out as polynomials
_GUIDED = 20_000  # so many searches repay a table of where to begin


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
    """A table that begins at the sum ``first``. Only differences are used, so what lies below may be left out."""

    def __init__(self, table: Array, weight: int, width: int, first: int = 0) -> None:
        self._table, self.weight, self.width, self._first = table, weight, width, first

    def at(self, left: Array) -> Array:
        return self._table[left - self._first]

    def choose(self, left: Array, ranks: Array) -> tuple[Array, Array]:
        if self.weight > 1:
            return super().choose(left, ranks)
        wanted = self.at(left) - ranks
        rest = _search(self._table, wanted)
        return left - self._first - rest, self._table[rest] - wanted


def _search(table: Array, wanted: Array) -> Array:
    """Return ``table.searchsorted(wanted)`` for numbers from 1 to its last. Most of a large batch need no bisection.

    An integer's leading bits as a float never fall as it grows, so the entries with lesser ones are all below it.
    """
    if table.dtype == object or len(wanted) < _GUIDED:
        return table.searchsorted(wanted)
    keys, wanted_keys = (array.astype(np.float64).view(np.int64) >> 44 for array in (table, wanted))
    least = wanted_keys.min()
    wanted_keys -= least
    places = keys.searchsorted(np.arange(least, keys[-1] + 1)).take(wanted_keys)
    unsure = np.flatnonzero(table.take(places) < wanted)
    places[unsure] = table.searchsorted(wanted[unsure])
    return np.asarray(places)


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
    def __init__(self, terms: Terms, order: int, width: int, effort: Effort) -> None:
        self._terms, self._order, self.width, self._effort = terms, order, width, effort

    def at(self, left: Array) -> Array:
        return np.array([self._terms.coefficient(k, self._order, self._effort) for k in left.tolist()], dtype=object)


class PolynomialSuffix(Suffix):
    """Between two exponents of the numerator the count is one polynomial in what is left."""

    def __init__(self, terms: Terms, order: int, width: int, effort: Effort) -> None:
        self._effort = effort
        self.width, self._exponents, self._divisor = width, terms.exponents, math.factorial(order)
        powers = [terms.coefficients]
        for k in range(1, order + 1):
            effort.check()
            constant = k - terms.exponents.astype(object)
            powers = [high + low * constant for high, low in zip([*powers, 0], [0, *powers], strict=True)]
        self._powers = [coefficients.cumsum() for coefficients in powers]

    def at(self, left: Array) -> Array:
        piece = self._exponents.searchsorted(left, "right") - 1
        left, result = left.astype(object), self._powers[0][piece]
        for coefficients in self._powers[1:]:
            self._effort.check()
            result = result * left + coefficients[piece]
        return np.asarray(result // self._divisor)


class Suffixes:
    """The suffixes of one plain sum, for a batch of ``size`` points.

    Each method yields the suffix after each variable but the last. The caller keeps ``left`` up to date.
    """

    def __init__(self, numerator: Numerator, size: int) -> None:
        self._widths, self._total, self._size = numerator.widths, numerator.total, size
        self._bits = series.count_bits(self._widths, self._total)
        self._polynomial = len(self._widths) <= _POLYNOMIAL_ORDER
        self._stretch = 1
        self.dtype = series.dtype_of(self._bits)

    def __str__(self) -> str:
        return f"{len(self._widths):,} variables, {self._size:,} points"

    def peeling_work(self) -> int | None:
        additions, bits = len(self._widths) * self._total, self._bits
        work, each = series.cost(2 * additions, (bits + 63) // 2), series.cost(5 * len(self._widths), bits)
        return work + self._size * each if series.fits(work, 3 * series.footprint(self._total, bits)) else None

    def stretches_work(self) -> int | None:
        """Longer stretches need fewer recurrences and longer tables; choose the length that balances the two."""
        n, bits = len(self._widths), max(64, self._bits // 2)
        width = sum(self._widths) // n + 1
        recurrence = series.recurrence_cost(quotient_powers(self._widths, self._total), self._total // 2, bits)
        if not series.fits(recurrence):
            return None
        spread = (self._size > 1) * math.isqrt(n) * width
        self._stretch = min(n, math.isqrt(recurrence // series.cost(2 * width, bits)) + 1)
        while self._stretch > 1 and not series.fits(0, 4 * series.footprint(self._stretch**2 * width, 2 * bits)):
            self._stretch //= 2
        length = min(self._total, self._stretch * width + spread)
        work = (n // self._stretch + 1) * recurrence + series.cost(2 * n * length, bits)
        memory = series.footprint(self._stretch * length, 2 * bits)
        return work + self._size * series.cost(5 * n, 2 * bits) if series.fits(work, memory) else None

    def sparse_work(self) -> int | None:
        n, total = len(self._widths), self._total
        terms, _ = most_terms(binding_gaps(self._widths, total), total)
        # A numerator's terms about double with each variable, unless they fill their range.
        stored = min(n * terms, 2 * terms + n if terms >= 2 ** min(n, 60) // 2 else n * terms)
        steps = max(self._widths).bit_length() + 2
        if self._polynomial:
            work, each = stored * n * n, steps * n * n
        else:
            work, each = stored * 10, steps * n * weighing_cost(terms, total, n, n) // 3
        memory = series.footprint(terms * n * 2 * self._polynomial + stored, max(64, self._bits))
        return work + self._size * each if terms <= limits.SPARSE_TERMS and series.fits(work + each, memory) else None

    def from_series(self, left: Array, effort: Effort) -> Iterator[Suffix]:
        variables = [(1, width) for width in self._widths]
        peeling = Peeling(series.of_variables(variables, self._total + 1, self._bits, effort))
        for width in self._widths[:-1]:
            yield peeling.without(1, width, int(left.max()))

    def from_stretches(self, left: Array, effort: Effort) -> Iterator[Suffix]:
        """A stretch of variables takes at most its widths, so it needs only that window of the series after it."""
        for start in range(0, len(self._widths) - 1, self._stretch):
            stop = min(start + self._stretch, len(self._widths) - 1)
            first, last = max(0, int(left.min()) - sum(self._widths[start:stop])), int(left.max())
            later = series.by_recurrence(quotient_powers(self._widths[stop:], last), last + 1, effort)
            counts, suffixes = np.fromiter(itertools.islice(later, first, None), object), []
            for width in reversed(self._widths[start:stop]):
                effort.check()
                table = counts.cumsum()
                suffixes.append(DenseSuffix(table, 1, width, first))
                counts = series.times(table, width + 1)
            while suffixes:
                yield suffixes.pop()

    def from_numerators(self, left: Array, effort: Effort) -> Iterator[Suffix]:
        numerators = [Terms.one(self._total)]
        for width in reversed(self._widths[1:]):
            effort.check()
            numerators.append(numerators[-1].times(width + 1, 1))
        kind = PolynomialSuffix if self._polynomial else SparseSuffix
        for width in self._widths[:-1]:
            terms = numerators.pop()
            yield kind(terms, len(numerators), width, effort)


# Each method answers with the type of its counts and the function that yields them.
SUFFIXES = MethodTable[Suffixes, tuple[Any, Callable[[Array, Effort], Iterator[Suffix]]]](
    "ranks of one sum",
    [
        Method("one series", Suffixes.peeling_work, lambda case, _: (case.dtype, case.from_series)),
        Method("stretches", Suffixes.stretches_work, lambda case, _: (object, case.from_stretches)),
        Method("sparse numerators", Suffixes.sparse_work, lambda case, _: (object, case.from_numerators)),
    ],
)
