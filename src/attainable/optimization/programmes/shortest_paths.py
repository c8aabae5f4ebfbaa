"""Any separable cost on any rows, as the shortest path through the decision diagram."""

import numpy as np

from ...basics.integers import Array
from ...structure.decision_diagram import Layer
from ..costs.arithmetic import roomy
from ..costs.cost_table import CostTable


class Paths:
    """The least cost from each edge of the diagram to its end."""

    def __init__(self, layers: list[Layer], table: CostTable) -> None:
        self._layers, self._table = layers, table
        self._costs = roomy(table.costs, 2 * len(layers))
        self._onward: list[Array] = []
        ahead = np.zeros(1, dtype=self._costs.dtype)
        for level in reversed(range(len(layers))):
            self._onward.append(self._costs[self._entries(level)] + ahead[layers[level].targets])
            ahead = np.minimum.reduceat(self._onward[-1], layers[level].starts[:-1])
        self._onward.reverse()

    def _entries(self, level: int) -> Array:
        first, stop = self._table.starts[level : level + 2]
        return first + np.searchsorted(self._table.values[first:stop], self._layers[level].values)

    def solve(self) -> Array:
        node, point = 0, []
        for layer, onward in zip(self._layers, self._onward, strict=True):
            first, stop = layer.starts[node : node + 2]
            edge = stop - 1 - np.argmin(onward[first:stop][::-1])
            node = layer.targets[edge]
            point.append(layer.values[edge])
        return np.array(point, dtype=self._table.values.dtype)

    def within(self, allowance: float) -> Array:
        """Tell which listed values lie on a path that exceeds the shortest by no more than this."""
        keep = np.zeros(len(self._costs), dtype=bool)
        best, behind = self._onward[0].min(), np.zeros(1, dtype=self._costs.dtype)
        for level, (layer, onward) in enumerate(zip(self._layers, self._onward, strict=True)):
            entries, before = self._entries(level), behind[layer.sources]
            keep[entries[before + onward - best <= allowance]] = True
            reached = before + self._costs[entries]
            behind = np.full(layer.targets.max() + 1, reached.max(), dtype=reached.dtype)
            np.minimum.at(behind, layer.targets, reached)
        return keep
