"""Recognising nested rows: any two are disjoint, or one holds the other."""

from dataclasses import dataclass

import numpy as np

from ..basics.integers import Array, dtype_for, magnitude
from .rows import Rows
from .system import System


@dataclass(frozen=True)
class Forest:
    """Nested rows as trees. Row r is the sum of ``weights * x`` over the variables below it, divided by ``scale[r]``.

    ``parent`` gives each row's parent and ``home`` each variable's smallest row; ``len(rows)`` stands for none.
    ``order`` lists the rows with parents first.
    """

    system: System
    parent: Array
    home: Array
    order: list[int]
    weights: Array
    scale: Array

    @property
    def plain(self) -> bool:
        """Whether the sums have unit weights and no gaps, so that every value between two attained ones is attained."""
        return self.system.rows.unit and not self.system.values

    def leaf_ranges(self) -> tuple[Array, Array]:
        """Return the bounds of ``weights * x``."""
        return oriented(self.system.lower, self.system.upper, self.weights)

    def node_ranges(self) -> tuple[Array, Array]:
        """Return the bounds of each row's sum of ``weights * x``."""
        return oriented(self.system.rows.lower, self.system.rows.upper, self.scale)

    def gather(self, by_variable: Array) -> list[int]:
        """Add up, for each row and lastly for no row, the variables directly below it."""
        sums = np.zeros(len(self.parent) + 1, dtype=dtype_for(magnitude(by_variable) * len(by_variable)))
        np.add.at(sums, self.home, by_variable.astype(sums.dtype, copy=False))
        return list(sums.tolist())


def oriented(lower: Array, upper: Array, factor: Array) -> tuple[Array, Array]:
    """Return the bounds of ``factor * x``."""
    lower, upper = lower * factor, upper * factor
    return np.minimum(lower, upper), np.maximum(lower, upper)


def nesting(rows: Rows, size: int) -> tuple[Array, Array, list[int], Array] | None:
    """Return ``parent``, ``home``, ``order`` and each variable's entry in its largest row, or None if rows cross.

    Rows go from large to small, and each must find all its variables in one earlier row. Nested rows of one size are
    disjoint or equal, so they are placed together, and the time is linear in the number of entries.
    """
    none = len(rows)
    parent, home, top = np.full(none, none), np.full(size, none), np.full(size, -1)
    order: list[int] = []
    by_size = np.argsort(-rows.sizes, kind="stable")
    for batch in np.split(by_size, np.flatnonzero(np.diff(rows.sizes[by_size])) + 1):
        if len(batch) and not rows.sizes[batch[0]]:
            order += batch.tolist()
            continue
        if len(batch) == 1:  # as in a chain of running totals, where the general steps would take most of the time
            members = rows.columns[rows.entries(row := batch.item())]
            above = home.take(members)
            if above[0] != none and (above == above[0]).all():
                home[members], parent[row] = row, above[0]
                order.append(row)
                continue
        while len(batch):
            entries = rows.starts[batch, None] + np.arange(rows.sizes[batch[0]])
            members = rows.columns[entries]
            above = home[members]
            if (above != above[:, :1]).any():
                return None
            home[members] = batch[:, None]
            placed = np.ones(1, dtype=bool)
            if len(batch) > 1:
                owners = home[members]
                if (owners != owners[:, :1]).any():
                    return None
                placed = owners[:, 0] == batch  # of equal rows one is placed now, and the others go below it
            parent[batch] = above[:, 0]
            roots = placed & (above[:, 0] == none)
            if roots.any():
                top[members[roots]] = entries[roots]
            order += batch[placed].tolist()
            batch = batch[~placed]
    return parent, home, order, top


def as_plain_forest(system: System) -> Forest | None:
    """Recognise nested sums that need no reduction: every weight is 1, and there are no steps or gaps."""
    return as_forest(system) if system.step is None and not system.values and system.rows.ones else None


def as_forest(system: System) -> Forest | None:
    """Recognise nested rows in which each row's weights are proportional to those of the row above it."""
    rows = system.rows
    found = nesting(rows, len(system)) if system.flags is None else None
    if found is None:
        return None
    parent, home, order, top = found
    weights = np.ones(len(system), dtype=rows.weights.dtype)
    scale = np.ones(len(rows), dtype=rows.weights.dtype)
    if not rows.ones:
        weights[top >= 0] = rows.weights[top[top >= 0]]
        wanted = weights[rows.columns]
        ratio = wanted // rows.weights
        filled = rows.sizes > 0
        scale[filled] = ratio[rows.starts[:-1][filled]]
        if (wanted % rows.weights != 0).any() or (ratio != rows.spread(scale)).any():
            return None
    return Forest(system, parent, home, order, weights, scale)
