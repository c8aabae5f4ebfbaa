"""One weighted sum with small weights, at any total.

The count is a coefficient of ``prod(1 - z^(weight * (width + 1))) / prod(1 - z^weight)``. Times ``1 + z^weight`` above
and below for each odd weight, the denominator has only even powers, so half the numerator can go and the total is
halved (Bostan and Mori). The numerator stays about as long as the sum of the weights.
"""

from collections import Counter

import numpy as np

from ...basics.integers import dtype_for, magnitude
from ...structure.effort import Effort
from . import power_series as series
from .inclusion_exclusion import Terms, most_terms

_STEP_WORK = 150


class RationalSeries:
    """The ways for ``(weight, width)`` pairs, with positive weights, to add up to something in ``least..most``."""

    def __init__(self, variables: list[tuple[int, int]], least: int, most: int) -> None:
        variables = variables + [(1, most - least)] * (least < most)
        self._total = min(most, sum(weight * width for weight, width in variables) - most)
        variables = [(weight, width) for weight, width in variables if weight <= self._total]
        # A variable of short reach is multiplied out, where a long one would double the numerator's terms.
        short = 2 * sum(weight for weight, _ in variables)
        self._short = [(weight, width) for weight, width in variables if weight * width <= short]
        long = [(weight, weight * (width + 1)) for weight, width in variables if weight * width > short]
        self._weights = [weight for weight, _ in long]
        self._gaps = Counter(gap for _, gap in long if gap <= self._total)
        self._bits = series.count_bits((width for _, width in variables), self._total)

    def work(self) -> int | None:
        terms, _ = most_terms(self._gaps, self._total)
        first = sum(weight * width for weight, width in self._short)
        steps, length, bits = self._total.bit_length(), 2 * sum(self._weights) + 1, self._bits + len(self._gaps)
        cells = sum(
            min(terms, 1 + (self._total >> k)) * min(length + (first >> k), 1 + (self._total >> k))
            for k in range(steps)
        )
        work = series.cost(cells * (len(self._weights) + 4) // 2 + first * len(self._short), bits)
        work += _STEP_WORK * (steps + 1) * (len(self._weights) + 10)
        return work if series.fits(work, 3 * series.footprint(terms * (length + first), bits)) else None

    def count(self, effort: Effort) -> int:
        """Row r of the numerator asks for the coefficient of ``z^totals[r]``."""
        terms = Terms.one(self._total)
        for gap, power in self._gaps.most_common():
            effort.check()
            terms = terms.times(gap, power)
        short = series.with_variables(np.ones(1, dtype=object), self._short, self._total + 1, effort)
        totals, rows, weights = self._total - terms.exponents, terms.coefficients[:, None] * short, self._weights
        while totals[0]:
            odd = [weight for weight in weights if weight % 2 and weight <= totals[0]]
            length = min(rows.shape[1] + sum(odd), totals.item(0) + 1)
            longer = np.zeros((len(rows), length + length % 2), dtype=dtype_for(magnitude(rows) << len(odd) + 1))
            longer[:, : min(length, rows.shape[1])] = rows[:, :length]
            for weight in odd:
                effort.check()
                longer[:, weight:] = longer[:, weight:] + longer[:, :-weight]
            rows = np.where((totals % 2 == 1)[:, None], longer[:, 1::2], longer[:, ::2])
            firsts = np.flatnonzero(np.diff(totals // 2, prepend=-1))
            totals, rows = totals[firsts] // 2, np.add.reduceat(rows, firsts) if len(firsts) < len(rows) else rows
            weights = [weight if weight % 2 else weight // 2 for weight in weights]
        return int(rows.item(0, 0))
