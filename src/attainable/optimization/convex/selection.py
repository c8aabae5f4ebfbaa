"""A convex cost on one sum: take the cheapest units, found by selection with sampled pivots (Floyd and Rivest)."""

import math
from collections.abc import Iterator

import numpy as np

from ...basics.errors import OutOfTime
from ...basics.integers import Array, assigned, runs
from ...structure.effort import Effort
from ..costs.cost_table import Cost
from .thresholds import advance, split

_LISTED = 4096  # fewer units than this, or than there are variables, are compared directly


class Interrupted(OutOfTime):
    """Time ran out when the optimum was known to lie between these bounds."""

    def __init__(self, lower: Array, upper: Array) -> None:
        super().__init__()
        self.lower, self.upper = lower, upper


def cheapest_units(marginal: Cost, lower: Array, upper: Array, total: int, effort: Effort) -> Array:
    """Return the optimal point with this attainable total. The bounds are int64, and no sum of them wraps."""
    point, variables = lower.copy(), np.arange(len(lower))
    need = total - int(lower.sum())
    rng = np.random.default_rng(0)
    had = math.inf, math.inf
    while need:
        if effort.expired:
            point[variables] = lower
            raise Interrupted(point, assigned(point, variables, np.minimum(upper, lower + need)))
        widths = np.minimum(upper - lower, need)
        if not widths.all():
            point[variables] = lower
            loose = np.flatnonzero(widths)
            variables, lower, widths = variables[loose], lower[loose], widths[loose]
        upper, units = lower + widths, int(widths.sum())
        if units <= max(_LISTED, 2 * len(variables)) or units == need:
            lower = upper if units == need else lower + _directly(marginal, variables, lower, widths, need)
            break
        # A sample can mislead, and rounding can too. After one that gained little comes a split that is sure to gain.
        sampled = 2 * need <= had[0] or 2 * units <= had[1]
        had = (need, units) if sampled else (math.inf, math.inf)
        if sampled:
            cuts = _sampled_cuts(marginal, variables, lower, upper, need, rng)
        else:
            cuts = iter([split(marginal, variables, lower, upper, 0 * variables, 3 * need // len(variables) + 1)])
        for moved, pivot in cuts:
            taken = int(moved.sum()) - int(lower.sum())
            if taken > need:
                moved[pivot] -= 1
                upper = moved
                break
            lower, need = moved, need - taken
            if len(variables) < 2 * need < had[0] / 4:
                break  # another step from below costs less than closing in from above
    point[variables] = lower
    return point


def _sampled_cuts(
    marginal: Cost, variables: Array, lower: Array, upper: Array, need: int, rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Yield, for each of two pivots, every variable's first unit past it, and its place."""
    widths = upper - lower
    near = need / len(variables) if int(widths.sum()) > 4 * need else None
    for place, unit, key in _pivots(marginal, variables, lower, widths, need, near, rng):
        if lower[place] <= unit:
            # A pivot that is well short of the need only has to give lower bounds, so its last digits can wait.
            share, last = need // len(variables), variables[place]
            grain = (share // 96).bit_length()
            moved = advance(marginal, variables, lower, upper, key, last, 3 * need // len(variables) + 1, grain)
            if grain and int(moved.sum()) - int(lower.sum()) + (len(variables) << grain) > need:
                moved = advance(marginal, variables, moved, upper, key, last, 2**grain)
            moved[place] = unit + 1
            lower, need = moved, need - int(moved.sum()) + int(lower.sum())
            yield moved, np.array(place)


def _directly(marginal: Cost, variables: Array, lower: Array, widths: Array, need: int) -> Array:
    places = np.repeat(np.arange(len(variables)), widths)
    keys = marginal(variables[places], runs(lower, widths))
    threshold = np.partition(keys, need - 1)[need - 1]
    taken = keys < threshold
    taken[np.flatnonzero(keys == threshold)[: need - np.count_nonzero(taken)]] = True
    return np.bincount(places[taken], minlength=len(variables))


def _pivots(
    marginal: Cost,
    variables: Array,
    lower: Array,
    widths: Array,
    need: int,
    near: float | None,
    rng: np.random.Generator,
) -> list[tuple[int, int, Array]]:
    """Return two units that probably lie just before and just after the last one needed.

    With ``near``, half of the units are drawn within that distance of the lower bounds, however wide the variables.
    """
    size = min(max(len(variables) // 16, 1024), 40_000)
    mass = widths.astype(np.float64) if near is None else widths / (widths + near)
    running = np.cumsum(mass)
    draws = (np.arange(size) + rng.random(size)) * (running[-1] / size)
    places = np.minimum(np.searchsorted(running, draws, side="right"), len(variables) - 1)
    depth = np.clip(draws - running[places] + mass[places], 0, mass[places] * (1 - 1e-12))
    distance = depth if near is None else near * depth / (1 - depth)
    stands_for = (np.ones(size) if near is None else (distance + near) ** 2 / near) * (running[-1] / size)
    units = lower[places] + np.minimum(distance.astype(np.int64), widths[places] - 1)
    keys = marginal(variables[places], units)
    order = np.argsort(keys, kind="stable")
    counted, doubt = np.cumsum(stands_for[order]), 2.5 * np.sqrt(np.cumsum(stands_for[order] ** 2))
    ranks = np.searchsorted(counted + doubt, need) - 1, np.searchsorted(np.maximum.accumulate(counted - doubt), need)
    chosen = order[np.clip(ranks, 0, size - 1)]
    return [(int(places[k]), int(units[k]), keys[k : k + 1].reshape(())) for k in chosen]
