"""Exact power series, cut at some degree, as arrays of coefficients; and what working with them costs."""

import decimal
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..model import limits
from ..model.display import digits
from ..model.errors import LimitError
from ..model.integers import Array, magnitude, offsets

_WORD = 62
_STEP_COST = 100  # the calls into numpy that one turn of a Python loop makes
_SHORT = 16  # a factor this short is cheaper to multiply term by term
_EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Inexact])


def dtype_of(bits: int) -> Any:
    return np.int64 if bits <= _WORD else object


def cost(additions: int, bits: int) -> int:
    """Return the work of adding numbers this long. The unit is one addition of short Python integers."""
    return additions // 10 if bits <= _WORD else additions + additions * bits // 1200


def footprint(coefficients: int, bits: int) -> int:
    return coefficients * (8 if bits <= _WORD else 40 + bits // 7)


def fits(work: int, memory: int = 0) -> bool:
    return work <= limits.SERIES_WORK and memory <= limits.SERIES_BYTES


def too_large() -> LimitError:
    return LimitError(
        f"the series that counts the points takes more than {limits.SERIES_WORK:,} additions "
        f"or {limits.SERIES_BYTES:,} bytes"
    )


def count_bits(widths: Iterable[int], degree: int) -> int:
    """Return a bound on the bits in the number of points of a box whose sum is at most ``degree``."""
    logs = [math.log2(width + 1) for width in widths]
    fewer = min(len(logs), degree)
    # comb(n, k) is at most (e * n / k) ** k.
    uncapped = fewer and fewer * (math.log2(len(logs) + degree) + math.log2(math.e / fewer))
    return int(min(math.fsum(logs), uncapped)) + 1


def times(series: Array, gap: int) -> Array:
    """Return ``series * (1 - z^gap)``."""
    if gap >= len(series):
        return series
    return np.concatenate([series[:gap], series[gap:] - series[:-gap]])


def over(series: Array, gap: int) -> Array:
    """Return ``series / (1 - z^gap)``."""
    if gap >= len(series):
        return series
    return resized(series, len(series) + -len(series) % gap).reshape(-1, gap).cumsum(axis=0).ravel()[: len(series)]


def resized(series: Array, length: int) -> Array:
    if length <= len(series):
        return series[:length]
    return np.concatenate([series, np.zeros(length - len(series), dtype=series.dtype)])


def with_variables(series: Array, variables: Iterable[tuple[int, int]], length: int) -> Array:
    """Multiply by ``1 + z^weight + ... + z^(weight * width)`` for each ``(weight, width)``."""
    for weight, width in variables:
        series = resized(series, min(length, len(series) + weight * width))
        series = over(times(series, weight * (width + 1)), weight)
    return series


def recurrence_cost(powers: Mapping[int, int], length: int, bits: int) -> int:
    if footprint(sum(powers), bits) > limits.SERIES_BYTES // 2:
        return limits.SERIES_WORK + 1
    return length * _STEP_COST + cost(3 * length * len(powers), max(bits, _WORD + 1))


def by_recurrence(powers: Mapping[int, int], length: int) -> Array:
    """Return the product of ``(1 - z^gap)^power``, at a cost that does not depend on the powers.

    The logarithmic derivative gives ``k * f[k] = -sum(gap * power * (f[k - gap] + f[k - 2 * gap] + ...))``. Each gap
    keeps its inner sums in a ring, one for each remainder of k.
    """
    gaps = np.array(list(powers), dtype=np.int64)
    factors = np.array([-gap * power for gap, power in powers.items()], dtype=object)
    starts = offsets(gaps)
    rings, starts = np.zeros(starts[-1], dtype=object), starts[:-1]
    rings[starts] = 1
    series = np.ones(length, dtype=object)
    for k in range(1, length):
        slots = starts + k % gaps
        sums = rings[slots]
        series[k] = factors.dot(sums) // k
        rings[slots] = sums + series[k : k + 1]
    return series


def product_cost(left: int, right: int, bits: int) -> int:
    packed = (left + right) * (12 + bits + bits * bits // 4000)
    return min(packed, cost(2 * left * right, bits)) if min(left, right) <= _SHORT or bits <= _WORD else packed


def product(left: Array, right: Array, length: int, bits: int) -> Array:
    """Multiply two series that have no negative coefficient, where the result has at most ``bits`` bits."""
    left, right = left[:length].astype(dtype_of(bits)), right[:length].astype(dtype_of(bits))
    if product_cost(len(left), len(right), bits) == cost(2 * len(left) * len(right), bits):
        return np.convolve(left, right)[:length]
    # Kronecker substitution, in base ten because Decimal multiplies long numbers in nearly linear time.
    places = len(digits(max(1, magnitude(left)) * max(1, magnitude(right)) * min(len(left), len(right))))
    packed = (decimal.Decimal("".join(digits(c).zfill(places) for c in s[::-1].tolist())) for s in (left, right))
    length = min(length, len(left) + len(right) - 1)
    text = format(_EXACT.multiply(*packed), "f")[-length * places :].zfill(length * places)
    pieces = (text[at - places : at] for at in range(len(text), 0, -places))
    return np.array([int(piece if places < 600 else decimal.Decimal(piece)) for piece in pieces], dtype=left.dtype)
