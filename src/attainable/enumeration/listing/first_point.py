"""The first point in lexicographic order, without counting."""

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, pack
from ...structure.effort import Effort
from ...structure.forest import Forest, as_forest
from ...structure.normal_form import reduce
from ...structure.system import System
from ...tightening.methods import find_point
from ...tightening.nested import Upward
from ...tightening.propagation import propagate


def first_point(system: System, effort: Effort) -> Array | None:
    """Return the first point of a finite system, if there is one."""
    try:
        reduction = reduce(system)
        forest = as_forest(reduction.system)
        point = _greedy(forest) if forest and forest.plain else _searched(reduction.system, effort)
    except NoPoint:
        return None
    return None if point is None else pack(reduction.restore(point))


def _greedy(forest: Forest) -> Array:
    """Give each variable in turn its least attainable value, which the rows above it settle."""
    up = Upward(forest)
    none, parents, leaves = len(up.parent), up.parent, (up.leaf_low, up.leaf_high)
    floors, ceilings = (ends.tolist() for ends in forest.node_ranges())
    lows, highs = up.sum_low, up.sum_high  # what the variables and rows directly below each row can add up to

    def reach(row: int) -> tuple[int, int]:
        return max(lows[row], floors[row]), min(highs[row], ceilings[row])

    point = []
    for row, weight, low, high in zip(*(a.tolist() for a in (forest.home, forest.weights, *leaves)), strict=True):
        path = []
        while row != none:
            path.append((row, *reach(row)))
            row = parents[row]
        # How far the sum in hand may rise above its least, and fall below its greatest.
        rise = fall = path[-1][2] - path[-1][1] if path else high - low
        for row, least, most in reversed(path):
            rise, fall = min(most, least + rise) - lows[row], highs[row] - max(least, most - fall)
        amount = max(low, high - fall) if weight > 0 else min(high, low + rise)
        point.append(amount * weight)
        raised, lowered = amount - low, high - amount
        for row, least, most in path:
            lows[row] += raised
            highs[row] -= lowered
            low, high = reach(row)
            raised, lowered = low - least, most - high
    return pack(point)


def _searched(system: System, effort: Effort) -> Array | None:
    """Find the first point by asking only whether narrower boxes have a point.

    Invariant: the first point lies in ``system``, and so does ``point``. Ever longer runs of variables are tried at
    their lower bounds, and where a single one fails its bound is raised by bisection.
    """
    if not (found := _feasible(system, effort)):
        return None
    (system, point), stride = found, 1
    while len(above := np.flatnonzero(point != system.lower)):
        level = int(above[0])
        if found := _feasible(system.with_prefix(system.lower[: level + stride]), effort):
            (system, point), stride = found, 2 * stride
        elif stride > 1:
            stride //= 2
        else:
            system, low = system.with_prefix(point[:level]), system.lower.item(level) + 1
            while low < point.item(level):
                middle = (low + point.item(level) - 1) // 2
                if found := _feasible(system.restricted(level, low, middle), effort):
                    point = found[1]
                else:
                    low = middle + 1
            system = propagate(system.with_prefix(point[: level + 1]))
    return point


def _feasible(system: System, effort: Effort) -> tuple[System, Array] | None:
    """Return the system with a narrower box and one of its points, if it has any."""
    effort.check()
    try:
        system = propagate(system.snapped())
        return system, pack(find_point(system, effort))
    except NoPoint:
        return None
