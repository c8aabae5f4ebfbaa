"""A knapsack on which the linear relaxation says little, bracketed by a relaxed and a restricted decision diagram.

Where items come in classes of nearly equal weight, so do the states. Merging neighbours into one that has their least
load and their least cost then loses almost nothing, and gives a bound on every completion.
"""

import math

import numpy as np

from ....basics import limits
from ....basics.errors import NoPoint
from ....basics.integers import Array
from ....structure.effort import ADDITION, Effort
from ..incumbent import Incumbent
from .levels import Levels
from .undominated_states import slack_side, undominated

_LEVEL_WORK = 800
_COMPARED = 3000  # items, each of which is compared with each
_LEAST_WIDTH = 256


def bracket(levels: Levels, incumbent: Incumbent, work: float, effort: Effort) -> None:
    """Spend about ``work`` on a better point and a better bound, if costs are whole and the row has one side."""
    if not (len(levels) and levels.costs.dtype == levels.loads.dtype == np.int64 and (side := slack_side(levels))):
        return
    if (size := len(levels)) <= _COMPARED and size**2 * ADDITION <= work:
        levels = _without_dominated(levels, side)
    # That most items are dominated is a sign of classes, and worth a try ahead of its turn.
    if not len(levels) or (len(levels) * _LEVEL_WORK > work and 2 * len(levels) > size):
        return
    loads, _ = _from_least(levels, side)
    levels = levels.take((-np.maximum.reduceat(loads, levels.starts[:-1]))[levels.owners].argsort(kind="stable"))
    width = max(_LEAST_WIDTH, int(min(work, limits.PROGRAMME_STATES / 4) / len(levels.costs)))
    loads, capacity = _from_least(levels, side)
    fronts = _relaxed(levels, loads, capacity, width, effort)
    incumbent.raise_bound(levels.fixed + fronts[0][1].item(-1))
    if not incumbent.settled:
        incumbent.raise_bound(_restricted(levels, loads, capacity, fronts, width // 2, incumbent, effort))


def _from_least(levels: Levels, side: int) -> tuple[Array, int]:
    """Return loads that start from 0 in each level, and the capacity that they share. Raises ``NoPoint``."""
    loads = side * levels.loads[0]
    least = np.minimum.reduceat(loads, levels.starts[:-1])
    capacity = (levels.upper.item(0) if side > 0 else -levels.lower.item(0)) - int(least.sum())
    if capacity < 0:
        raise NoPoint
    return loads - least[levels.owners], capacity


def _without_dominated(levels: Levels, side: int) -> Levels:
    """Leave an item out if it does not fit together with all that are as light and as good.

    Some optimum takes those first, so this keeps an optimum, but not every one.
    """
    loads, capacity = _from_least(levels, side)
    firsts = levels.starts[:-1][levels.sizes == 2]
    taken = firsts + (loads[firsts] == 0)
    weights, costs = loads[taken], levels.costs[taken] - levels.costs[2 * firsts + 1 - taken]
    order = np.lexsort((costs, weights))
    weights, costs = weights[order], costs[order]
    needed = np.einsum("ij,j", np.tril(costs <= costs[:, None]), weights)
    return levels.take(np.setdiff1d(np.arange(len(loads)), taken[order][needed > capacity]))


def _extended(state: tuple[Array, Array], loads: Array, costs: Array, capacity: int) -> tuple[Array, Array, Array]:
    """Return the undominated states one level on, by increasing load, and where they stand among all candidates."""
    loads, costs = (loads[:, None] + state[0]).ravel(), (costs[:, None] + state[1]).ravel()
    kept = loads.argsort(kind="stable")[: np.count_nonzero(loads <= capacity)]
    kept = kept[undominated(loads[kept], costs[kept], 1)]
    return loads[kept], costs[kept], kept


def _relaxed(levels: Levels, loads: Array, capacity: int, width: int, effort: Effort) -> list[tuple[Array, Array]]:
    """Return, for each level, states such that every way to go on from there is no lighter and no cheaper than one."""
    fronts = [(np.zeros(1, np.int64), np.zeros(1, np.int64))]
    for own in map(levels.entries, reversed(range(len(levels)))):
        effort.charge(_LEVEL_WORK + len(fronts[-1][0]) * len(loads[own]))
        sums, costs, _ = _extended(fronts[-1], loads[own], levels.costs[own], capacity)
        if len(sums) > width:
            lasts = np.sort(np.diff(sums).argpartition(-(width // 2) - 1)[-(width // 2) - 1 :])
            sums, costs = sums[np.append(0, lasts + 1)], costs[np.append(lasts, -1)]
        fronts.append((sums, costs))
    return fronts[::-1]


def _restricted(
    levels: Levels,
    loads: Array,
    capacity: int,
    fronts: list[tuple[Array, Array]],
    width: int,
    incumbent: Incumbent,
    effort: Effort,
) -> float:
    """Follow the states of least bound, offer the best point, and return a bound on the points of interest left."""
    state, trail, lost = fronts[-1], [], math.inf
    for level, (ahead, savings) in enumerate(fronts[1:]):
        own, size = levels.entries(level), len(state[0])
        effort.charge(_LEVEL_WORK + size * len(loads[own]))
        sums, costs, places = _extended(state, loads[own], levels.costs[own], capacity)
        bounds = costs + savings[ahead.searchsorted(capacity - sums, side="right") - 1]
        kept = np.flatnonzero(bounds <= incumbent.cutoff - levels.fixed)
        if len(kept) > width:
            order = bounds[kept].argpartition(width)
            kept, lost = np.sort(kept[order[:width]]), min(lost, levels.fixed + bounds.item(kept[order[width]]))
        if not len(kept):
            return lost
        state = sums[kept], costs[kept]
        trail.append((places[kept], size))
    options, place = levels.starts[:-1].copy(), len(state[0]) - 1
    for level, (places, size) in reversed(list(enumerate(trail))):
        pick, place = divmod(places.item(place), size)
        options[level] += pick
    levels.offer(options, incumbent)
    return lost
