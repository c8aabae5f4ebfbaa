"""Numbers that are not whole: the decimal that a float stands for, and exact arithmetic on arrays of them.

A *stated* number is an int if it is whole, and otherwise a Decimal, a Fraction, or a float that means its ``repr``.
"""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..basics.display import digits
from ..basics.integers import Array, dtype_for, magnitude, pack

_PLACES = 6  # a float of 15 digits is taken as written if it has no more places than this
# Noise is small beside the number and beside its last place. A difference of large sums has more of the first kind.
_NOISE = ((1e-11, 1e-3), (1e-8, 1e-6))
_MISSING = frozenset([math.inf, -math.inf])
_GRID_NOISE = Fraction(1, 10**6)


def short(value: float) -> float | None:
    """Return the float of the short decimal that a finite float stands for, or None if there is none.

    >>> short(0.1 + 0.2), short(0.7 / 0.1), short(1 / 3)
    (0.3, 7.0, None)
    """
    if value.is_integer() or float(f"{value:.12g}") == value:
        return value
    if float(f"{value:.15g}") == value == round(value, _PLACES):
        return value
    first = -math.floor(math.log10(abs(value)))
    numerator, denominator = abs(value).as_integer_ratio()
    for places in range(max(0, first - 1), first + 14):
        rest = numerator * 10**places % denominator
        error = min(rest, denominator - rest) / denominator  # in units of that place
        size = numerator * 10**places / denominator if error <= _NOISE[0][1] else 0
        if size and any(error <= min(share * size, tail) for share, tail in _NOISE):
            return round(value, places)
    return None


def without_noise(values: Array) -> Array:
    """Do for an array what ``short`` does to sums of money, and leave the other floats as they are."""
    with np.errstate(over="ignore", invalid="ignore"):
        cents, size = np.round(values, 2), np.abs(values)
        return np.where((np.abs(cents - values) <= 1e-14 * size) & (size < 1e8), cents, values)


def written(values: Array) -> Array:
    """Tell which floats are plainly short decimals, without a Python call for each. It may miss some."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray((np.abs(values) < 10 ** (15 - _PLACES)) & (np.round(values, _PLACES) == values))


def fraction(value: Any) -> Fraction:
    """Return the exact value of a stated number."""
    return Fraction(Decimal(repr(float(value)))) if isinstance(value, float) else Fraction(value)


def is_whole(values: Array) -> bool:
    """Tell whether an array of stated numbers holds only integers and missing bounds."""
    if values.dtype != object:
        return values.dtype.kind != "f"
    return all_whole(distinct(values).tolist())


def all_whole(values: Sequence[Any]) -> bool:
    kinds = set(map(type, values))
    return kinds <= {int} or (kinds <= {int, float} and {v for v in values if type(v) is float} <= _MISSING)


def distinct(array: Array) -> Array:
    """Return one item of a broadcast scalar, which spares a pass over it, and any other array whole."""
    return array[:1] if array.strides == (0,) else array


def scaled(values: Array) -> tuple[Array, int]:
    """Return finite stated numbers as integers over one denominator."""
    if len(distinct(values)) < len(values):
        numerators, denominator = scaled(values[:1])
        return np.broadcast_to(numerators, values.shape), denominator
    if is_whole(values):
        return pack(values), 1
    if values.dtype != object and written(values).all():
        numerators, denominator = np.rint(values * 10**_PLACES).astype(np.int64), 10**_PLACES
        common = math.gcd(int(np.gcd.reduce(numerators)), denominator)
        return numerators // common, denominator // common
    ratios = [(Decimal(repr(v)) if type(v) is float else v).as_integer_ratio() for v in values.tolist()]
    denominator = math.lcm(*{bottom for _, bottom in ratios})
    return pack(top * (denominator // bottom) for top, bottom in ratios), denominator


def product(values: Array, factor: Array | int) -> Array:
    """Multiply integers without wrapping around."""
    factor = factor if isinstance(factor, np.ndarray) else pack([factor])
    dtype = dtype_for((magnitude(values) + 1) * (magnitude(factor) + 1))
    return np.asarray(values.astype(dtype, copy=False) * factor.astype(dtype, copy=False))


def in_units(value: Any, unit: Fraction) -> Fraction:
    """Return ``value / unit``. A float that is no short decimal goes to a whole number that lies within its noise."""
    ratio = fraction(value) / unit
    if isinstance(value, float) and abs(ratio - round(ratio)) < _GRID_NOISE and short(value) is None:
        return Fraction(round(ratio))
    return ratio


def kind_of(values: Iterable[Any]) -> type:
    """Return the type that can hold all these stated numbers."""
    kinds = set(map(type, values))
    return next((kind for kind in (Fraction, Decimal) if kind in kinds), float)


def as_kind(numerator: int, denominator: int, kind: type) -> Any:
    """Return a quotient as the nearest float, or exactly. A Decimal has the places that the denominator needs."""
    if kind is float:
        return numerator / denominator
    if kind is Decimal and (places := _places(denominator)) is not None:
        return Decimal(f"{digits(numerator * 10**places // denominator)}e-{places}")
    return Fraction(numerator, denominator)


def _places(denominator: int) -> int | None:
    return next((places for places in range(denominator.bit_length()) if 10**places % denominator == 0), None)


def text(value: Any) -> str:
    """Return a stated number exactly and without an exponent, as ``0.25`` or ``1/3``."""
    if isinstance(value, int):
        return digits(value)
    value = value if isinstance(value, Decimal) else as_kind(*fraction(value).as_integer_ratio(), Decimal)
    return format(value, "f") if isinstance(value, Decimal) else str(value)
