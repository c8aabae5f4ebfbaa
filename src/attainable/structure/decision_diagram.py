"""The decision diagram of partial sums, whose paths are the feasible points of any system.

A node at level i stands for the sums that the first i variables put into the rows that are still open. An edge
chooses the value of variable i.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..basics import integer_sets, limits
from ..basics.errors import GaveUp, NoPoint
from ..basics.integers import Array, dtype_for, offsets, runs
from . import progress
from .effort import WORK_PER_SECOND, Effort
from .normal_form import quotients
from .system import System

_LEVEL_WORK = 3000  # the calls into numpy that a level takes before its first edge
_LEVEL_SIZE = 200  # the memory of its arrays' headers, in edges
_OVERRUN = 0.1  # the seconds by which one step of numpy may be expected to pass the deadline
_SLOW_KEYS = 12  # how much more an edge costs when its state does not fit in 64 bits


@dataclass(frozen=True)
class Layer:
    """The edges ``starts[node]:starts[node + 1]`` leave a node, in increasing order of their values."""

    starts: Array
    values: Array
    targets: Array

    @property
    def sources(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def diagram_work(system: System) -> float:
    """Return about the most work that ``build_diagram`` can take, in a few passes over the entries. It is finite.

    It is far too high where rows depend on each other, or where most partial sums are dead ends.
    """
    nodes, edges, open_rows = level_sizes(system)
    return float(_LEVEL_WORK * len(system) + 2 * edges.sum() + nodes @ open_rows)


def level_sizes(system: System) -> tuple[Array, Array, Array]:
    """Return for each variable bounds on the nodes after it and on its edges, and the rows that it leaves open."""
    rows, size = system.rows, len(system)
    order = np.lexsort((rows.columns, rows.spread(np.arange(len(rows)))))
    rows = replace(rows, columns=rows.columns[order], weights=rows.weights[order])

    def running(by_entry: Array) -> Array:
        sums = offsets(by_entry) if by_entry.dtype != float else np.append(0, by_entry.cumsum())
        return np.asarray(sums[1:] - rows.spread(sums[rows.starts[:-1]]))  # int64 may wrap around, and back

    low, high = rows.term_ranges(system.lower, system.upper)
    floor = rows.spread(rows.lower - rows.fold(high)) + running(high)  # a lower sum cannot reach its row
    ceiling = rows.spread(rows.upper - rows.fold(low)) + running(low)
    least, most = np.maximum(floor, running(low)), np.minimum(ceiling, running(high))
    safe_from = np.maximum(least, rows.spread(rows.lower - rows.fold(low)) + running(low))
    safe_to = np.minimum(most, rows.spread(rows.upper - rows.fold(high)) + running(high))

    choices = _bits(system.sizes())
    np.minimum.at(choices, rows.columns, _bits((ceiling - floor) // np.abs(rows.weights) + 1))
    sums = np.minimum(_bits(most - least + 1 - np.maximum(safe_to - safe_from, 0)), running(choices[rows.columns]))
    firsts, lasts = rows.starts[:-1][rows.sizes > 0], rows.starts[1:][rows.sizes > 0] - 1
    sums[lasts] = 0
    states = np.bincount(rows.columns, np.diff(sums, prepend=0), size).cumsum()
    # A level has no more nodes than states, nor than the edges that come from the level before.
    paths = choices.cumsum()
    nodes = paths + np.minimum.accumulate(np.minimum(states - paths, 0))
    edges = np.append(0, nodes)[:-1] + choices
    open_rows = np.bincount(rows.columns[firsts], minlength=size) - np.bincount(rows.columns[lasts], minlength=size)
    return np.exp2(np.minimum(nodes, 200)), np.exp2(np.minimum(edges, 200)), open_rows.cumsum()


def _bits(counts: Array) -> Array:
    return np.asarray(np.log2(np.clip(counts, 1, 2**62).astype(float)))


def build_layers(system: System, size: int = limits.GRAPH_SIZE, effort: Effort | None = None) -> list[Layer]:
    return build_diagram(system, Effort(effort.left if effort else None), size)


def build_diagram(system: System, effort: Effort, size: int = limits.GRAPH_SIZE) -> list[Layer]:
    """Return the diagram of a computable system without steps. Every edge lies on a path from the root to the end.

    It pays for each step beforehand. Raises ``NoPoint``, and ``GaveUp`` before it holds ``size`` edges and sums.
    """
    rows = system.rows
    order = np.argsort(rows.columns, kind="stable")
    by_column = offsets(np.bincount(rows.columns, minlength=len(system)))
    entry_rows = rows.spread(np.arange(len(rows)))
    term_low, term_high = rows.term_ranges(system.lower, system.upper)
    rest_low, rest_high, remaining = rows.fold(term_low), rows.fold(term_high), rows.sizes.copy()
    slot = np.full(len(rows), -1)
    open_rows = np.empty(0, dtype=np.int64)
    sums = np.zeros((1, 0), dtype=system.lower.dtype)
    budget = _Budget(size, effort)
    budget.hold(_LEVEL_SIZE * len(system))
    effort.charge(_LEVEL_WORK * len(system))
    layers: list[Layer] = []
    progress.status(lambda: f"{len(layers):,} of {len(system):,} levels built")
    for level in range(len(system)):
        entries = order[by_column[level] : by_column[level + 1]]
        touched = entry_rows[entries]
        if len(new := touched[slot[touched] < 0]):
            budget.spend(len(sums) * len(new))
            open_rows = np.concatenate([open_rows, new])
            slot[open_rows] = np.arange(len(open_rows))
            sums = np.hstack([sums, np.zeros((len(sums), len(new)), dtype=sums.dtype)])
        rest_low[touched] -= term_low[entries]
        rest_high[touched] -= term_high[entries]
        remaining[touched] -= 1
        so_far = sums[:, slot[touched]]
        least, most = quotients(
            rows.lower[touched] - rest_high[touched] - so_far,
            rows.upper[touched] - rest_low[touched] - so_far,
            rows.weights[entries],
        )
        least = least.max(axis=1, initial=system.lower[level])
        most = most.min(axis=1, initial=system.upper[level])
        counts, values = _choices(system, level, least, most, budget)

        weights = np.zeros(len(open_rows), dtype=sums.dtype)
        weights[slot[touched]] = rows.weights[entries]
        if not (stays := remaining[open_rows] > 0).all():
            open_rows, sums, weights = open_rows[stays], sums[:, stays], weights[stays]
            slot[open_rows] = np.arange(len(open_rows))
        sums, targets = _merge(sums, np.repeat(np.arange(len(sums)), counts), values, weights, budget)

        # Sums that already satisfy their row, whatever follows, need not be told apart.
        floor, ceiling = (rows.lower - rest_low)[open_rows], (rows.upper - rest_high)[open_rows]
        if (floor < ceiling).any() and (settled := (sums > floor) & (sums <= ceiling)).any():
            nodes = np.arange(len(sums))
            sums, merged = _merge(np.where(settled, floor, sums), nodes, 0 * nodes, 0 * weights, budget)
            targets = merged[targets]
        layers.append(Layer(offsets(counts), values, targets))
    return _without_dead_ends(layers, effort)


class _Budget:
    """Each edge or stored sum takes memory, and about one unit of work."""

    def __init__(self, size: int, effort: Effort) -> None:
        self._size, self._left, self._effort = size, size, effort

    def hold(self, amount: float) -> None:
        if amount > self._left:
            raise GaveUp(f"the decision diagram has more than {self._size:,} edges and sums")
        self._left -= int(amount)

    def spend(self, amount: float) -> None:
        self.hold(amount)
        self._effort.charge(amount)
        if amount / WORK_PER_SECOND > self._effort.left + _OVERRUN:
            raise GaveUp("the next level of the decision diagram would pass the time limit")


def _choices(system: System, level: int, least: Array, most: Array, budget: _Budget) -> tuple[Array, Array]:
    """Return how many values each node may choose, and the values."""
    allowed = None
    if level in system.values:
        useful = integer_sets.clipped(system.values[level], int(least.min()), int(most.max()))
        budget.spend(useful.size)
        allowed = integer_sets.to_array(useful)
        least, most = np.searchsorted(allowed, least), np.searchsorted(allowed, most, side="right") - 1
    counts = np.maximum(most - least + 1, 0)
    budget.spend(counts.sum(dtype=object if counts.dtype == object else float))
    if not counts.any():
        raise NoPoint
    counts = counts.astype(np.int64, copy=False)
    values = runs(least, counts)
    return counts, values if allowed is None else allowed[values]


def _merge(sums: Array, sources: Array, values: Array, weights: Array, budget: _Budget) -> tuple[Array, Array]:
    """Return the distinct rows of ``sums[sources] + values * weights``, and which of them each edge reaches.

    The rows are compared as numbers in a mixed radix, which is linear in the value and spares building them all.
    """
    first, last = values.min(), values.max()
    base = sums.min(axis=0)
    radices = (sums.max(axis=0) - base + np.abs(weights) * (last - first) + 1).tolist()
    span = math.prod(radices)
    dtype = dtype_for(span) if sums.dtype != object else object
    if dtype is object:
        budget.spend(_SLOW_KEYS * (len(values) + sums.size))
    places = np.array([math.prod(radices[:k]) for k in range(len(radices))], dtype=dtype)
    slope = sum(w * p for w, p in zip(weights.tolist(), places.tolist(), strict=True)) if last > first else 0
    keys = ((sums - base).astype(dtype, copy=False) @ places)[sources] + (values - first).astype(dtype) * slope
    if dtype is not object and span <= 8 * len(keys):
        keys -= keys.min()
        seen = np.full(span, -1, dtype=np.int32)
        seen[keys] = np.arange(len(keys), dtype=np.int32)
        present = seen >= 0
        edges, targets = seen[present], (np.cumsum(present, dtype=np.int32) - 1)[keys]
    else:
        budget.spend(len(keys))
        _, edges, targets = np.unique(keys, return_index=True, return_inverse=True)
    budget.spend(len(edges) * len(weights))
    return sums[sources[edges]] + values[edges, None] * weights, targets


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
