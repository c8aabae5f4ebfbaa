"""The points of any system, as the paths of its decision diagram."""

from collections.abc import Container, Iterator
from functools import cached_property

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, dtype_for, magnitude, offsets
from ...structure.decision_diagram import added_up, build_diagram
from ...structure.effort import Effort
from ...structure.system import System
from ..counting import power_series as series
from ..listing.tree_blocks import Table, list_tree, table_cut
from ..space import Frame, RankedSpace


class Paths(RankedSpace):
    """A reduced system with at least one variable. Raises ``NoPoint``, and ``GaveUp`` past ``size``."""

    def __init__(self, system: System, effort: Effort, size: int) -> None:
        self._layers, self._effort = build_diagram(system, effort, size), effort
        self._dtype = system.upper.dtype
        self.depth = len(system)

    def _paths(self) -> Iterator[Array]:
        """Yield the number of paths from each node to the end, from the last level up."""
        paths = np.ones(1, dtype=np.int64)
        yield paths
        for layer in reversed(self._layers):
            self._effort.check()
            paths = paths.astype(dtype_for(magnitude(paths) * len(layer.targets)), copy=False)
            paths = np.add.reduceat(paths[layer.targets], layer.starts[:-1])
            yield paths

    @cached_property
    def _below(self) -> list[Array]:
        """For each level, the number of paths from each node of the next."""
        levels, memory = [], 0
        for paths in self._paths():
            memory += series.footprint(len(paths), magnitude(paths).bit_length())
            if memory > limits.SERIES_BYTES:
                raise GaveUp(f"the counts of the partial sums take more than {limits.SERIES_BYTES:,} bytes")
            levels.append(paths)
        return levels[-2::-1]

    @cached_property
    def count(self) -> int:
        for paths in self._paths():
            total = paths.item(0)
        return int(total)

    def unrank(self, ranks: Array) -> Array:
        columns = np.empty((self.depth, len(ranks)), dtype=self._dtype)
        nodes = np.zeros(len(ranks), dtype=np.int64)
        for level, (layer, below) in enumerate(zip(self._layers, self._below, strict=True)):
            self._effort.check()
            low, high = layer.starts[nodes.min()], layer.starts[nodes.max() + 1]
            before = offsets(below.astype(dtype_for(magnitude(below) * int(high - low)))[layer.targets[low:high]])
            wanted = before[layer.starts[nodes] - low] + ranks.astype(before.dtype)
            edges = before.searchsorted(wanted, "right") - 1
            ranks = wanted - before[edges]
            columns[level], nodes = self.follow(level, nodes, edges + low)
        return columns.T

    def rank(self, point: Array) -> int:
        node = before = 0
        for level, (layer, below) in enumerate(zip(self._layers, self._below, strict=True)):
            edge = self.edge(level, node, point.item(level))
            before += sum(below[layer.targets[layer.starts[node] : edge]].tolist())
            node = layer.targets.item(edge)
        return before

    def tallies(self, levels: Container[int]) -> dict[int, tuple[Array, Array]]:
        """Return the values on these levels, and the paths that take each: those above an edge times those below."""
        found, above = {}, np.ones(1, dtype=dtype_for(self.count))
        for level, (layer, below) in enumerate(zip(self._layers, self._below, strict=True)):
            self._effort.charge(len(layer.values) * (6 if above.dtype == object else 1))
            into = above.repeat(np.diff(layer.starts))
            if level in levels:
                values = np.unique(layer.values)
                through = into * below.astype(above.dtype)[layer.targets]
                found[level] = values, added_up(values.searchsorted(layer.values), through, len(values))
            above = added_up(layer.targets, into, len(below))
        return found

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        return list_tree(self, Table(self, frame, *table_cut(self, frame)), frame, size, first)

    def breadth(self, level: int) -> int:
        return len(self._layers[level].starts) - 1

    def branch(self, level: int, nodes: Array) -> tuple[Array, Array]:
        starts = self._layers[level].starts
        firsts = starts[nodes]
        return firsts, starts[1:][nodes] - firsts

    def follow(self, level: int, nodes: Array, edges: Array) -> tuple[Array, Array]:
        return self._layers[level].values[edges], self._layers[level].targets[edges]

    def edge(self, level: int, node: int, value: int) -> int:
        layer = self._layers[level]
        first, stop = layer.starts[node : node + 2]
        return int(first + layer.values[first:stop].searchsorted(value))
