"""Lagrange multipliers for the rows. Any give valid bounds; those of the linear relaxation give good ones."""

from dataclasses import dataclass

import numpy as np

from ...model.effort import Effort
from ...model.integers import Array, offsets, runs
from ...model.rows import Rows
from .choices import Choices

_POINTS = 256  # the relaxation sees about this many of a variable's values, and more as pruning closes in
_PENALTY = 1e4  # for breaking a row, in steepest slopes: an infeasible relaxation then gives a very high bound


@dataclass(frozen=True)
class Relaxed:
    """The relaxation puts variable i at ``point[i]``, which is ``doubt[i]`` from a corner of its convex envelope."""

    multipliers: Array
    point: Array
    doubt: Array


def relax(choices: Choices, effort: Effort) -> Relaxed:
    """Minimise the convex envelopes of the costs over real values."""
    from ...backend.relaxation import solve_relaxation

    corners = _envelope(choices)
    inside = choices.owners[corners[1:]] == choices.owners[corners[:-1]]
    left, right = corners[:-1][inside], corners[1:][inside]
    owners, lengths = choices.owners[left], np.maximum(choices.reals[right] - choices.reals[left], 1)
    slopes = (choices.floors[right] - choices.floors[left]) / lengths
    point, doubt, count = choices.lower.astype(float), np.zeros(len(choices)), len(choices.rows)
    if not count or not len(slopes):
        return Relaxed(np.zeros(count), point, doubt)
    steep = np.abs(slopes[slopes != 0])
    unit = min(steep.max(), 1e3 * np.median(steep)) if len(steep) else 1.0
    rows, scales = _segment_rows(choices, np.bincount(owners, minlength=len(choices)))
    costs = np.r_[np.clip(slopes, -1e3 * unit, 1e3 * unit) / unit, np.full(2 * count, _PENALTY)]
    answer = solve_relaxation(costs, np.r_[lengths, np.full(2 * count, np.inf)], rows, effort.left)
    if answer is None:
        return Relaxed(np.zeros(count), point, doubt)
    filled = answer[0][: len(lengths)]
    point += np.bincount(owners, filled, len(choices))
    doubt += np.bincount(owners, np.minimum(filled, lengths - filled), len(choices))
    return Relaxed(-answer[1] * unit / scales, point, doubt)


def _envelope(choices: Choices) -> Array:
    """Return the entries at the corners of each variable's lower convex envelope."""
    owners = choices.owners
    corners = np.arange(len(owners))
    if choices.sizes.max() > _POINTS:
        place, sizes = corners - choices.starts[owners], choices.sizes[owners]
        corners = np.flatnonzero((place % -(-sizes // _POINTS) == 0) | (place == sizes - 1))
    while len(corners) > 2:
        x, y, owner = choices.reals[corners], choices.floors[corners], owners[corners]
        run, rise = x[1:] - x[:-1], y[1:] - y[:-1]
        above = (rise[:-1] * run[1:] >= rise[1:] * run[:-1]) & (owner[:-2] == owner[2:])
        if not above.any():
            break
        corners = np.delete(corners, np.flatnonzero(above) + 1)
    return corners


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


def charged(choices: Choices, multipliers: Array) -> tuple[Array, Array]:
    """Return a charge for each value, and a constant, for each column of multipliers.

    The constant plus the charges of a feasible point, added in any order, is never above the cost of that point.
    """
    rows = choices.rows
    weights, lower, upper = (array.astype(float) for array in (rows.weights, rows.lower, rows.upper))
    prices = np.zeros((len(choices), multipliers.shape[1]))
    np.add.at(prices, rows.columns, weights[:, None] * np.repeat(multipliers, rows.sizes, axis=0))
    allowance = np.maximum(multipliers * lower[:, None], multipliers * upper[:, None])
    extent = rows.fold(np.abs(weights) * choices.upper.astype(float)[rows.columns])
    error = choices.rounding * (np.abs(multipliers) * extent[:, None] + np.abs(allowance))
    return choices.floors[:, None] + choices.reals[:, None] * prices[choices.owners], -(allowance + error).sum(axis=0)
