"""Listing the paths of a tree that has no dead ends.

The tree is cut at one level. Prefixes are found in batches, by descending from the root to the cut with whole arrays
of nodes. Each prefix then heads a run of points, whose tails come from a table or a ramp.
"""

import operator
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from ...basics.integers import Array, dtype_for, magnitude, offsets, pack, runs
from ..space import Frame

_TABLE_ROWS = 2**17
_LONG_RUN = 1000  # with runs this long the prefixes cost next to nothing, and a smaller table stays in the cache
_SHORT_RUN = 30
_PREFIX_COST = 4  # in rows of the table
_COPIED_RUN = 64
_LEAST_BATCH = 1024


class Tree(Protocol):
    """Nodes are numbered from 0 on each level. The edges of a node are consecutive, and their values increase."""

    depth: int

    def breadth(self, level: int) -> int:
        """Return the number of nodes."""

    def branch(self, level: int, nodes: Array) -> tuple[Array, Array]:
        """Return, in new arrays, the first edge of each node and its number of edges."""

    def follow(self, level: int, nodes: Array, edges: Array) -> tuple[Array, Array]:
        """Return the value of each edge and the node that it leads to."""

    def edge(self, level: int, node: int, value: int) -> int:
        """Return the edge of a node that has this value."""


class Tails(Protocol):
    """The ways to finish a point from each node on the level ``cut``."""

    cut: int

    def runs(self, prefixes: Array, nodes: Array) -> tuple[Array, Array, Array]:
        """Return for each prefix the head that its tails are added to, the number of its first tail, and how many."""

    def position(self, node: int, point: Array) -> int:
        """Return the place of a point in its run."""

    def block(self, heads: Array, shifts: Array, lengths: Array) -> Array:
        """Return consecutive runs, in which row r of the block takes the tail ``r + shift``."""


