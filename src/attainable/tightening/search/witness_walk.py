"""Walking from one feasible point to the ends of the box, by small exchanges that keep every equation.

A step takes microseconds where a solve takes milliseconds. The walk only finds witnesses: it proves no bound.
"""

from collections.abc import Iterator

import numpy as np

from ...basics.integers import Array, magnitude
from ...structure.effort import Effort
from ...structure.system import System

_LARGEST = 300  # variables and rows; the moves are held as a dense matrix
_HALVES, _HALF_SIZE = 30_000, 3
_MOVES = 1_500
_STEPS = 12


def walk_to_ends(system: System, start: Array, effort: Effort) -> Iterator[Array]:
    """Yield feasible points of a reduced system that touch as many ends as the walk can reach."""
    rows, size = system.rows, len(system)
    if size + len(rows) > _LARGEST or system.lower.dtype == object or magnitude(rows.weights) > 2**40:
        return
    if np.count_nonzero(rows.lower == rows.upper) < 2:
        return  # CP-SAT finds such points from a hint as quickly as the walk
    # The sums of the inequalities are further coordinates, so that a point is feasible when it is in the box.
    ranged = rows.take(rows.lower < rows.upper)
    moves = _moves(system)
    moves = np.hstack([moves, ranged.sums(moves)])
    ends = np.array([np.r_[system.lower, ranged.lower], np.r_[system.upper, ranged.upper]])
    point = np.r_[start, ranged.sums(start)]
    reached = point == ends
    for i, side in np.argwhere(~reached[:, :size].T).tolist() * 2:
        if reached[side, i] or effort.expired:
            continue
        useful = moves[moves[:, i] != 0]
        useful *= (np.sign(useful[:, i]) * (2 * side - 1))[:, None]
        which, where = np.nonzero(useful)
        amounts, firsts = useful[which, where], np.searchsorted(which, np.arange(len(useful)))
        limits = ends[(amounts > 0).astype(np.intp), where]
        for _ in range(_STEPS if len(useful) else 0):
            times = np.minimum.reduceat((limits - point[where]) // amounts, firsts)
            best = np.argmax(times * np.abs(useful[:, i]))
            if not times[best]:
                break
            point = point + times[best] * useful[best]
            reached |= point == ends
            yield point[:size]


def _moves(system: System) -> Array:
    """Return short vectors that change no equation: differences of random halves that change each one equally."""
    rows, size = system.rows, len(system)
    equations = rows.take(rows.lower == rows.upper)
    random = np.random.default_rng(0)
    effect = np.zeros(size, dtype=np.int64)  # a hash of each variable's column, which may wrap around
    np.add.at(
        effect, equations.columns, equations.weights * equations.spread(random.integers(2**62, size=len(equations)))
    )
    # Term 0 is no change. A variable with gaps stays where it is.
    movable = np.setdiff1d(np.arange(size), list(system.values)).astype(np.int64)
    variables, signs = np.r_[0, movable, movable], np.repeat([0, 1, -1], [1, len(movable), len(movable)])
    terms = random.integers(len(signs), size=(_HALVES, _HALF_SIZE))
    terms[: _HALVES // 100, 1:] = terms[: _HALVES // 5, 2:] = 0
    hashes = (signs * effect[variables])[terms] @ np.ones(_HALF_SIZE, dtype=np.int64)
    order = np.argsort(hashes, kind="stable")
    pairs = np.flatnonzero(hashes[order[1:]] == hashes[order[:-1]])
    left, right = terms[order[pairs]], terms[order[pairs + 1]]
    distinct = np.flatnonzero(left.sum(axis=1) != right.sum(axis=1))
    chosen = distinct[np.argsort(order[pairs[distinct] + 1])[:_MOVES]]
    moves = np.zeros((len(chosen), size), dtype=np.int64)
    for half, sign in (left[chosen], 1), (right[chosen], -1):
        np.add.at(moves, (np.arange(len(chosen))[:, None], variables[half]), sign * signs[half])
    return moves[~equations.sums(moves).any(axis=1)]
