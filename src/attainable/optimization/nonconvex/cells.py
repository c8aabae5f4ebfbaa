"""Stretches of values, on which a cost lies between its two ends, or on the line through them."""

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
    straight: bool

    @classmethod
    def between(cls, lattice: Lattice, cost: Cost, owners: Array, corners: Array, straight: bool) -> "Cells":
        """Each corner, given by its rank, opens a cell. A variable's last one joins a stretch that leads up to it."""
        first = np.diff(owners, prepend=-1) > 0
        last = np.append(first[1:], True)
        heads = np.flatnonzero(~last | first | (np.diff(corners, prepend=0) == 1))
        tails = np.append(heads[1:], len(corners))
        stops = np.where(last[tails - 1], corners[tails - 1], corners[tails % len(corners)] - 1)
        owners, ranks = owners[heads], np.array([corners[heads], stops])
        values = lattice.value(both := np.tile(owners, 2), ranks.ravel())
        return cls(lattice, cost, owners, ranks, values.reshape(2, -1), cost(both, values).reshape(2, -1), straight)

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
        """Return, of the cost plus the price of the value, a floor under each cell, and what it is at both ends."""
        charges = prices[self.owners] * self.values.astype(np.float64)
        ends = self.costs + charges
        floors = np.minimum(*ends)
        if not self.straight:
            floors = np.where(self.ranks[1] - self.ranks[0] > 1, np.minimum(*self.costs) + np.minimum(*charges), floors)
        return floors, ends

    def samples(self, count: int) -> tuple[Array, Array, Array]:
        """Return the owners, values and costs of about so many ends for each variable, or all of straight cells."""
        sizes = 2 * np.diff(self.starts)
        strides = np.ones_like(sizes) if self.straight else -(-sizes // count) | 1
        counts = -(-(sizes - 1) // strides) + 1
        places = np.minimum(runs(0 * counts, counts) * strides.repeat(counts), (sizes - 1).repeat(counts))
        side, cells = places % 2, places // 2 + self.starts[:-1].repeat(counts)
        owners, values = self.owners[cells], self.values[side, cells]
        new = (np.diff(owners, prepend=-1) > 0) | (np.diff(values, prepend=-1) > 0)
        return owners[new], values[new].astype(np.float64), self.costs[side, cells][new]

    def hump(self, variable: int, price: float, relaxed: float) -> int:
        """Return where to branch: after the dearest value between the two that a relaxed one is a mixture of."""
        own = slice(self.starts[variable], self.starts[variable + 1])
        values = self.values[:, own].T.ravel()
        charged = self.costs[:, own].T.ravel() + price * values
        place = min(max(int(values.searchsorted(relaxed, side="right")), 1), len(values) - 1)
        first, last = place - 1 - int(charged[place - 1 :: -1].argmin()), place + int(charged[place:].argmin())
        heights = np.maximum(charged[1:], charged[:-1]) + np.abs(np.diff(charged)) / np.maximum(np.diff(values), 1)
        heights[1::2][self.ranks[0, own][1:] - self.ranks[1, own][:-1] > 1] = np.inf
        heights[np.diff(values) == 0] = -np.inf
        hump = first + int(heights[first:last].argmax())
        return int(min(values[hump] if hump % 2 else (values[hump] + values[hump + 1]) // 2, values[-1] - 1))
