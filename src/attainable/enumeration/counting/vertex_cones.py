"""Counting by Brion's theorem, in a time that does not grow with the size of the numbers.

The generating function of a polytope's integer points is the sum of those of the cones at its vertices. Where every
pivot of the simplex method is 1 or -1, as in tables, flows and nested sums, each cone's points are its apex plus whole
multiples of its edges. Each bound is moved outward by a different fraction, which adds no point and leaves no vertex
degenerate.
"""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array
from ...structure import progress
from ...structure.effort import Effort
from ...structure.system import System

_MOST_ITEMS = 100  # variables and rows
_BATCH = 512
_SETUP_WORK = 40_000
_GUARD_BITS = 64  # each cone's share is rounded down by less than one unit of this place


class _Vertices(NamedTuple):
    """For each vertex: the slack of every bound, each edge's change to them, and the bound that each edge leaves."""

    slacks: Array
    edges: Array
    tight: Array


def cones_work(system: System) -> float | None:
    """Guess the work on a reduced system. The vertices of tables grow about as a power of the spanning trees."""
    rows = system.rows
    if not rows.unit or system.values or not len(rows) or len(system) + len(rows) > _MOST_ITEMS:
        return None
    matrix, ranged = _matrix(system), np.asarray(rows.lower < rows.upper)
    spectrum = np.linalg.eigvalsh(matrix @ matrix.T + np.diag(ranged))
    spectrum = spectrum[spectrum > 1e-9]
    low, high = rows.reach(system.lower, system.upper)
    room = np.where(rows.weights > 0, rows.spread(rows.upper - low), rows.spread(high - rows.lower))
    implied = np.unique(rows.columns[room <= system.upper[rows.columns]])
    vertices = float(spectrum.prod() ** 0.6 * 2 ** (0.8 * (len(system) - len(implied))))
    items = len(system) + int(ranged.sum())
    work, memory = _vertex_costs(2 * items, items - len(spectrum))
    if vertices * work > limits.SERIES_WORK or vertices * memory > 2 * limits.SERIES_BYTES:
        return None
    return _SETUP_WORK + vertices * work


def _vertex_costs(bounds: int, dimension: int) -> tuple[int, int]:
    return 3 * dimension**2 + 8 * bounds, bounds * (dimension + 60)


def _matrix(system: System) -> Array:
    rows = system.rows
    matrix = np.zeros((len(rows), len(system)), dtype=np.int64)
    matrix[rows.spread(np.arange(len(rows))), rows.columns] = rows.weights
    return matrix


def count_by_cones(system: System, effort: Effort) -> int:
    """Walk from vertex to vertex, and add up their cones. Raises ``GaveUp`` at a pivot that is not 1 or -1."""
    effort.charge(_SETUP_WORK)
    polytope = _Polytope(system)
    pending = [start := polytope.first_vertex(effort)]
    bits = np.array([1 << bound for bound in range(start.slacks.shape[1])], dtype=object)
    work, memory = _vertex_costs(*start.edges.shape[1:])
    seen, done, total = {int(bits[start.tight].sum())}, 0, 0
    progress.status(lambda: f"{done:,} vertices")
    while pending:
        batch = [pending.pop(0)]
        while pending and sum(len(some.tight) for some in batch) < _BATCH:
            batch.append(pending.pop(0))
        vertices = _Vertices(*map(np.concatenate, zip(*batch, strict=True)))
        effort.charge(len(vertices.tight) * work)
        total, done = total + polytope.shares(vertices), done + len(vertices.tight)
        # An edge ends at the bound with the least slack of those that it approaches.
        order = vertices.slacks.argsort(axis=1)
        nearest = (vertices.edges[np.arange(len(order))[:, None], order] < 0).argmax(axis=1)
        blocking = np.take_along_axis(order, nearest, axis=1)
        keys = bits[vertices.tight].sum(axis=1, keepdims=True) - bits[vertices.tight] + bits[blocking]
        fresh = {key: place for place, key in enumerate(keys.ravel().tolist()) if key not in seen}
        seen.update(fresh)
        if len(seen) * work > limits.SERIES_WORK or (len(seen) - done) * memory > limits.SERIES_BYTES:
            raise GaveUp(f"the feasible set has more than {len(seen):,} vertices")
        for top in range(0, len(places := np.array(list(fresh.values()))), _BATCH):
            source, edge = np.divmod(places[top : top + _BATCH], keys.shape[1])
            pending.append(_pivoted(_Vertices(*(array[source] for array in vertices)), edge, blocking[source, edge]))
    return (total + (1 << _GUARD_BITS - 1)) >> _GUARD_BITS


