"""The points of any system, as the paths of its graph of partial sums."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...basics import limits
from ...basics.errors import LimitError
from ...basics.integers import Array, dtype_for, magnitude, offsets
from ...structure.decision_diagram import build_layers
from ...structure.system import System
from ..listing.tree_blocks import Table, list_tree, table_cut
from ..space import Frame, Image, OrderedSpace, Space
from . import series

_LEVEL_COST = 5000
_EDGE_COST = 5


class Graph(OrderedSpace):
    """A reduced system with at least one variable. Raises ``NoPoint``, and ``LimitError`` past ``size``."""

    def __init__(self, system: System, size: int) -> None:
        self._layers = build_layers(system, size)
        self._dtype = system.upper.dtype
        self.depth = len(system)

    @property
    def work(self) -> int:
        return sum(_LEVEL_COST + _EDGE_COST * len(layer.targets) for layer in self._layers)

    def _paths(self) -> Iterator[Array]:
        """Yield the number of paths from each node to the end, from the last level up."""
        paths = np.ones(1, dtype=np.int64)
        yield paths
        for layer in reversed(self._layers):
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
                raise LimitError(f"the counts of the partial sums take more than {limits.SERIES_BYTES:,} bytes")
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


def reordered_graph(system: System, size: int) -> Space:
    """Return the graph in the given order of variables or, if narrower, in one that finishes short rows first."""
    rows = system.rows
    columns = rows.take(np.argsort(rows.sizes, kind="stable")).columns
    variables, firsts = np.unique(np.concatenate([columns, np.arange(len(system))]), return_index=True)
    order = variables[np.argsort(firsts)]
    position = np.argsort(order)
    if _breadth_bits(system, position) >= _breadth_bits(system, np.arange(len(system))):
        return Graph(system, size)
    values = {int(position[variable]): allowed for variable, allowed in system.values.items()}
    moved = System(
        system.lower[order], system.upper[order], replace(rows, columns=position[rows.columns]), None, values
    )
    return Image(Graph(moved, size), lambda points: points[:, position])


def _breadth_bits(system: System, position: Array) -> float:
    """Estimate the logarithm of the nodes on the broadest level, from the rows that are open there."""
    rows = system.rows
    least, _ = rows.reach(system.lower, system.upper)
    bits = np.log2(np.minimum(rows.upper - least, 2**60).astype(float) + 2)
    opened = np.bincount(rows.fold(position[rows.columns], np.minimum), bits, len(system))
    closed = np.bincount(rows.fold(position[rows.columns], np.maximum), bits, len(system))
    return float((opened - closed).cumsum().max().round(6))
