"""Finding, for many variables at once, how far a rising key stays under a threshold.

The unit v of a variable is its move from v to v + 1. Units are ordered by key, then by variable, then by v.
"""

from collections.abc import Callable

import numpy as np

from ...basics.integers import Array
from ..costs.cost_table import Cost

_CHUNK = 15_000  # variables searched together, so that their arrays stay in the processor's cache
_FEW = 1024  # asking about this many units takes little longer than asking about one, so few variables try several


def advance(
    key: Cost,
    variables: Array,
    lower: Array,
    upper: Array,
    threshold: Array,
    last: Array,
    reach: int | None = None,
    grain: int = 0,
) -> Array:
    """Return each variable's first unit past ``(threshold, last)``, or its upper bound if there is none.

    Only units from ``lower`` to ``upper - 1`` are asked about. ``threshold`` and ``last`` are scalars or hold an item
    for each variable. ``reach`` is a guess at how far most variables move, which only saves time. With a
    ``grain``, the result may fall short by less than ``2**grain``.
    """
    threshold, last = np.asarray(threshold), np.asarray(last)
    result = lower.copy()
    pending = np.flatnonzero(lower < upper)
    while len(pending):
        further = []
        for start in range(0, len(pending), _CHUNK):
            chunk = pending[start : start + _CHUNK]
            own = slice(chunk[0], chunk[-1] + 1) if chunk[-1] - chunk[0] < len(chunk) else chunk
            first, stop, asked = result[own], upper[own], variables[own]
            limit = threshold[own] if threshold.ndim else threshold
            is_before = _comparison(asked <= (last[own] if last.ndim else last))
            widest = int((stop - first).max())
            bits = max((widest if reach is None else min(widest, reach)).bit_length(), grain + 1)
            # ``reached`` is the last unit known to come before the threshold; it may run past ``final``.
            reached, final = first - 1, stop - 1
            bit, digit = bits, max(1, (_FEW // len(chunk)).bit_length() - 1) if first.dtype != object else 1
            while bit > grain:
                ways = 2 ** min(digit, bit - grain)
                bit = max(grain, bit - digit)
                if ways == 2:
                    steps = is_before(key(asked, np.minimum(reached + (1 << bit), final)), limit)
                else:
                    units = np.minimum(reached + (np.arange(1, ways)[:, None] << bit), final)
                    keys = key(np.tile(asked, ways - 1), units.ravel()).reshape(units.shape)
                    steps = np.logical_and.accumulate(is_before(keys, limit)).sum(axis=0)
                reached += steps.astype(reached.dtype) * (1 << bit)
            further.append(chunk[(reached - first == 2**bits - 2**bit - 1) & (reached < final)])
            result[own] = np.minimum(reached, final) + 1
        pending = np.concatenate(further)
        reach = None if reach is None else 3 * reach * reach
    return result


def _comparison(wins_ties: Array) -> Callable[[Array, Array], Array]:
    if wins_ties.all():
        return np.less_equal
    if not wins_ties.any():
        return np.less
    return lambda keys, limit: (keys < limit) | (wins_ties & (keys == limit))


def middles(key: Cost, variables: Array, lower: Array, upper: Array, groups: Array) -> tuple[Array, Array, Array]:
    """Return each variable's middle unit and its key, and the place in ``variables`` of each group's pivot.

    The pivot is the weighted median of the middle units, so a quarter of the group's units lie on each side.
    ``variables`` must increase and have a unit each.
    """
    widths = upper - lower
    units = lower + (widths - 1) // 2
    keys = key(variables, units)
    order = np.argsort(keys, kind="stable")
    order = order[np.argsort(groups[order], kind="stable")]
    ends = np.append(np.flatnonzero(np.diff(groups[order])), len(order) - 1)
    running = np.cumsum(widths[order])
    before = np.append(0, running[ends[:-1]])
    return units, keys, order[np.searchsorted(running, before + (running[ends] - before + 1) // 2)]


def split(
    key: Cost, variables: Array, lower: Array, upper: Array, groups: Array, reach: int | None = None
) -> tuple[Array, Array]:
    """Return each variable's first unit past its group's pivot, and the places of the pivots.

    Each middle unit is put on its side for good, so a quarter of the units lie on each side even if rounding makes
    the keys go up and down.
    """
    units, keys, pivots = middles(key, variables, lower, upper, groups)
    threshold, last = keys[pivots][groups], variables[pivots][groups]
    before = _comparison(variables <= last)(keys, threshold)
    lower, upper = np.where(before, units + 1, lower), np.where(before, upper, units)
    upper[pivots] = lower[pivots]
    return advance(key, variables, lower, upper, threshold, last, reach), pivots
