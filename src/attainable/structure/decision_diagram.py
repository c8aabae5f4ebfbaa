"""The decision diagram of partial sums, whose paths are the feasible points of any system.

A node at level i stands for the sums that the first i variables put into the rows that are still open. An edge
chooses the value of variable i.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..basics import limits
from ..basics.errors import GaveUp
from ..basics.integers import Array, dtype_for, magnitude, offsets, pack, runs
from . import progress
from .effort import WORK_PER_SECOND, Effort
from .frontier import Frontier, PartialSums, Runs
from .system import System

_LEVEL_WORK = 3000  # the calls into numpy that a level takes before its first edge
_LEVEL_SIZE = 200  # the memory of its arrays' headers, in edges
_OVERRUN = 0.1  # the seconds by which one step of numpy may be expected to pass the deadline

Level = tuple[Array, Runs]  # the runs ``starts[node]:starts[node + 1]`` leave a node


@dataclass(frozen=True)
class Layer:
    """The edges ``starts[node]:starts[node + 1]`` leave a node, in increasing order of their values."""

    starts: Array
    values: Array
    targets: Array

    @property
    def sources(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @property
    def level(self) -> Level:
        """The same edges, as runs of one."""
        return self.starts, Runs(self.sources, self.values, np.broadcast_to(1, self.values.shape), self.targets)


def diagram_work(system: System, *, listed: bool = True) -> float:
    """Return about the most work of ``build_diagram``, or of ``count_paths`` if the edges need not be ``listed``.

    It is finite, and takes a few passes over the entries. It is far too high where rows depend on each other, or where
    most partial sums are dead ends.
    """
    nodes, edges = level_sizes(system)
    return float(_LEVEL_WORK * len(system) + len(system.rows.columns) + 5 * nodes.sum() + listed * edges.sum())


def level_sizes(system: System) -> tuple[Array, Array]:
    """Return for each variable bounds on the nodes after it and on its edges."""
    sums, size = PartialSums(system), len(system)
    columns = sums.rows.columns
    least, most = np.maximum(sums.floor, 0), np.minimum(sums.ceiling, sums.reach)
    alike = np.maximum(np.minimum(most, sums.safe_to) - np.maximum(least, sums.safe_from), 0)
    choices = _bits(system.sizes())
    bits = np.minimum(_bits(most - least + 1 - alike), sums.running(choices[columns]))
    np.minimum.at(choices, columns, _bits((sums.ceiling - sums.floor) // np.abs(sums.rows.weights) + 1))
    bits[sums.lasts] = 0
    states = np.bincount(columns, np.diff(bits, prepend=0), size).cumsum()
    # A level has no more nodes than states, nor than the edges that come from the level before.
    paths = choices.cumsum()
    nodes = paths + np.minimum.accumulate(np.minimum(states - paths, 0))
    return np.exp2(np.minimum(nodes, 200)), np.exp2(np.minimum(np.append(0, nodes)[:-1] + choices, 200))


def _bits(counts: Array) -> Array:
    return np.asarray(np.log2(np.clip(counts, 1, 2**62).astype(float)))


def build_diagram(system: System, effort: Effort, size: int = limits.GRAPH_SIZE) -> list[Layer]:
    """Return the diagram of a computable system without steps. Every edge lies on a path from the root to the end.

    It pays for each step beforehand. Raises ``NoPoint``, and ``GaveUp`` before it holds ``size`` edges and sums.
    """
    budget = _Budget(system, size, effort)
    layers = []
    for firsts, found in _levels(system, budget):
        edges = found.lengths.sum(dtype=object if found.lengths.dtype == object else float)
        budget.hold(edges + len(firsts))
        budget.pay(edges, 0)
        lengths = pack(found.lengths)
        values, targets = found.values, found.slots
        if edges > len(lengths):
            values, targets = runs(values, lengths), runs(targets, lengths) if found.moving else targets.repeat(lengths)
        starts = offsets(lengths)[firsts]
        layers.append(Layer(starts, values, targets if found.merged is None else found.merged[targets]))
    return _without_dead_ends(layers, effort)


def diagram_levels(system: System, effort: Effort) -> list[Level]:
    """Return the diagram with its edges in runs, and with its dead ends. Raises as ``build_diagram`` does."""
    budget = _Budget(system, limits.GRAPH_SIZE, effort)
    levels = []
    for starts, found in _levels(system, budget):
        budget.hold(2 * len(found.sources) + (len(starts) + (0 if found.merged is None else len(found.merged))) // 2)
        budget.pay(len(found.sources), 0)
        levels.append((starts, found))
    return levels


def _levels(system: System, budget: "_Budget") -> Iterator[Level]:
    budget.hold(_LEVEL_SIZE * len(system))
    frontier, level = Frontier(system, budget.pay), 0
    progress.status(lambda: f"{level:,} of {len(system):,} levels built")
    for level in range(len(system)):
        nodes, found = len(frontier), frontier.advance(level)
        yield offsets(np.bincount(found.sources, minlength=nodes)), found


def count_paths(system: System, effort: Effort, size: int = limits.GRAPH_SIZE) -> int:
    """Return the number of points, with two levels in memory and no edge listed. Raises as ``build_diagram`` does."""
    budget = _Budget(system, size, effort)
    frontier, ways, level = Frontier(system, budget.pay), np.ones(1, dtype=np.int64), 0
    progress.status(lambda: f"level {level:,} of {len(system):,}, {len(ways):,} nodes")
    for level in range(len(system)):
        found = frontier.advance(level)
        summed = found.moving and found.merged is None  # then a run reaches each node once at most
        most = magnitude(ways) * len(found.sources) * (1 if summed else magnitude(found.lengths))
        if dtype_for(most) is object:
            nodes = max(len(frontier), len(found.sources))
            budget.pay(nodes * (5 + most.bit_length() // 300), nodes * (5 + most.bit_length() // 200))
        ways = _carried(ways.astype(dtype_for(most), copy=False)[found.sources], found, len(frontier))
    return int(ways.item(0))


def _carried(ways: Array, found: Runs, nodes: int) -> Array:
    """Return the paths to each node of the next level, from those to each run's source."""
    if not found.moving:
        return added_up(found.slots, ways * found.lengths.astype(ways.dtype, copy=False), nodes)
    # A run adds the same to consecutive slots, so only its two ends are noted, and a running sum does the rest.
    changes = added_up(found.slots, ways, 1 + (nodes if found.merged is None else len(found.merged)))
    np.subtract.at(changes, found.slots + pack(found.lengths), ways)
    ways = changes[:-1].cumsum()
    return ways if found.merged is None else added_up(found.merged, ways, nodes)


