"""Lagrange multipliers for the rows. Any give valid bounds; those of the linear relaxation give good ones."""

import contextlib
import itertools
from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array, offsets, runs
from ...structure.effort import Effort
from ...structure.rows import Rows
from .choices import Choices
from .dual_simplex import Segments, dual_simplex

_DENSE_ROWS = 128
_POINTS = 256  # the relaxation sees about this many of a variable's values, and more as pruning closes in
_ENTRIES = 1_000_000  # in GLOP's matrix, which has a column for each segment
_GLOP_SECONDS = 2.0
_LARGEST = 1e120  # a multiplier times a weight times a value must not overflow
_PENALTY = 1e4  # for breaking a row, in steepest slopes: an infeasible relaxation then gives a very high bound


@dataclass(frozen=True)
class Relaxed:
    """The relaxation puts variable i at ``point[i]``, which is ``doubt[i]`` from a corner of its convex envelope.

    ``basis`` holds the owners and the slopes of the basic segments, from which a similar relaxation can start.
    """

    multipliers: Array
    point: Array
    doubt: Array
    basis: tuple[Array, Array] | None

    @property
    def nearly_whole(self) -> bool:
        """Whether no variable mixes distant values."""
        return bool(self.doubt.max() <= 2)


def relax(choices: Choices, effort: Effort, near: Relaxed | None = None) -> Relaxed:
    """Minimise the convex envelopes of the costs over real values."""
    count, lower = len(choices.rows), choices.lower.astype(float)
    dense = count <= _DENSE_ROWS and count * len(choices) <= 10 * _ENTRIES
    segments = _envelope(choices, _POINTS if dense else min(_POINTS, 1 + _ENTRIES // len(choices.rows.columns)))
    filled, multipliers, basis = np.zeros(len(segments.owners)), np.zeros(count), None
    if count and len(filled):
        with np.errstate(all="raise", under="ignore"), contextlib.suppress(FloatingPointError, np.linalg.LinAlgError):
            if dense:
                filled, multipliers, basis = _by_simplex(choices, segments, near.basis if near else None)
            elif answer := _by_glop(choices, segments, min(_GLOP_SECONDS, effort.left / 4)):
                filled, multipliers = answer
    point = lower + np.bincount(segments.owners, filled, len(choices))
    doubt = np.bincount(segments.owners, np.minimum(filled, segments.lengths - filled), len(choices))
    return Relaxed(multipliers.clip(-_LARGEST, _LARGEST), point, doubt, basis)


def _envelope(choices: Choices, points: int) -> Segments:
    """Return the segments of each variable's lower convex envelope, through about so many of its values."""
    owner, x, y = choices.owners, choices.reals, choices.floors
    if choices.sizes.max() > points:
        strides = -(-choices.sizes // points)
        counts = -(-(choices.sizes - 1) // strides) + 1
        places = runs(0 * counts, counts) * strides.repeat(counts) + choices.starts[:-1].repeat(counts)
        places = np.minimum(places, choices.starts[1:].repeat(counts) - 1)
        owner, x, y = owner[places], x[places], y[places]
    for done in itertools.count():
        lengths, inside = np.maximum(x[1:] - x[:-1], 1), owner[1:] == owner[:-1]
        slopes = (y[1:] - y[:-1]) / lengths
        keep = np.ones(len(x), dtype=bool)
        keep[1:-1] = (slopes[:-1] < slopes[1:]) | (owner[:-2] != owner[2:])
        if keep.all():
            break
        if done in (3, 4):
            # Comparing neighbours eats into a convex stretch only one point at a time, as it must for an S-curve.
            side = 1 if done == 3 else -1
            keep &= _past_tangent(owner[::side], side * x[::side], y[::side])[::side]
        owner, x, y = owner[keep], x[keep], y[keep]
    return Segments(owner[1:][inside], slopes[inside], lengths[inside])


def _past_tangent(owner: Array, x: Array, y: Array) -> Array:
    """Keep each variable's first point, and all from the one that it sees at the least slope."""
    first = np.ones(len(x), dtype=bool)
    first[1:] = owner[1:] != owner[:-1]
    starts, group, places = first.nonzero()[0], first.cumsum() - 1, np.arange(len(x))
    slopes = (y - y[starts][group]) / np.maximum(x - x[starts][group], 1)
    slopes[starts] = np.inf
    tangents = np.maximum.reduceat(places * (slopes == np.minimum.reduceat(slopes, starts)[group]), starts)
    return first | (places >= tangents[group])


def _by_simplex(
    choices: Choices, segments: Segments, start: tuple[Array, Array] | None
) -> tuple[Array, Array, tuple[Array, Array]]:
    """Each row's slack is one more owner. A basic segment of ``start`` that is gone stands in with a length of 0."""
    rows, size = choices.rows, len(segments.owners)
    weights = choices.matrix.astype(float)
    scales = np.maximum(np.abs(weights).max(axis=0), 1)
    slacks, zeros = len(choices) + np.arange(len(rows)), np.zeros(len(rows))
    owners, slopes = start or (slacks, zeros)
    every = Segments(
        np.concatenate([segments.owners, slacks, owners]),
        np.concatenate([segments.slopes, zeros, slopes]),
        np.concatenate([segments.lengths, (rows.upper - rows.lower).astype(float) / scales, zeros]),
    )
    basis = ((every.owners == owners[:, None]) & (every.slopes == slopes[:, None])).argmax(axis=1)
    sums = (rows.upper - choices.lower @ choices.matrix).astype(float) / scales
    span = 2 * float(np.abs(segments.slopes) @ segments.lengths) + 1
    filled, duals = dual_simplex(np.concatenate([weights / scales, np.eye(len(rows))]), sums, every, basis, span)
    return filled[:size], -duals / scales, (every.owners[basis], every.slopes[basis])


def _by_glop(choices: Choices, segments: Segments, seconds: float) -> tuple[Array, Array] | None:
    from ...backend.relaxation import solve_relaxation

    steep, breaks = np.abs(segments.slopes[segments.slopes != 0]), 2 * len(choices.rows)
    unit = min(steep.max(), 1e3 * np.median(steep)) if len(steep) else 1.0
    rows, scales = _segment_rows(choices, np.bincount(segments.owners, minlength=len(choices)))
    costs = np.r_[np.clip(segments.slopes, -1e3 * unit, 1e3 * unit) / unit, np.full(breaks, _PENALTY)]
    answer = solve_relaxation(costs, np.r_[segments.lengths, np.full(breaks, np.inf)], rows, seconds)
    return answer and (answer[0][:-breaks], -answer[1] * unit / scales)


def _segment_rows(choices: Choices, segments: Array) -> tuple[Rows, Array]:
    """Return the scaled rows, with a column for each segment and two for breaking each row, and the scales."""
    rows = choices.rows
    weights = rows.weights.astype(float)
    scales = np.maximum(rows.fold(np.abs(weights), np.maximum), 1)
    repeats = segments[rows.columns]
    sizes = rows.fold(repeats)
    ends = np.repeat(np.cumsum(sizes), 2)
    columns = np.insert(runs(offsets(segments)[rows.columns], repeats), ends, segments.sum() + np.arange(len(ends)))
    weights = np.insert(np.repeat(weights / rows.spread(scales), repeats), ends, np.tile([1.0, -1.0], len(rows)))
    start = rows.sums(choices.lower)
    lower, upper = (rows.lower - start).astype(float), (rows.upper - start).astype(float)
    return Rows(offsets(sizes + 2), columns, weights, lower / scales, upper / scales), scales
