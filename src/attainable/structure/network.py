"""Recognising rows that are the conservation laws of a flow."""

from dataclasses import dataclass

import numpy as np

from ..basics.integers import Array, offsets, runs
from .forest import nesting
from .graphs import signs
from .rows import Rows
from .system import System

_ROW_PAIRS = 20_000_000  # comparing more pairs of rows would take longer than the recognition can save


@dataclass(frozen=True)
class Network:
    """A system as a circulation: one arc carries each variable, and one more each row's sum.

    The nodes are the rows, and ``len(rows)`` for the outside. Flows may be negative.
    """

    system: System
    tails: Array
    heads: Array

    @property
    def nodes(self) -> int:
        return len(self.system.rows) + 1

    def arc_ranges(self) -> tuple[Array, Array]:
        system = self.system
        return np.concatenate([system.lower, system.rows.lower]), np.concatenate([system.upper, system.rows.upper])


def as_network(system: System) -> Network | None:
    if system.values or not system.rows.unit:
        return None
    return _from_incidence(system) or _from_two_families(system)


def _by_column(rows: Rows, size: int) -> tuple[Array, Array, Array]:
    """Return the rows and the signs of the entries in the order of their columns, and where each column starts."""
    order = np.argsort(rows.columns, kind="stable")
    starts = offsets(np.bincount(rows.columns, minlength=size))
    return rows.spread(np.arange(len(rows)))[order], rows.weights[order].astype(np.int64), starts


def _from_incidence(system: System) -> Network | None:
    """Each variable is in two rows at most, and the rows can be signed so that it leaves one and enters the other."""
    size, outside = len(system), len(system.rows)
    row, weight, starts = _by_column(system.rows, size)
    degree = np.diff(starts)
    if degree.max(initial=0) > 2:
        return None
    pairs = starts[:-1][degree == 2]
    sign = signs(outside, row[pairs], row[pairs + 1], weight[pairs] == weight[pairs + 1])
    if sign is None:
        return None
    tails, heads = np.full(size + outside, outside), np.full(size + outside, outside)
    column, leaves = np.repeat(np.arange(size), degree), weight * sign[row] > 0
    tails[column[leaves]], heads[column[~leaves]] = row[leaves], row[~leaves]
    tails[size:], heads[size:] = _directed(np.full(outside, outside), np.arange(outside), sign)
    return Network(system, tails, heads)


def _from_two_families(system: System) -> Network | None:
    """The rows split into two nested families. Flow runs down the trees of one and up the trees of the other."""
    rows, size, outside = system.rows, len(system), len(system.rows)
    sign = signs(size + outside, rows.columns, size + rows.spread(np.arange(outside)), rows.weights < 0)
    crossing = None if sign is None else _crossing_pairs(rows, size)
    side = None if crossing is None else signs(outside, *crossing, np.ones(len(crossing[0]), dtype=bool))
    if sign is None or side is None:
        return None
    ends = np.empty((2, size + outside), dtype=np.int64)
    for end, family in enumerate([np.flatnonzero(side > 0), np.flatnonzero(side < 0)]):
        found = nesting(rows.take(family), size)
        assert found is not None, "no two rows of a family cross"
        node = np.append(family, outside)
        ends[end, :size] = node[found[1]]
        ends[end, size + family], ends[1 - end, size + family] = node[found[0]], family
    return Network(system, *_directed(ends[0], ends[1], sign))


def _crossing_pairs(rows: Rows, size: int) -> tuple[Array, Array] | None:
    """Return the pairs of rows that overlap without one holding the other."""
    row, _, starts = _by_column(rows, size)
    later = np.repeat(starts[1:], np.diff(starts)) - np.arange(len(row)) - 1
    if later.sum() > _ROW_PAIRS:
        return None
    pairs = np.repeat(row, later) * len(rows) + row[runs(np.arange(len(row)) + 1, later)]
    pairs, shared = np.unique(pairs, return_counts=True)
    left, right = np.divmod(pairs, max(1, len(rows)))
    cross = shared < np.minimum(rows.sizes[left], rows.sizes[right])
    return left[cross], right[cross]


def _directed(tails: Array, heads: Array, sign: Array) -> tuple[Array, Array]:
    return np.where(sign > 0, tails, heads), np.where(sign > 0, heads, tails)