def list_tree(tree: Tree, tails: Tails, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
    """Yield the points from ``first`` on, or all of them."""
    batch = min(max(size, _LEAST_BATCH), frame.most_rows)
    root, path = np.zeros(1, dtype=np.int64), first
    while True:
        prefixes, nodes = descend(tree, range(tails.cut), root, batch + 1, path)
        heads, firsts, counts = tails.runs(prefixes[:batch], nodes[:batch])
        heads = np.ascontiguousarray(frame.restore(heads), dtype=frame.narrow)
        starts = offsets(counts.astype(dtype_for(magnitude(counts) * len(counts))))
        skipped = 0 if first is None else tails.position(nodes.item(0), first)
        for begin in range(skipped, starts.item(-1), size):
            end = min(begin + size, starts.item(-1))
            top, bottom = int(starts.searchsorted(begin, "right")) - 1, int(starts.searchsorted(end))
            edges = starts[top : bottom + 1] - begin
            shifts = firsts[top:bottom] - edges[:-1]
            edges[0], edges[-1] = 0, end - begin
            lengths = (edges[1:] - edges[:-1]).astype(np.int64, copy=False)
            yield tails.block(heads[top:bottom], shifts, lengths).astype(frame.dtype, copy=False)
        if len(nodes) <= batch:
            return
        first, path = None, prefixes[batch]


def descend(tree: Tree, levels: range, nodes: Array, most: int, path: Array | None = None) -> tuple[Array, Array]:
    """Return the first ``most`` paths below some nodes, from ``path`` on, and the nodes where they end.

    The paths have 0 outside ``levels``. No node is a dead end, so the first ``most`` nodes of each level suffice.
    """
    steps = []
    for level in levels:
        edges, counts = tree.branch(level, nodes)
        if path is not None:
            passed = tree.edge(level, nodes.item(0), path.item(level)) - edges.item(0)
            edges[0] += passed
            counts[0] -= passed
        counts = np.minimum(counts, most).astype(np.int64, copy=False)
        ends = counts.cumsum()
        parents = None
        if ends[-1] > len(nodes):
            edges = edges - (ends - counts)
            if ends[-1] > most:
                last = ends.searchsorted(most)
                counts = counts[: last + 1]
                counts[last] -= ends[last] - most
            parents = np.arange(len(counts)).repeat(counts)
            nodes, edges = nodes[parents], edges[parents] + np.arange(len(parents))
        values, nodes = tree.follow(level, nodes, edges)
        steps.append((level, values, parents))
    dtype = object if any(values.dtype == object for _, values, _ in steps) else np.int64
    paths = np.zeros((tree.depth, len(nodes)), dtype=dtype)
    ancestors = np.arange(len(nodes))
    for level, values, parents in reversed(steps):
        paths[level] = values[ancestors]
        if parents is not None:
            ancestors = parents[ancestors]
    return paths.T, nodes


def table_cut(tree: Tree, frame: Frame) -> tuple[int, Array]:
    """Return the level to cut at for a table, and the number of tails of each node there."""
    most = min(_TABLE_ROWS, frame.most_rows)
    cut, sizes = tree.depth, np.ones(1, dtype=np.int64)
    while cut and sizes.sum() < _LONG_RUN * len(sizes) and tree.breadth(cut - 1) <= most:
        nodes = np.arange(tree.breadth(cut - 1))
        edges, counts = tree.branch(cut - 1, nodes)
        if counts.max() > most or counts.sum() > most:
            break
        counts = counts.astype(np.int64, copy=False)
        _, targets = tree.follow(cut - 1, nodes.repeat(counts), runs(edges, counts))
        above = np.add.reduceat(sizes[pack(targets)], offsets(counts)[:-1])
        prefixes = int(counts.max()) ** min(cut, 32)  # a guess, from this level's branching
        if above.sum() > most or (sizes.mean() >= _SHORT_RUN and above.sum() > _PREFIX_COST * prefixes):
            break
        cut, sizes = cut - 1, above
    return cut, sizes


def differences(frame: Frame, points: Array) -> Array:
    """Return what each point adds to the restored origin."""
    return np.ascontiguousarray(frame.restore(points) - frame.restore(0 * points[:1]), dtype=frame.narrow)


def _are_long(heads: Array, lengths: Array) -> bool:
    """Tell whether to copy whole runs as bytes, since numpy copies short rows one at a time."""
    return bool(heads.dtype != object and heads.size and lengths.sum() >= _COPIED_RUN * len(lengths))


def _joined(pieces: list[Any], like: Array) -> Array:
    return np.frombuffer(bytearray().join(pieces), like.dtype).reshape(-1, like.shape[1])


def _repeated(heads: Array, lengths: Array) -> Array:
    if not _are_long(heads, lengths):
        return heads.repeat(lengths, axis=0)
    rows = heads.view(f"V{heads.shape[1] * heads.itemsize}").ravel().tolist()
    return _joined(list(map(operator.mul, rows, lengths.tolist())), heads)


class Table:
    """Every tail of every node at the cut, written out once."""

    def __init__(self, tree: Tree, frame: Frame, cut: int, sizes: Array) -> None:
        self.cut = cut
        self._sizes, self._starts = sizes, offsets(sizes)
        self._paths, _ = descend(tree, range(cut, tree.depth), np.arange(len(sizes)), int(self._starts[-1]))
        self._rows = differences(frame, self._paths)

    def runs(self, prefixes: Array, nodes: Array) -> tuple[Array, Array, Array]:
        nodes = pack(nodes)
        return prefixes, self._starts[nodes], self._sizes[nodes]

    def position(self, node: int, point: Array) -> int:
        run = self._paths[self._starts[node] : self._starts[node + 1], self.cut :]
        return int((run == point[self.cut :]).all(axis=1).argmax())

    def block(self, heads: Array, shifts: Array, lengths: Array) -> Array:
        if _are_long(heads, lengths):
            edges, row = offsets(lengths), self._rows.strides[0]
            data = self._rows.data.cast("B")
            ends = (((shifts + end) * row).tolist() for end in (edges[:-1], edges[1:]))
            block = _joined([data[first:stop] for first, stop in zip(*ends, strict=True)], heads)
        else:
            chosen = shifts.repeat(lengths)
            chosen += np.arange(len(chosen))
            block = self._rows.take(chosen, axis=0)
        block += _repeated(heads, lengths)
        return block


class Ramp:
    """The tails of two wide variables with a fixed sum: one rises by 1 as the other falls."""

    def __init__(self, tree: Tree, frame: Frame, size: int) -> None:
        self.cut = tree.depth - 2
        self._tree = tree
        self._step = differences(frame, np.array([[0] * self.cut + [1, -1]]))
        self._rows = np.arange(size).astype(frame.narrow)[:, None] * self._step

    def runs(self, prefixes: Array, nodes: Array) -> tuple[Array, Array, Array]:
        edges, counts = self._tree.branch(self.cut, nodes)
        heads = prefixes.astype(edges.dtype)
        heads[:, -2], nodes = self._tree.follow(self.cut, nodes, edges)
        heads[:, -1], _ = self._tree.branch(self.cut + 1, nodes)
        return heads, 0 * counts, counts

    def position(self, node: int, point: Array) -> int:
        edges, _ = self._tree.branch(self.cut, pack([node]))
        return int(point.item(self.cut) - edges.item(0))

    def block(self, heads: Array, shifts: Array, lengths: Array) -> Array:
        block = _repeated(heads + pack(shifts).astype(heads.dtype)[:, None] * self._step, lengths)
        block += self._rows[: len(block)]
        return block
