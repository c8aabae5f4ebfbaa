"""One sum in floating point, with sums in twice the precision and bounds rounded outward."""

import numpy as np

from ...basics.integers import Array
from .closed_form import Ends, capped

_HUGE, _SHRINK = 2.0**900, 2.0**-64


def float_upper(lower: Ends, upper: Ends, most: Ends) -> tuple[Ends, Array]:
    """Return what ``exact_upper`` returns. An excess within the rounding of the inputs, as in 0.1 + 0.2, is none."""
    terms = np.concatenate([most.values, -lower.values], axis=-1)
    scale = _SHRINK if np.abs(terms).max(initial=0) > _HUGE else 1.0
    terms *= scale
    surplus, rest = _accurate_sum(terms)
    rounding = np.abs(terms).sum(axis=-1, keepdims=True) * 2.0**-53
    over = (surplus + rest < -rounding) & ~most.missing & ~lower.missing.any(axis=-1, keepdims=True)
    room, error = _two_sum(surplus, -terms[..., 1:])
    room, error = _two_sum(room, error + rest)
    with np.errstate(over="ignore"):
        room = np.where(error > 0, np.nextafter(room, np.inf), room) / scale
    return capped(upper, lower, most, np.where(lower.missing, room, np.maximum(room, lower.values))), over[..., 0]


def _two_sum(left: Array, right: Array) -> tuple[Array, Array]:
    """Return the rounded sum and its exact error (Knuth)."""
    total = left + right
    part = total - left
    return total, (left - (total - part)) + (right - part)


def _accurate_sum(terms: Array) -> tuple[Array, Array]:
    """Add pairwise along the last axis, and return the sum with the sum of all rounding errors."""
    errors = np.zeros((*terms.shape[:-1], 1))
    while terms.shape[-1] > 1:
        half = terms.shape[-1] // 2
        sums, error = _two_sum(terms[..., :half], terms[..., half : 2 * half])
        errors += error.sum(axis=-1, keepdims=True)
        terms = np.concatenate([sums, terms[..., 2 * half :]], axis=-1)
    return terms, errors
