"""Hamilton's method: each item gets its quota rounded down, and the largest remainders get one more."""

import numpy as np

from ...basics.integers import Array, dtype_for, exact_sum, magnitude
from .shares import MARGIN, Shares


def hamilton(total: int, shares: Shares, lower: Array, upper: Array) -> Array:
    """Items that break their bounds are fixed there, and the others share the rest again.

    Only the side that is further off is fixed in a round, which keeps the rest feasible (Bitran and Hax).
    """
    seats, free = lower.copy(), np.arange(len(lower))
    while len(free):
        seats[free] = own = _unbounded(total, shares, free)
        excess, deficit = np.maximum(own - upper[free], 0), np.maximum(lower[free] - own, 0)
        broken, ends = (excess > 0, upper) if exact_sum(excess) >= exact_sum(deficit) else (deficit > 0, lower)
        if not broken.any():
            break
        seats[free[broken]] = ends[free[broken]]
        total, free = total - exact_sum(ends[free[broken]]), free[~broken]
    return seats


def _unbounded(total: int, shares: Shares, items: Array) -> Array:
    if shares.guide is not None and total < 2**52:
        own = shares.guide[items]
        quotas = own * (total / own.sum())
        seats = _rounded(total, whole := np.floor(quotas), quotas - whole, MARGIN * (1 + quotas.max()))
        if seats is not None:
            return seats.astype(np.int64)
    weights = shares.whole(items)
    weights = weights.astype(dtype_for(magnitude(weights) * max(total, len(items))))
    products, divisor = weights * total, exact_sum(weights)
    seats = _rounded(total, products // divisor, products % divisor, None)
    assert seats is not None
    return seats


def _rounded(total: int, seats: Array, remainders: Array, doubt: float | None) -> Array | None:
    """Hand out what is left of the total. Return None if errors of this size in the quotas could change the result."""
    if not 0 < (need := total - int(seats.sum())) < len(seats):
        return None if doubt else seats
    out, last = np.partition(remainders, [-need - 1, -need])[-need - 1 :][:2]
    if doubt and min(last - out, last + 1 - remainders.max(), 1 + remainders.min() - out) <= 4 * doubt:
        return None
    more = remainders > last
    more[np.flatnonzero(remainders == last)[: need - np.count_nonzero(more)]] = True
    return np.asarray(seats + more.astype(seats.dtype))
