"""An order of the variables that keeps their decision diagram narrow.

Heuristics propose orders, and the estimate of the diagram's size picks one. The search ends before it costs more than a
share of the diagram.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..basics.integers import Array, offsets
from .decision_diagram import level_sizes
from .effort import Effort
from .system import System

_SEARCH_WORK = 6_000_000
_SEARCH_SHARE = 4
_TRIAL_WORK = 10_000  # the calls into numpy that estimate one order
_STEP_WORK = 1000  # and those of one greedy step
_PULLS = (1.0, 0.0, 0.3, 3.0)  # how strongly each greedy pass is drawn to finish the rows that are open


def good_order(system: System, effort: Effort | None = None, worth: float = math.inf) -> Array:
    """Return the variables of a computable system without steps in a good order. It is the given one on a near tie.

    No order is ``worth`` more than the work of a method that needs none.
    """
    best, spent = np.arange(len(system)), _TRIAL_WORK + 20.0 * len(system.rows.columns)
    trial = spent
    if not len(system.rows) or worth < _SEARCH_SHARE * trial or (least := _size(system)) < _SEARCH_SHARE * trial:
        return best
    search = _Search(system)
    for order in search.by_rows():
        if (size := _size(system.permuted(order))) < 0.9 * least:
            best, least = order, size
        if (spent := spent + trial) > min(least, worth) / _SEARCH_SHARE or (effort and effort.expired):
            return best
    if len(system.rows) == 1:
        return best
    first = None
    for pull in _PULLS * 2:
        spent += trial + len(system) * (_STEP_WORK + len(system.rows.columns) // 3)
        if spent > min(min(least, worth) / _SEARCH_SHARE, _SEARCH_WORK) or (effort and effort.expired):
            break
        order = search.greedy(pull, first)
        first = order.item(-1) if first is None or pull != _PULLS[-1] else None  # as far from a start as can be
        for trying in order, order[::-1]:
            if (size := _size(system.permuted(trying))) < 0.9 * least:
                best, least = trying, size
    return best


def _size(system: System) -> float:
    nodes, edges = level_sizes(system)
    return float(5 * nodes.sum() + edges.sum())


class _Search:
    """The rows in floats, with each sum measured from its least."""

    def __init__(self, system: System) -> None:
        self._rows = rows = system.rows.take(system.rows.sizes > 0)
        self._size, self._row = len(system), rows.spread(np.arange(len(rows)))
        low, high = rows.term_ranges(system.lower, system.upper)
        ends = high - low, rows.lower - rows.fold(low), rows.upper - rows.fold(low), system.sizes()[rows.columns]
        self._spans, self._least, self._most, sizes = (np.minimum(end, 2**60).astype(float) for end in ends)
        self._choices, self._whole = np.log2(sizes), rows.fold(self._spans)
        self._peak = self._bits(slice(None), self._whole / 2, rows.fold(self._choices) / 2)
        self._entries = np.argsort(rows.columns, kind="stable")
        self._starts = offsets(np.bincount(rows.columns, minlength=len(system))).tolist()

    def _bits(self, rows: Array | slice, reach: Array, choices: Array) -> Array:
        """Return the logarithm of the sums that each row must tell apart, once its terms so far have this reach."""
        least, most, rest = self._least[rows], self._most[rows], self._whole[rows] - reach
        low, high = np.maximum(least - rest, 0), np.minimum(most, reach)
        alike = np.maximum(np.minimum(high, most - rest) - np.maximum(low, least), 0)
        return np.asarray(np.minimum(np.log2(np.maximum(high - low - alike, 0) + 1), choices))

    def by_rows(self) -> Iterator[Array]:
        """Yield orders that finish one row after another, each in a few passes over the entries."""
        rows = self._rows
        if len(rows) == 1:  # small terms at both ends keep the sums few there
            ascending = self._closing(rows.columns[np.argsort(self._spans, kind="stable")])
            yield np.concatenate([ascending[::2], ascending[1::2][::-1]])
            return
        yield self._closing(np.arange(self._size))
        for key in rows.sizes, -self._peak / rows.sizes, -self._peak:
            yield self._closing(rows.take(np.argsort(key, kind="stable")).columns)

    def _closing(self, variables: Array) -> Array:
        """Keep this order, except that a variable which alone is missing from a row comes at once."""
        rows, columns = self._row[self._entries].tolist(), self._rows.columns.tolist()
        starts, missing = self._rows.starts.tolist(), self._rows.sizes.tolist()
        placed: dict[int, None] = {}
        pending = [*reversed(range(self._size)), *variables[::-1].tolist()]
        while pending:
            if (variable := pending.pop()) not in placed:
                placed[variable] = None
                for row in rows[self._starts[variable] : self._starts[variable + 1]]:
                    missing[row] -= 1
                    if missing[row] == 1:
                        pending += columns[starts[row] : starts[row + 1]]
        return np.fromiter(placed, np.int64)

    def greedy(self, pull: float, first: int | None) -> Array:
        """Take in turn the variable that widens the level least, with a credit for advancing open rows."""
        row, columns, sizes = self._row, self._rows.columns, self._rows.sizes
        reach, choices, bits, missing = *np.zeros((3, len(sizes))), sizes.astype(float)
        taken = np.zeros(self._size)
        order: list[int] = []
        for _ in range(self._size):
            after = self._bits(row, reach[row] + self._spans, choices[row] + self._choices) * (missing > 1)[row]
            credit = pull * (missing < sizes) * self._peak / np.maximum(missing, 1)
            scores = np.bincount(columns, after - (bits + credit)[row], self._size) + taken
            variable = int(scores.round(6).argmin()) if order or first is None else first
            order.append(variable)
            entries = self._entries[self._starts[variable] : self._starts[variable + 1]]
            touched, taken[variable] = row[entries], np.inf
            reach[touched] += self._spans[entries]
            choices[touched] += self._choices[entries]
            missing[touched] -= 1
            bits[touched] = after[entries]
        return np.array(order)
