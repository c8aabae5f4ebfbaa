"""Giving a finite box to a system with missing bounds."""

import math
from dataclasses import replace

import numpy as np

from ..basics.errors import LimitError, OutOfTime, unbounded
from ..basics.integers import Array, dtype_for, exact_product, exact_sum, magnitude, pack, split_missing, with_missing
from ..model.problem import Problem, namer, system_of
from ..structure.effort import Effort
from ..structure.parts import is_plain, parts
from ..structure.rows import Rows
from ..structure.system import System
from .methods import attainable_box, find_point
from .one_sum.closed_form import Ends


def finite_system(problem: Problem, effort: Effort) -> System:
    """Return a snapped, finite system with the problem's points. Raises ``NoPoint`` or ``UnboundedError``."""
    system, endless = enclose(system_of(problem), effort)
    if endless is not None:
        find_point(system, effort)  # without a point, nothing is unbounded
        raise unbounded(repr(namer(problem)(endless[0])), endless[1])
    return system


def enclose(system: System, effort: Effort) -> tuple[System, tuple[int, str] | None]:
    """Return a snapped, finite system, and a variable with the side on which it is unbounded if there are points.

    If there is no such variable, the system keeps every point. Otherwise it keeps some, and every finite extreme.
    """
    system = with_implied_bounds(system)
    if system.lower.dtype != object and system.upper.dtype != object:
        return system.linked(), None
    low, high = _ends(system)
    if not (low.missing.any() or high.missing.any()):
        return system.linked(), None
    cone, radius = _cone(system, low, high)
    rays = attainable_box(cone, Effort(effort.left))
    moving = np.flatnonzero(rays.exact & (rays.lower < rays.upper))
    if not len(moving) and (rays.lower < rays.upper).any():
        raise _unsettled(effort)

    def boxed(reach: int) -> System:
        lower, upper = low.values.astype(object), high.values.astype(object)
        lower[low.missing], upper[high.missing] = -reach, reach
        return system.within(pack(lower), pack(upper)).snapped().linked()

    if not len(moving):
        return boxed(radius), None
    if system.flags is None:
        return boxed(radius), (int(moving[0]), "upper" if rays.upper[moving[0]] > 0 else "lower")
    # The cone does not know that flags hold variables at 0. Under any one choice of them, the points lie within twice
    # the radius, or some ray leads to one that is up to a radius further out.
    wide = boxed(4 * radius)
    box = attainable_box(wide, Effort(effort.left))
    far = np.array([high.missing & (box.upper > 2 * radius), low.missing & (box.lower < -2 * radius)], dtype=bool)
    if not far.any():
        return wide.within(box.lower, box.upper), None
    for side, variable in np.argwhere(far & box.exact).tolist():
        return wide, (variable, ("upper", "lower")[side])
    raise _unsettled(effort)


def _unsettled(effort: Effort) -> LimitError:
    if effort.expired:
        return OutOfTime("time ran out before the missing bounds were settled; raise time_limit")
    return LimitError("no bound within CP-SAT's range could be derived for some variables; give them finite bounds")


def with_implied_bounds(system: System) -> System:
    """Return a snapped system with the missing bounds that follow from one row at a time. The others stay missing."""
    system = system.snapped()
    if system.lower.dtype != object and system.upper.dtype != object:
        return system
    low, high = _implied(system.rows, *_ends(system))
    return system.within(with_missing(*low, -math.inf), with_missing(*high, math.inf)).snapped()


def _ends(system: System) -> tuple[Ends, Ends]:
    return Ends(*split_missing(system.lower, -math.inf)), Ends(*split_missing(system.upper, math.inf))


