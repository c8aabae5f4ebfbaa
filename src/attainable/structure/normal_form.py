"""One normal form for a finite system, however its constraints were written."""

from dataclasses import dataclass, replace

import numpy as np

from ..basics import integer_sets
from ..basics.errors import NoPoint
from ..basics.integers import Array, ceil_div, dtype_for, magnitude, pack
from .rows import Rows
from .system import System

_ROUNDS = 8  # a chain of rows that each fix one variable would otherwise take a pass for each link


@dataclass(frozen=True)
class Reduction:
    """``x = offset``, then ``x[free] += stride * y`` for the points y of ``system``, in the same lexicographic order.

    In ``system`` each variable runs from 0 to a positive width, has no step, and has ``values`` only if they leave
    gaps. Its rows are computable, have coprime weights, can be violated, and differ from each other.
    """

    system: System
    free: Array
    offset: Array
    stride: Array

    def restore(self, points: Array) -> Array:
        """Return a point, or a block of points, in the original variables."""
        if len(self.free) == len(self.offset):
            return self.offset + (points if (self.stride == 1).all() else self.stride * points)
        result = np.empty((*points.shape[:-1], len(self.offset)), dtype=self.offset.dtype)
        result[...] = self.offset
        result[..., self.free] += self.stride * points.astype(self.stride.dtype, copy=False)
        return result

    def reduce(self, point: Array) -> Array:
        """Undo ``restore``."""
        return pack((point[self.free] - self.offset[self.free]) // self.stride)


def reduce(system: System) -> Reduction:
    """Return the normal form of a system with a finite box, or raise ``NoPoint``."""
    for round_ in range(_ROUNDS + 1):
        system = system.snapped().computable()
        rows = system.rows
        loose = system.lower < system.upper
        moving = None if loose.all() else loose[rows.columns]
        single = (rows.sizes if moving is None else rows.fold(moving)) == 1
        if not single.any() or round_ == _ROUNDS:
            break
        system = _as_bounds(system, single)

    free = np.flatnonzero(loose)
    stride = np.ones(len(system), dtype=system.lower.dtype)
    if system.step is not None:
        stride[free] = system.step[free]
    index = np.cumsum(loose) - 1
    gaps = {}
    for variable, allowed in system.values.items():
        if loose[variable]:
            stride[variable] = spacing = integer_sets.stride(allowed)
            allowed = integer_sets.shrunk(allowed, system.lower.item(variable), spacing)
            if allowed.size <= integer_sets.ends(allowed)[1]:
                gaps[int(index[variable])] = allowed
    widths = ((system.upper - system.lower) // stride)[free]

    constant = rows.sums(system.lower) if system.lower.any() else 0
    rows = replace(rows, lower=rows.lower - constant, upper=rows.upper - constant)
    if (stride != 1).any():
        rows = replace(rows, weights=rows.weights * stride[rows.columns])
    if moving is not None:
        rows = rows.keep_entries(moving)
        rows = replace(rows, columns=index[rows.columns])
    core = System(np.zeros_like(widths), widths, _coprime(rows), None, gaps)
    if core.lower.dtype == object:
        core = core.computable()
    core = replace(core, rows=_without_repeats(core.rows.binding(core.lower, core.upper), len(free)))
    return Reduction(core, free, system.lower, stride[free])


def _as_bounds(system: System, single: Array) -> System:
    """Turn the rows that have one variable left into bounds on it."""
    rows = system.rows.take(single)
    constant = rows.sums(np.where(system.lower < system.upper, 0, system.lower))
    rows = rows.keep_entries((system.lower < system.upper)[rows.columns])
    least, most = quotients(rows.lower - constant, rows.upper - constant, rows.weights)
    lower, upper = system.lower.copy(), system.upper.copy()
    np.maximum.at(lower, rows.columns, least)
    np.minimum.at(upper, rows.columns, most)
    return replace(system, lower=lower, upper=upper, rows=system.rows.take(~single))


def quotients(least: Array, most: Array, weights: Array) -> tuple[Array, Array]:
    """Return the bounds on x that ``least <= weights * x <= most`` gives."""
    positive = weights > 0
    return ceil_div(np.where(positive, least, most), weights), np.where(positive, most, least) // weights


def _coprime(rows: Rows) -> Rows:
    if rows.unit:
        return rows
    divisor = np.maximum(rows.fold(np.abs(rows.weights), np.gcd), 1)
    lower, upper = ceil_div(rows.lower, divisor), rows.upper // divisor
    if (lower > upper).any():
        raise NoPoint
    return replace(rows, weights=rows.weights // rows.spread(divisor), lower=lower, upper=upper)


def _without_repeats(rows: Rows, size: int) -> Rows:
    """Merge rows that are equal or opposite. A hash proposes the pairs, and the entries decide."""
    if len(np.unique(rows.sizes)) == len(rows):
        return rows
    noise = np.random.default_rng(0).integers(2**63, size=size)[rows.columns]
    if not rows.ones:
        small = dtype_for(magnitude(rows.weights)) is not object
        noise *= (rows.weights if small else np.sign(rows.weights) * (np.abs(rows.weights) % 2**60)).astype(np.int64)
    _, first, twin = np.unique(np.abs(rows.fold(noise)), return_index=True, return_inverse=True)
    keep = np.ones(len(rows), dtype=bool)
    lower, upper = rows.lower.copy(), rows.upper.copy()
    for row in np.flatnonzero(first[twin] != np.arange(len(rows))).tolist():
        kept = first[twin[row]]
        terms, other = rows.terms(row), rows.terms(kept)
        if terms == other:
            least, most = lower[row], upper[row]
        elif {column: -weight for column, weight in terms.items()} == other:
            least, most = -upper[row], -lower[row]
        else:
            continue
        lower[kept], upper[kept], keep[row] = max(lower[kept], least), min(upper[kept], most), False
    if (lower > upper).any():
        raise NoPoint
    return replace(rows, lower=lower, upper=upper).take(keep)
