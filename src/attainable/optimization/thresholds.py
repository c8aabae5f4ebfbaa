"""Finding, for many variables at once, how far a rising key stays under a threshold.

The unit v of a variable is its move from v to v + 1. Units are ordered by key, then by variable, then by v.
"""

import numpy as np

from ..model.integers import Array
from .listing import Cost

_CHUNK = 16_384  # variables searched together, so that their arrays stay in the processor's cache


def advance(
    key: Cost, variables: Array, lower: Array, upper: Array, threshold: Array, last: Array, reach: int | None = None
) -> Array:
    """Return each variable's first unit past ``(threshold, last)``, or its upper bound if there is none.

    Only units from ``lower`` to ``upper - 1`` are asked about. ``threshold`` and ``last`` are scalars or hold an item
    for each variable. ``reach`` is a guess at how far most variables move, which only saves time.
    """
    threshold, last = np.asarray(threshold), np.asarray(last)
    result = lower.copy()
    pending = np.flatnonzero(lower < upper)
    while len(pending):
        further = []
        for start in range(0, len(pending), _CHUNK):
            chunk = pending[start : start + _CHUNK]
            found, stop, asked = result[chunk], upper[chunk], variables[chunk]
            limit = threshold[chunk] if threshold.ndim else threshold
            early = asked <= (last[chunk] if last.ndim else last)
            widest = int((stop - found).max())
            bits = (widest if reach is None else min(widest, reach)).bit_length()
            horizon = found + (2**bits - 1)
            for bit in reversed(range(bits)):
                probe = np.minimum(found + (1 << bit), stop)
                keys = key(asked, probe - 1)
                probe -= found
                probe *= (keys < limit) | (early & (keys == limit))
                found += probe
            result[chunk] = found
            further.append(chunk[(found == horizon) & (found < stop)])
        pending = np.concatenate(further)
        reach = None if reach is None else 16 * reach * reach
    return result


def middles(key: Cost, variables: Array, lower: Array, upper: Array, groups: Array) -> tuple[Array, Array, Array]:
    """Return a pivot for each group, as places in ``variables``, with its unit and its key.

    The pivot is the weighted median of the variables' middle units, so a quarter of the units lie on each side.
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
    places = order[np.searchsorted(running, before + (running[ends] - before + 1) // 2)]
    return places, units[places], keys[places]