def _implied(rows: Rows, low: Ends, high: Ends) -> tuple[Ends, Ends]:
    """Fill in the missing bounds that follow from one row at a time."""
    while True:
        rows = rows.take(rows.fold((low.missing | high.missing)[rows.columns]) > 0)
        if not len(rows):
            return low, high
        least, most = Ends(*split_missing(rows.lower, -math.inf)), Ends(*split_missing(rows.upper, math.inf))
        largest = (magnitude(low.values, high.values) + 1) * magnitude(rows.weights) * int(rows.sizes.max())
        dtype = dtype_for(2 * largest + magnitude(least.values, most.values))
        # Row 0 holds the upper bounds of -x, and row 1 those of x.
        values = np.array([-low.values.astype(dtype), high.values.astype(dtype)], dtype=dtype)
        missing = np.array([low.missing, high.missing])
        found = [
            _caps(rows, rows.weights, most, values, missing),
            _caps(rows, -rows.weights, least.negated(), values, missing),
        ]
        side, column, cap = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        if not len(cap):
            return low, high
        values[side, column], missing[side, column] = cap, False
        np.minimum.at(values, (side, column), cap)
        low, high = Ends(-values[0], missing[0]), Ends(values[1], missing[1])


def _caps(rows: Rows, weights: Array, most: Ends, values: Array, missing: Array) -> tuple[Array, Array, Array]:
    """Return the side, the variable and the value of each missing bound that ``weights * x <= most`` supplies."""
    side, size = (weights > 0).astype(np.int64), np.abs(weights.astype(values.dtype))
    lowest, endless = -size * values[1 - side, rows.columns], missing[1 - side, rows.columns]
    room = rows.spread(most.values.astype(values.dtype) - rows.fold(lowest)) + lowest
    new = missing[side, rows.columns] & (rows.spread(rows.fold(endless) + 2 * most.missing) == endless)
    return side[new], rows.columns[new], room[new] // size[new]


def _cone(system: System, low: Ends, high: Ends) -> tuple[System, int]:
    """Return the directions in which points can move for ever, and a radius that holds every finite extreme.

    With the bounded variables fixed, let D bound the minors of what is left. The extreme rays have integer entries
    up to D, a vertex lies within D times the sum of all constants, and an integer optimum lies within n * D of a
    vertex (Cook, Gerards, Schrijver and Tardos, 1986).
    """
    rows, loose = system.rows, low.missing | high.missing
    rows = rows.take(rows.fold(loose[rows.columns]) > 0)
    least, most = split_missing(rows.lower, -math.inf), split_missing(rows.upper, math.inf)
    sizes = np.maximum(np.abs(low.values.astype(object)), np.abs(high.values.astype(object)))
    constants = exact_sum(np.abs(rows.weights.astype(object)) * sizes[rows.columns]) + exact_sum(sizes[loose])
    constants += exact_sum(np.abs(least[0].astype(object))) + exact_sum(np.abs(most[0].astype(object)))
    rows = rows.keep_entries(loose[rows.columns])
    zeros = np.zeros(len(rows), dtype=np.int64)
    rows = replace(rows, lower=with_missing(zeros, least[1], -math.inf), upper=with_missing(zeros, most[1], math.inf))
    step = np.ones(len(system), dtype=object) if system.step is None else system.step.astype(object)
    rows = replace(rows, weights=pack(rows.weights * step[rows.columns]))
    unit_cone = System(-low.missing.astype(np.int64), high.missing.astype(np.int64), rows)
    minor = 1 if all(map(is_plain, parts(unit_cone.computable()))) else _hadamard(rows, len(system))
    cone = unit_cone.within(*(pack(ends.astype(object) * minor) for ends in (unit_cone.lower, unit_cone.upper)))
    return cone, minor * (constants + int(loose.sum())) * magnitude(step[loose])


def _hadamard(rows: Rows, size: int) -> int:
    """Bound every minor by the product of the lengths of the rows, or of the columns."""
    squares = rows.weights.astype(object) ** 2
    by_column = np.zeros(size, dtype=object)
    np.add.at(by_column, rows.columns, squares)
    lengths = [sorted(filter(None, sums.tolist()), reverse=True) for sums in (rows.fold(squares), by_column)]
    order = min(map(len, lengths))
    return math.isqrt(min(exact_product(sums[:order]) for sums in lengths))