def _pivoted(vertices: _Vertices, edge: Array, bound: Array) -> _Vertices:
    """Follow one edge of each vertex until this bound is tight."""
    slacks, edges, tight = vertices
    each = np.arange(len(edge))
    along = edges[each, :, edge] * edges[each, bound, edge][:, None]
    edges = edges - along[:, :, None] * edges[each, bound][:, None, :]
    edges[each, :, edge], tight[each, edge] = along, bound
    if np.abs(edges).max() > 1:
        raise GaveUp("the rows are not totally unimodular")
    return _Vertices(slacks - along * slacks[each, bound][:, None], edges, tight)


class _Polytope:
    """The equations are solved for some variables. Each variable and each other row then has two bounds."""

    def __init__(self, system: System) -> None:
        rows, size = system.rows, len(system)
        edges = np.vstack([np.eye(size, dtype=np.int8), _matrix(system).astype(np.int8)])
        lower, upper = (
            np.concatenate(ends).astype(object) for ends in ((system.lower, rows.lower), (system.upper, rows.upper))
        )
        start = _Vertices(-lower[None], edges[None], np.arange(size)[None])
        for equation in np.flatnonzero(lower == upper).tolist():
            if len(moving := np.flatnonzero(start.edges[0, equation])):
                slacks, edges, tight = _pivoted(start, moving[-1:], np.array([equation]))
                start = _Vertices(slacks, np.delete(edges, moving[-1], 2), np.delete(tight, moving[-1], 1))
            elif start.slacks[0, equation]:
                raise NoPoint
        kept = np.flatnonzero(lower < upper)
        slacks, edges, self._free = start.slacks[0, kept], start.edges[0, kept], start.tight[0]
        # Upper bounds move further than all lower ones together, so that those which are implied add no vertex.
        self._scale = 2 * len(kept) + 2
        slacks = np.concatenate([slacks, (upper - lower)[kept] - slacks]) << self._scale
        slacks += np.array([1 << bound for bound in range(len(slacks))], dtype=object)
        edges = np.vstack([edges, -edges])
        self._start = _Vertices((slacks - edges @ slacks[self._free])[None], edges[None], self._free[None].copy())
        # No edge is level under these costs, since its entries are 0, 1 or -1.
        self._costs = np.array([1 << k for k in range(len(self._free))], dtype=np.int64 if size < 62 else object)

    def first_vertex(self, effort: Effort) -> _Vertices:
        """Run the dual simplex method, from the free variables at their lower bounds."""
        vertex = self._start
        while vertex.slacks[0, bound := vertex.slacks[0].argmin()] < 0:
            effort.check()
            if not len(helping := np.flatnonzero(vertex.edges[0, bound] > 0)):
                raise NoPoint
            edge = helping[(self._costs @ vertex.edges[0, self._free][:, helping]).argmin()]
            vertex = _pivoted(vertex, np.array([edge]), np.array([bound]))
        return vertex

    def shares(self, vertices: _Vertices) -> int:
        """Add up the constant terms of ``exp(apex * t) / prod(1 - exp(slope * t))``, in fixed point.

        But for its pole, that is the moment generating function of a sum of independent terms, whose cumulants add.
        """
        dimension = len(self._free)
        apexes = ((vertices.slacks[:, self._free] + (1 << self._scale - 1)) >> self._scale) @ self._costs
        slopes = (self._costs @ vertices.edges[:, self._free]).astype(object)
        unit, factors = _cumulant_factors(dimension)
        cumulants, powers, squares = {1: unit * apexes - unit // 2 * slopes.sum(axis=1)}, 1, slopes * slopes
        for order, factor in factors.items():
            powers = powers * squares
            cumulants[order] = factor * np.sum(powers, axis=1)
        moments = [np.ones(len(apexes), dtype=object)]
        for n in range(1, dimension + 1):
            moments.append(sum(math.comb(n - 1, k - 1) * cumulants[k] * moments[n - k] for k in cumulants if k <= n))  # type: ignore[arg-type]
        divisors = slopes.prod(axis=1) * (math.factorial(dimension) * (-unit) ** dimension)
        return int(((moments[-1] << _GUARD_BITS) // divisors).sum())


@functools.cache
def _cumulant_factors(dimension: int) -> tuple[int, dict[int, int]]:
    """Return a unit in which the cumulants of ``t / (exp(t) - 1)`` are whole, and those of even order."""
    bernoulli = [Fraction(1)]
    for n in range(1, dimension + 1):
        bernoulli.append(-sum((math.comb(n + 1, k) * b for k, b in enumerate(bernoulli)), Fraction()) / (n + 1))
    unit = math.lcm(2, *(b.denominator for b in bernoulli))
    return unit, {k: int(-bernoulli[k] * unit**k / k) for k in range(2, dimension + 1, 2)}
