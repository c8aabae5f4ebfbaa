"""The linear programme over the segments of convex costs. It gives Lagrange multipliers, and proves nothing."""

import contextlib
import itertools
from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array, offsets, runs
from ...structure.effort import WORK_PER_SECOND, Effort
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
    """The relaxation puts variable i at ``point[i]``, which is ``doubt[i]`` from the nearest end of a segment.

    A row's multiplier is positive where its upper bound binds. Unless the programme was ``solved``, they are a guess.
    ``basis`` holds the owners and the slopes of the basic segments, from which a similar relaxation can start.
    """

    multipliers: Array
    point: Array
    doubt: Array
    basis: tuple[Array, Array] | None
    solved: bool

    @property
    def nearly_whole(self) -> bool:
        """Whether no variable mixes distant values."""
        return bool(self.doubt.max() <= 2)


def relax(choices: Choices, effort: Effort, near: Relaxed | None = None) -> Relaxed:
    """Minimise the convex envelopes of the costs over real values."""
    rows = choices.rows
    points = _POINTS if _is_dense(rows, len(choices)) else min(_POINTS, 1 + _ENTRIES // len(rows.columns))
    return solve_segments(rows, choices.lower, _envelope(choices, points, effort), effort, near)


def solve_segments(
    rows: Rows, lower: Array, segments: Segments, effort: Effort, near: Relaxed | None = None, unit: float = 1
) -> Relaxed:
    """Minimise over real values, where each variable starts at ``lower`` and can grow by its segments.

    The owners of the segments do not decrease. ``unit`` is about the length of one, which sets the tolerances.
    """
    size, taken = len(lower), rows.sums(lower)
    ends = ((end - taken).astype(float) / unit for end in (rows.lower, rows.upper))
    rows = Rows(rows.starts, rows.columns, rows.weights.astype(float), *ends)
    scaled = Segments(segments.owners, segments.slopes, segments.lengths / unit)
    filled, multipliers, basis, solved = np.zeros(len(segments.owners)), np.zeros(len(rows)), None, not len(rows)
    if len(rows) and len(filled):
        with np.errstate(all="raise", under="ignore"), contextlib.suppress(FloatingPointError, np.linalg.LinAlgError):
            if _is_dense(rows, size):
                start = near.basis if near else None
                filled, multipliers, solved, basis = _by_simplex(rows, size, scaled, start, effort)
            elif answer := _by_glop(rows, size, scaled, effort):
                filled, multipliers, solved = answer
    filled = filled * unit
    point = lower.astype(float) + np.bincount(segments.owners, filled, size)
    doubt = np.bincount(segments.owners, np.minimum(filled, segments.lengths - filled), size)
    return Relaxed(multipliers.clip(-_LARGEST, _LARGEST), point, doubt, basis, solved)


def _is_dense(rows: Rows, size: int) -> bool:
    return len(rows) <= _DENSE_ROWS and len(rows) * size <= 10 * _ENTRIES


def _envelope(choices: Choices, points: int, effort: Effort) -> Segments:
    """Return the segments of each variable's lower convex envelope, through about so many of its values."""
    owner, x, y = choices.owners, choices.reals, choices.floors
    if choices.sizes.max() > points:
        strides = -(-choices.sizes // points)
        counts = -(-(choices.sizes - 1) // strides) + 1
        places = runs(0 * counts, counts) * strides.repeat(counts) + choices.starts[:-1].repeat(counts)
        places = np.minimum(places, choices.starts[1:].repeat(counts) - 1)
        owner, x, y = owner[places], x[places], y[places]
    return lower_envelope(owner, x, y, effort)


def lower_envelope(owner: Array, x: Array, y: Array, effort: Effort) -> Segments:
    """Return the segments of the lower convex envelope of each owner's points, whose x increase."""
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
        if len(x) > _ENTRIES // 10:
            effort.charge(len(x))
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
    rows: Rows, size: int, segments: Segments, start: tuple[Array, Array] | None, effort: Effort
) -> tuple[Array, Array, bool, tuple[Array, Array]]:
    """Each row's slack is one more owner. A basic segment of ``start`` that is gone stands in with a length of 0."""
    scales, each = np.maximum(rows.fold(np.abs(rows.weights), np.maximum), 1), np.arange(len(rows))
    columns, slacks, zeros = np.zeros((size + len(rows), len(rows))), size + each, np.zeros(len(rows))
    columns[rows.columns, rows.spread(each)] = rows.weights / rows.spread(scales)
    columns[slacks, each] = 1
    owners, slopes = start or (slacks, zeros)
    every = Segments(
        np.concatenate([segments.owners, slacks, owners]),
        np.concatenate([segments.slopes, zeros, slopes]),
        np.concatenate([segments.lengths, (rows.upper - rows.lower) / scales, zeros]),
    )
    basis = ((every.owners == owners[:, None]) & (every.slopes == slopes[:, None])).argmax(axis=1)
    span = 2 * float(np.abs(segments.slopes) @ segments.lengths) + 1
    filled, duals, solved = dual_simplex(columns, rows.upper / scales, every, basis, span, effort)
    return filled[: len(segments.owners)], -duals / scales, solved, (every.owners[basis], every.slopes[basis])


def _by_glop(rows: Rows, size: int, segments: Segments, effort: Effort) -> tuple[Array, Array, bool] | None:
    from ...backend.relaxation import solve_relaxation

    steep, breaks = np.abs(segments.slopes[segments.slopes != 0]), 2 * len(rows)
    unit = min(steep.max(), 1e3 * np.median(steep)) if len(steep) else 1.0
    rows, scales = _segment_rows(rows, np.bincount(segments.owners, minlength=size))
    costs = np.r_[np.clip(segments.slopes, -1e3 * unit, 1e3 * unit) / unit, np.full(breaks, _PENALTY)]
    if not effort.spend(work := 20 * len(costs) + 4 * len(rows.columns)) or work > WORK_PER_SECOND * (
        effort.left + 0.1
    ):
        return None
    seconds = min(_GLOP_SECONDS, effort.left / 4)
    answer = solve_relaxation(costs, np.r_[segments.lengths, np.full(breaks, np.inf)], rows, seconds)
    return answer and (answer[0][:-breaks], -answer[1] * unit / scales, answer[0][-breaks:].max() < 1e-6)


def _segment_rows(rows: Rows, segments: Array) -> tuple[Rows, Array]:
    """Return the scaled rows, with a column for each segment and two for breaking each row, and the scales."""
    scales = np.maximum(rows.fold(np.abs(rows.weights), np.maximum), 1)
    repeats = segments[rows.columns]
    sizes = rows.fold(repeats)
    ends = np.repeat(np.cumsum(sizes), 2)
    columns = np.insert(runs(offsets(segments)[rows.columns], repeats), ends, segments.sum() + np.arange(len(ends)))
    weights = np.repeat(rows.weights / rows.spread(scales), repeats)
    weights = np.insert(weights, ends, np.tile([1.0, -1.0], len(rows)))
    return Rows(offsets(sizes + 2), columns, weights, rows.lower / scales, rows.upper / scales), scales