def added_up(places: Array, amounts: Array, size: int) -> Array:
    """Return the exact sum of the amounts at each place."""
    sums = np.zeros(size, dtype=amounts.dtype)
    np.add.at(sums, places, amounts)
    return sums


class _Budget:
    """The memory of a diagram, in integers, and its work. The levels' fixed cost is paid at once."""

    def __init__(self, system: System, size: int, effort: Effort) -> None:
        self._size, self._held, self._effort, self._work = size, 0, effort, 0.0
        effort.charge(_LEVEL_WORK * len(system) + len(system.rows.columns))

    def hold(self, size: float) -> None:
        self._held += int(size)
        self.pay(0, 0)

    def pay(self, work: float, size: float) -> None:
        """Allow a step that takes so much memory for a moment."""
        if self._held > self._size or size > min(4 * self._size, limits.GRAPH_SIZE):
            raise GaveUp(f"the decision diagram has more than {self._size:,} edges and sums")
        self._work += work
        if self._work > limits.SERIES_WORK:
            raise GaveUp(f"the decision diagram takes more than {limits.SERIES_WORK:,} additions")
        self._effort.charge(work)
        if work / WORK_PER_SECOND > self._effort.left + _OVERRUN:
            raise GaveUp("the next level of the decision diagram would pass the time limit")


def _without_dead_ends(layers: list[Layer], effort: Effort) -> list[Layer]:
    alive = np.ones(1, dtype=bool)
    for level in reversed(range(len(layers))):
        effort.check()
        layer = layers[level]
        useful = alive[layer.targets]
        counts = np.diff(offsets(useful)[layer.starts])
        targets = (np.cumsum(alive) - 1)[layer.targets[useful]]
        alive = counts > 0
        layers[level] = Layer(offsets(counts[alive]), layer.values[useful], targets)
    return layers
