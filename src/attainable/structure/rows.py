"""Linear constraints as a sparse matrix."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..basics.integers import Array, End, offsets, pack, runs


@dataclass(frozen=True)
class Rows:
    """``lower[r] <= sum(weights * x[columns]) <= upper[r]`` over the entries ``starts[r]:starts[r + 1]``.

    No weight is 0, and no row has a column twice. A row may be empty.
    """

    starts: Array
    columns: Array
    weights: Array
    lower: Array
    upper: Array

    @classmethod
    def of(cls, rows: Iterable[tuple[Mapping[int, int], End, End]]) -> "Rows":
        """Build from ``({column: weight}, lower, upper)`` triples."""
        terms, lower, upper = list(zip(*rows, strict=True)) or ((), (), ())
        starts = offsets(np.array([len(row) for row in terms], dtype=np.int64))
        columns = np.fromiter(itertools.chain.from_iterable(terms), np.int64)
        weights = pack(itertools.chain.from_iterable(row.values() for row in terms))
        return cls(starts, columns, weights, pack(lower), pack(upper)).keep_entries(weights != 0)

    def __len__(self) -> int:
        return len(self.lower)

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.weights, other.weights]),
            np.concatenate([self.lower, other.lower]),
            np.concatenate([self.upper, other.upper]),
        )

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def unit(self) -> bool:
        """Whether every weight is 1 or -1."""
        return bool(self.weights.max(initial=1) == 1 and self.weights.min(initial=-1) == -1)

    @cached_property
    def ones(self) -> bool:
        """Whether every weight is 1."""
        return bool((self.weights == 1).all())

    def entries(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def terms(self, row: int) -> dict[int, int]:
        entries = self.entries(row)
        return dict(zip(self.columns[entries].tolist(), self.weights[entries].tolist(), strict=True))

    def spread(self, by_row: Array) -> Array:
        """Repeat each row's value for each of its entries."""
        return np.repeat(by_row, self.sizes)

    def fold(self, by_entry: Array, operation: Any = np.add) -> Array:
        """Combine the entries of each row along the last axis; an empty row gives 0."""
        dtype = np.int64 if by_entry.dtype == bool else by_entry.dtype
        result = np.zeros((*by_entry.shape[:-1], len(self)), dtype=dtype)
        filled = self.sizes > 0
        if filled.any():
            result[..., filled] = operation.reduceat(by_entry, self.starts[:-1][filled], axis=-1, dtype=dtype)
        return result

    def sums(self, points: Array) -> Array:
        """Return each row's sum at one point, or at each of a block of points."""
        terms = points.take(self.columns, axis=-1)
        return self.fold(terms if self.ones else terms * self.weights)

    def term_ranges(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Return the least and the greatest value of each entry in a box."""
        low, high = lower[self.columns], upper[self.columns]
        if self.ones:
            return low, high
        low, high = low * self.weights, high * self.weights
        return np.minimum(low, high), np.maximum(low, high)

    def reach(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Return the least and the greatest sum of each row in a box."""
        low, high = self.term_ranges(lower, upper)
        return self.fold(low), self.fold(high)

    def binding(self, lower: Array, upper: Array) -> "Rows":
        """Return the rows that some point of the box breaks."""
        least, most = self.reach(lower, upper)
        return self.take((least < self.lower) | (self.upper < most))

    def take(self, rows: Array) -> "Rows":
        """Return the rows that a mask or an array of indices picks."""
        if rows.dtype == bool and rows.all():
            return self
        sizes = self.sizes[rows]
        entries = self.spread(rows) if rows.dtype == bool else runs(self.starts[:-1][rows], sizes)
        return Rows(offsets(sizes), self.columns[entries], self.weights[entries], self.lower[rows], self.upper[rows])

    def keep_entries(self, mask: Array) -> "Rows":
        if mask.all():
            return self
        return replace(self, starts=offsets(self.fold(mask)), columns=self.columns[mask], weights=self.weights[mask])
