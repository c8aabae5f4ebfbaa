"""One sum in exact arithmetic: ``max(lower, upper - slack)`` and ``min(upper, lower + surplus)``."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import SAFE, Array, End, dtype_for, is_missing, magnitude, pack, split_missing

_PIECE = 16_384  # two pieces and a buffer stay in a core's own cache


class Ends(NamedTuple):
    """Bounds on one side, with 0 for each one that is missing."""

    values: Array
    missing: Array

    def negated(self) -> "Ends":
        return Ends(-self.values, self.missing)


def capped(upper: Ends, lower: Ends, most: Ends, room: Array) -> Ends:
    """Return each upper bound cut to ``room``, which is what the others' lower bounds leave of the total."""
    free = (lower.missing.sum(axis=-1, keepdims=True) > lower.missing) | most.missing
    keep = free | (~upper.missing & (upper.values <= room))
    return Ends(np.where(keep, upper.values, room), free & upper.missing)


def exact_upper(lower: Ends, upper: Ends, most: Ends) -> tuple[Ends, Array]:
    """Return the attainable upper bounds along the last axis, and which problems have minimums past their total."""
    surplus = most.values - lower.values.sum(axis=-1, keepdims=True)
    over = (surplus < 0) & ~most.missing & ~lower.missing.any(axis=-1, keepdims=True)
    return capped(upper, lower, most, lower.values + surplus), over[..., 0]


def one_sum_bounds(lower: Array, upper: Array, least: End, most: End) -> tuple[Array, Array] | None:
    """Return the attainable bounds of integers, or None if one is infinite. Raises ``NoPoint``."""
    if lower.dtype == upper.dtype == np.int64 and (found := in_pieces(lower, upper, least, most)):
        return found
    ends = [
        Ends(*split_missing(array, infinity))
        for array, infinity in zip([lower, upper, pack([least]), pack([most])], [-math.inf, math.inf] * 2, strict=True)
    ]
    dtype = dtype_for(magnitude(*(end.values for end in ends)) * (len(lower) + 2))
    low, high, bottom, top = (Ends(end.values.astype(dtype), end.missing) for end in ends)
    new_high, over = exact_upper(low, high, top)
    new_low, short = exact_upper(high.negated(), low.negated(), bottom.negated())
    if over or short:
        raise NoPoint
    if new_low.missing.any() or new_high.missing.any():
        return None
    return pack(-new_low.values), pack(new_high.values)


def in_pieces(lower: Array, upper: Array, least: End, most: End) -> tuple[Array, Array] | None:
    """Work through int64 arrays in pieces that stay in cache. None: the numbers are too large, or bounds cross."""
    pieces = [slice(start, start + _PIECE) for start in range(0, len(lower), _PIECE)]
    buffer = np.empty(min(_PIECE, len(lower)), dtype=np.int64)
    low_sum = width_sum = widest = 0
    for piece in pieces:
        low, high = lower[piece], upper[piece]
        largest = max(magnitude(low), magnitude(high))
        if largest >= SAFE:
            return None
        widths = np.subtract(high, low, out=buffer[: len(low)])
        width = int(widths.view(np.uint64).max())  # a negative width shows as a huge one
        if width >= 2**63:
            return None
        widest = max(widest, width)
        low_sum += _sum(low, largest)
        width_sum += _sum(widths, width)
    surplus = widest if is_missing(most) else most - low_sum
    slack = widest if is_missing(least) else low_sum + width_sum - least
    if surplus < 0 or slack < 0:
        raise NoPoint
    return _moved(lower, upper, -slack, widest, np.maximum, pieces), _moved(
        upper, lower, surplus, widest, np.minimum, pieces
    )


def _sum(values: Array, largest: int) -> int:
    if largest * len(values) < 2**63:
        return int(values.sum())
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def _moved(ends: Array, opposite: Array, distance: int, widest: int, pick: Any, pieces: list[slice]) -> Array:
    if abs(distance) >= widest:  # by Corollaries 3 to 5, no bound on this side moves
        return ends.copy()
    result = np.empty(len(ends), dtype=np.int64)
    for piece in pieces:
        pick(np.add(opposite[piece], distance, out=result[piece]), ends[piece], out=result[piece])
    return result
