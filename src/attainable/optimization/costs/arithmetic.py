"""Arrays of costs: float64, or exact integers. Only an object array holds integers beside infinities or NaN."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ...basics.integers import Array, dtype_for, exact_sum, magnitude, pack
from ...model import inputs

TOLERANCE = 1e-9  # float costs are compared to this share of the size of their terms
_ROUNDING = 1e-12  # the share by which two sums of the same float terms may differ


def amounts(values: Any, what: Callable[[int], str]) -> Array:
    """Return a flat sequence as costs, with NaN for ``None``; ``what(k)`` describes item k in an error."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(object), math.nan)
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "f":
            return values.astype(np.float64, copy=False)
        if values.dtype.kind in "iub":
            return values if values.dtype == np.int64 else inputs.integers(values, what)
        values = values.tolist()
    types = set(map(type, values))
    if types <= {int}:
        return inputs.integers(values, what)
    if not types <= {int, float}:
        values = [_amount(value, what, k) for k, value in enumerate(values)]
    floats = [value for value in values if type(value) is float]
    if not floats:
        return pack(values)
    exact = len(floats) < len(values) and not any(map(math.isfinite, floats))
    return np.array(values, dtype=object if exact else np.float64)


def _amount(value: Any, what: Callable[[int], str], position: int) -> int | float:
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if value is None:
        return math.nan
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    raise InputError(f"{what(position)} must be a number, not {inputs.shown(value)}")


def joined_costs(pieces: list[Array]) -> Array:
    """Concatenate costs. Integers stay exact beside infinities, and become floats beside other floats."""
    if len({piece.dtype for piece in pieces}) > 1:
        floats = any(is_float(piece) and np.isfinite(piece).any() for piece in pieces)
        pieces = [piece.astype(np.float64 if floats else object) for piece in pieces]
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces or [np.zeros(0, dtype=np.int64)])


def is_float(costs: Array) -> bool:
    return bool(costs.dtype.kind == "f")


def finite(costs: Array) -> Array:
    if costs.dtype == object:
        return np.array([type(cost) is not float for cost in costs.tolist()], dtype=bool)
    return np.asarray(np.isfinite(costs))


def roomy(costs: Array, terms: int = 1) -> Array:
    """Return finite costs in a type where a sum of this many cannot wrap around."""
    return costs if is_float(costs) else costs.astype(dtype_for(magnitude(costs) * max(terms, 1)), copy=False)


def exact_if_whole(costs: Array) -> Array:
    """Return finite costs as integers where that changes none: an infinity makes floats of a numpy table."""
    whole = is_float(costs) and all((some == np.rint(some)).all() for some in (costs[:: len(costs) // 99 + 1], costs))
    return costs.astype(np.int64) if whole and np.abs(costs).max(initial=0) < 2**53 else costs


def signed(costs: Array, sign: int) -> Array:
    """Return ``sign * costs``."""
    if sign > 0:
        return costs
    return -(roomy(costs) if costs.dtype == np.int64 else costs)


def products(coefficients: Array, values: Array) -> Array:
    if is_float(coefficients):
        return coefficients * values.astype(np.float64)
    dtype = dtype_for((magnitude(coefficients) + 1) * (magnitude(values) + 1))
    return coefficients.astype(dtype, copy=False) * values.astype(dtype, copy=False)


def total(costs: Array) -> Any:
    """Return the sum of finite costs as a Python number."""
    if not is_float(costs):
        return exact_sum(costs)
    return math.fsum(costs.tolist()) if len(costs) < 100_000 else float(costs.sum())


def allowance(terms: Array, within: Any) -> Any:
    """Return by how much a cost may exceed the sum of these terms and count as ``within`` it."""
    if not is_float(terms):
        return math.floor(within)
    return float(within) + _ROUNDING * (float(np.abs(terms).sum()) + float(within))
