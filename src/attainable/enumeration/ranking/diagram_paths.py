"""The points of any system, as the paths of its decision diagram."""

from collections.abc import Container, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.integers import Array, dtype_for
from ...structure.decision_diagram import Layer, added_up, build_diagram
from ...structure.effort import Effort
from ...structure.system import System
from ..listing.tree_blocks import Table, list_tree, table_cut
from ..space import Frame, Space
from .diagram_runs import RunPaths


class Paths(Space):
    def __init__(self, layers: list[Layer], dtype: Any, effort: Effort) -> None:
        self._layers, self._dtype, self._effort, self.depth = layers, dtype, effort, len(layers)

    @classmethod
    def of(cls, system: System, effort: Effort, size: int = limits.GRAPH_SIZE) -> "Paths":
        """Take a reduced system with at least one variable. Raises ``NoPoint``, and ``GaveUp`` past ``size``."""
        return cls(build_diagram(system, effort, size), system.upper.dtype, effort)

    @cached_property
    def _numbered(self) -> RunPaths:
        return RunPaths([layer.level for layer in self._layers], self._dtype, self._effort)

    @cached_property
    def count(self) -> int:
        return self._numbered.count

    def unrank(self, ranks: Array) -> Array:
        return self._numbered.unrank(ranks)

    def tallies(self, levels: Container[int]) -> dict[int, tuple[Array, Array]]:
        """Return the values on these levels, and the paths that take each: those above an edge times those below."""
        found, above = {}, np.ones(1, dtype=dtype_for(self.count))
        for level, (layer, below) in enumerate(zip(self._layers, map(np.diff, self._numbered.before), strict=True)):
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
