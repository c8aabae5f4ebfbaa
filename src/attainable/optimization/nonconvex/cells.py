"""Stretches of values, on which a monotone cost lies between its two ends."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, offsets, runs
from ...structure.system import System
from ..costs.cost_table import Cost
from ..costs.lattice import Lattice


@dataclass(frozen=True)
class Cells:
    """Cells in the order of variables and values. ``ranks``, ``values`` and ``costs`` have a row for each end."""

    lattice: Lattice
    cost: Cost
    owners: Array
    ranks: Array
    values: Array
    costs: Array

    @classmethod
    def of(cls, lattice: Lattice, cost: Cost, owners: Array, ranks: Array) -> "Cells":
        values = lattice.value(both := np.tile(owners, 2), ranks.ravel())
        return cls(lattice, cost, owners, ranks, values.reshape(2, -1), cost(both, values).reshape(2, -1))

    def __len__(self) -> int:
        return len(self.owners)

    @cached_property
    def starts(self) -> Array:
        return offsets(np.bincount(self.owners, minlength=len(self.lattice.widths)))

    def least(self, by_cell: Array) -> Array:
        return np.minimum.reduceat(by_cell, self.starts[:-1])

    def spans(self) -> tuple[Array, Array]:
        return self.values[0, self.starts[:-1]], self.values[1, self.starts[1:] - 1]

    def take(self, cells: Array) -> "Cells":
        """Raises ``NoPoint`` if a variable has none left."""
        arrays = {name: getattr(self, name).take(cells, axis=-1) for name in ("owners", "ranks", "values", "costs")}
        if not np.diff((taken := replace(self, **arrays)).starts).all():
            raise NoPoint
        return taken

    def within(self, box: System) -> "Cells":
        """Cut the cells to a snapped box."""
        everyone = np.arange(len(box))
        first, last = (self.lattice.rank(everyone, ends)[self.owners] for ends in (box.lower, box.upper))
        ranks = np.array([np.maximum(self.ranks[0], first), np.minimum(self.ranks[1], last)])
        kept = np.flatnonzero(ranks[0] <= ranks[1])
        return self if (ranks == self.ranks).all() else self._with(kept, ranks[:, kept])

    def split(self, parts: Array) -> "Cells":
        """Cut each cell into about equal parts, of which there are no more than it has values."""
        sizes = self.ranks[1] - self.ranks[0] + 1
        parts = np.minimum(parts, sizes).astype(np.int64)
        cells, places = np.arange(len(self)).repeat(parts), runs(0 * parts, parts)
        length, longer = (sizes // parts)[cells], (sizes % parts)[cells]
        first = self.ranks[0, cells] + places * length + np.minimum(places, longer)
        return self._with(cells, np.array([first, first + length - (places >= longer)]))

    def _with(self, cells: Array, ranks: Array) -> "Cells":
        """Return these cells with other ends, asking only about those that moved."""
        old = self.take(cells)
        if (moved := ranks != old.ranks).any():
            owners = old.owners[moved.nonzero()[1]]
            old.values[moved] = self.lattice.value(owners, ranks[moved])
            old.costs[moved] = self.cost(owners, old.values[moved])
        return replace(old, ranks=ranks)

    def charged(self, prices: Array) -> tuple[Array, Array]:
        """Return, of the cost plus the price of the value, a floor under each cell and the lesser at its two ends."""
        charges = prices[self.owners] * self.values.astype(np.float64)
        at_ends = (self.costs + charges).min(axis=0)
        floors = self.costs.min(axis=0) + charges.min(axis=0)
        return np.where(self.ranks[1] - self.ranks[0] > 1, floors, at_ends), at_ends

    def samples(self, count: int) -> tuple[Array, Array, Array]:
        """Return the owners, values and costs of about so many ends for each variable, its first and last included."""
        sizes = 2 * np.diff(self.starts)
        strides = -(-sizes // count) | 1
        counts = -(-(sizes - 1) // strides) + 1
        places = np.minimum(runs(0 * counts, counts) * strides.repeat(counts), (sizes - 1).repeat(counts))
        side, cells = places % 2, places // 2 + self.starts[:-1].repeat(counts)
        owners, values = self.owners[cells], self.values[side, cells]
        new = (np.diff(owners, prepend=-1) > 0) | (np.diff(values, prepend=-1) > 0)
        return owners[new], values[new].astype(np.float64), self.costs[side, cells][new]
