"""Exact power series, cut at some degree, as arrays of coefficients; and what working with them costs."""

import decimal
import itertools
import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.display import digits
from ...basics.errors import OutOfTime
from ...basics.integers import Array, magnitude
from ...structure.effort import WORK_PER_SECOND, Effort

_WORD = 62
_LIMB = 32
_STEP_COST = 100  # the calls into numpy that one turn of a Python loop makes
_OVERRUN = 0.2  # the seconds by which a product, which cannot be interrupted, may be expected to pass the deadline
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


def folded(series: Array, length: int) -> Array:
    """Return the sums of the coefficients whose exponents have the same remainder."""
    return np.asarray(resized(series, len(series) + -len(series) % length).reshape(-1, length).sum(axis=0))


def resized(series: Array, length: int) -> Array:
    if length <= len(series):
        return series[:length]
    return np.concatenate([series, np.zeros(length - len(series), dtype=series.dtype)])


def with_variables(series: Array, variables: Iterable[tuple[int, int]], length: int, effort: Effort) -> Array:
    """Multiply by ``1 + z^weight + ... + z^(weight * width)`` for each ``(weight, width)``."""
    for weight, width in variables:
        effort.check()
        series = resized(series, min(length, len(series) + weight * width))
        series = over(times(series, weight * (width + 1)), weight)
    return series


def of_variables(variables: Sequence[tuple[int, int]], length: int, bits: int, effort: Effort) -> Array:
    """Return what ``with_variables`` makes of 1. The product is a palindrome, so only its first half is computed."""
    powers = Counter(weight * (width + 1) for weight, width in variables)
    powers.subtract(weight for weight, _ in variables)
    reach = sum(weight * width for weight, width in variables)
    half = min(length, reach // 2 + 1)
    if recurrence_cost(powers, half, bits) < cost(len(variables) * half, bits) + _STEP_COST * len(variables):
        return _mirrored(np.fromiter(by_recurrence(powers, half, effort), dtype_of(bits), half), reach, length)
    series, reach = np.ones(1, dtype=dtype_of(bits)), 0
    for weight, width in sorted(variables, key=math.prod):
        reach += weight * width
        half = min(length, reach // 2 + 1)
        series = _mirrored(with_variables(series, [(weight, width)], half, effort), reach, length)
    return series


def _mirrored(half: Array, degree: int, length: int) -> Array:
    return np.concatenate([half, half[max(0, degree + 1 - length) : degree + 1 - len(half)][::-1]])


def recurrence_cost(powers: Mapping[int, int], length: int, bits: int) -> int:
    if footprint(sum(min(gap, length) for gap in powers), bits) > limits.SERIES_BYTES // 2:
        return limits.SERIES_WORK + 1
    return 10 * length + cost(4 * length * len(powers), max(bits, _WORD + 1))


def by_recurrence(powers: Mapping[int, int], length: int, effort: Effort) -> Iterator[int]:
    """Yield the coefficients of the product of ``(1 - z^gap)^power``, at a cost that does not depend on the powers.

    The logarithmic derivative gives ``k * f[k] = -sum(gap * power * (f[k - gap] + f[k - 2 * gap] + ...))``. Each gap
    keeps its inner sums in a ring, one for each remainder of k.
    """
    rings = [(-gap * power, deque([0] * (gap - 1) + [1])) for gap, power in powers.items() if gap < length]
    yield 1
    for k in range(1, length):
        if not k % 256:
            effort.check()
        latest = 0
        for factor, ring in rings:
            latest += factor * ring[0]
        latest //= k
        for _, ring in rings:
            ring.append(ring.popleft() + latest)
        yield latest


def by_limbs(gaps: Iterable[int], length: int, effort: Effort) -> Array:
    """Return the product of ``1 - z^gap`` over the gaps.

    Row j holds the j-th limb of every coefficient, so numpy subtracts them all at once. A factor at most doubles a
    limb, so the carries can wait for many factors.
    """
    limbs = np.ones((1, 1), dtype=np.int64)
    pending = sorted(gaps)
    while pending:
        batch, pending = pending[: _WORD - _LIMB - 1], pending[_WORD - _LIMB - 1 :]
        used = limbs.shape[1]
        limbs = np.pad(limbs, ((0, 1), (0, min(sum(batch), length - used))))
        for row in limbs[:-1]:
            source, target = row, row.copy()
            for gap in batch:
                effort.check()
                target[:gap] = source[:gap]
                np.subtract(source[gap:], source[:-gap], out=target[gap:])
                source, target = target, source
            row[:] = source
        # Limbs are signed, so that a short negative number leaves the high rows empty.
        for low, high in itertools.pairwise(limbs):
            carry = (low + 2 ** (_LIMB - 1)) >> _LIMB
            low -= carry << _LIMB
            high += carry
        if not limbs[-1].any():
            limbs = limbs[:-1]
    bias = int.from_bytes(b"\0\0\0\x80" * len(limbs), "little")
    packed = np.ascontiguousarray((limbs + 2 ** (_LIMB - 1)).T, dtype="<u4").view(f"V{4 * len(limbs)}")
    return np.array([int.from_bytes(data, "little") - bias for data in packed.ravel().tolist()], dtype=object)


def limb_cost(factors: int, length: int, bits: int) -> int:
    return (bits // _LIMB + 1) * factors * (length // 50 + _STEP_COST // 2) + 5 * length


def product_cost(left: int, right: int, left_bits: int, right_bits: int) -> int:
    """Return the work of ``product`` for factors of these lengths."""
    return min(_product_costs(left, right, left_bits, right_bits))


def _product_costs(left: int, right: int, left_bits: int, right_bits: int) -> tuple[int, int]:
    bits = left_bits + right_bits
    direct = cost(2 * left * right, bits) + left * right * left_bits * right_bits // 30_000
    return direct, (left + right) * (12 + bits + bits * bits // 4000)


def product(left: Array, right: Array, length: int, bits: int, effort: Effort) -> Array:
    """Multiply two series that have no negative coefficient, where the result has at most ``bits`` bits."""
    left, right = left[:length].astype(dtype_of(bits)), right[:length].astype(dtype_of(bits))
    short = min(magnitude(left), magnitude(right)).bit_length()
    direct, by_packing = _product_costs(len(left), len(right), short, bits - short)
    if min(direct, by_packing) / WORK_PER_SECOND > effort.left + _OVERRUN:
        raise OutOfTime
    if direct <= by_packing:
        return np.convolve(left, right)[:length]
    # Kronecker substitution, in base ten because Decimal multiplies long numbers in nearly linear time.
    places = len(digits(max(1, magnitude(left)) * max(1, magnitude(right)) * min(len(left), len(right))))
    packed = (decimal.Decimal("".join(digits(c).zfill(places) for c in s[::-1].tolist())) for s in (left, right))
    length = min(length, len(left) + len(right) - 1)
    text = format(_EXACT.multiply(*packed), "f")[-length * places :].zfill(length * places)
    pieces = (text[at - places : at] for at in range(len(text), 0, -places))
    return np.array([int(piece if places < 600 else decimal.Decimal(piece)) for piece in pieces], dtype=left.dtype)
