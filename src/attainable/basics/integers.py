"""Exact integer arrays: int64 where nothing can wrap around, and Python integers in object arrays elsewhere.

Only an object array can hold a missing bound, as ``-inf`` or ``inf``.
"""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]
End: TypeAlias = Any  # an int, or an infinity for a missing bound

SAFE = 2**61  # three numbers below this add up within int64


def pack(values: Iterable[End] | Array) -> Array:
    """Return the values as int64 if they all fit, else as objects."""
    array = values if isinstance(values, np.ndarray) else np.array(list(values), dtype=object)
    try:
        return array.astype(np.int64, copy=False)
    except OverflowError:
        return array


def magnitude(*arrays: Array) -> int:
    """Return the largest absolute value in finite arrays."""
    return max((max(int(array.max()), -int(array.min())) for array in arrays if array.size), default=0)


def dtype_for(largest: int) -> Any:
    """Return the type that is safe for results up to ``largest``."""
    return np.int64 if largest < SAFE else object


def exact_sum(values: Array) -> int:
    if values.dtype != object and magnitude(values) * values.size < 2**63:
        return int(values.sum())
    return int(sum(values.tolist()))


def exact_product(values: Iterable[int]) -> int:
    """Multiply in a balanced tree, which keeps a product of many factors far below quadratic time."""
    factors = list(values)
    while len(factors) > 8:
        factors = [math.prod(factors[i : i + 8]) for i in range(0, len(factors), 8)]
    return math.prod(factors)


def is_missing(end: End) -> bool:
    return isinstance(end, float) and math.isinf(end)


def split_missing(ends: Array, infinity: float) -> tuple[Array, Array]:
    """Return the bounds with 0 for each missing one, and the mask of the missing ones."""
    if ends.dtype != object:
        return ends, np.zeros(ends.shape, dtype=bool)
    missing = ends == infinity
    if missing.all():
        return np.zeros(ends.shape, dtype=np.int64), missing
    return pack(np.where(missing, 0, ends)), missing


def with_missing(ends: Array, missing: Array, infinity: float) -> Array:
    """Undo ``split_missing``."""
    if not missing.any():
        return pack(ends)
    ends = ends.astype(object)
    ends[missing] = infinity
    return ends


def assigned(array: Array, where: Any, values: Any) -> Array:
    """Return a copy with ``array[where] = values``, in a type that holds them."""
    values = pack(values) if isinstance(values, np.ndarray) else pack([values])[0]
    result = array.astype(array.dtype if np.asarray(values).dtype == np.int64 else object)
    result[where] = values if isinstance(values, np.ndarray) or result.dtype != object else plain(values)
    return result


def plain(value: Any) -> Any:
    """Return a numpy scalar as the Python number it holds."""
    return value.item() if isinstance(value, np.generic) else value


def ceil_div(numerator: Any, denominator: Any) -> Any:
    return -(-numerator // denominator)


def offsets(sizes: Array) -> Array:
    """Return where each of consecutive segments starts, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, dtype=object if sizes.dtype == object else np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def runs(firsts: Array, sizes: Array) -> Array:
    """Return the concatenation of ``arange(first, first + size)`` over all pairs."""
    starts = offsets(sizes)
    return np.repeat(firsts - starts[:-1], sizes) + np.arange(starts[-1])


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
