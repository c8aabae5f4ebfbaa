"""Turning what users pass into exact integers, with errors that name the item."""

import math
import numbers
import operator
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

import numpy as np

from ..basics.display import number
from ..basics.errors import InputError
from ..basics.integer_sets import Domain
from ..basics.integers import Array, End, pack, plain, with_missing


def shown(value: Any) -> str:
    value = plain(value)
    return number(value) if isinstance(value, int) else reprlib.repr(value)


def integer(value: Any, what: str, missing: float | None = None) -> End:
    """Return ``value`` as an int. ``None`` and the infinity ``missing`` give ``missing``, where one is allowed."""
    if type(value) is int:
        return value
    if value is None and missing is not None:
        return missing
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Real | Decimal) and value == value:
        if value == missing:
            return missing
        if abs(value) != math.inf and value == (whole := int(value)):  # type: ignore[arg-type]
            return whole
    raise InputError(f"{what} must be an integer, not {shown(value)}")


def natural(value: Any, what: str, least: int = 0) -> int:
    result = integer(value, what)
    if result < least:
        raise InputError(f"{what} must be {least} or more, not {number(result)}")
    return int(result)


def integers(values: Any, what: Callable[[int], str], missing: float | None = None) -> Array:
    """Return a new array of exact integers from a flat sequence; ``what(i)`` describes item i in an error."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(object), math.nan)
    if not isinstance(values, np.ndarray):
        # numpy would round a list that mixes floats with large integers.
        if set(map(type, values)) <= {int}:
            try:
                return np.array(values, dtype=np.int64)
            except OverflowError:
                return np.array(values, dtype=object)
    elif values.dtype.kind in "ib" or (values.dtype.kind == "u" and int(values.max(initial=0)) < 2**63):
        return values.astype(np.int64)
    elif values.dtype.kind == "f":
        absent = values == (math.nan if missing is None else missing)
        finite = np.where(absent, 0, values)
        if float(np.abs(finite).max(initial=0)) < 2**62 and (finite == np.floor(finite)).all():
            return with_missing(finite.astype(np.int64), absent, missing or 0)
    try:
        return pack([integer(value, "", missing) for value in values])
    except InputError:
        return pack([integer(value, what(i), missing) for i, value in enumerate(values)])


def is_labelled(value: Any) -> bool:
    """Tell whether a value is a mapping or a pandas Series, without importing pandas."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and getattr(value, "ndim", None) == 1)


def is_index(value: Any) -> bool:
    """Tell whether a value is a pandas Index."""
    return hasattr(value, "get_indexer")


def is_scalar(value: Any) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0


def sequence(value: Any, what: str) -> Any:
    """Return a flat array, list, tuple or range."""
    if is_scalar(value) or isinstance(value, Set):
        raise InputError(f"{what} must be a sequence, not {shown(value)}")
    if getattr(value, "ndim", 1) != 1:
        raise InputError(f"{what} must have one dimension, not the shape {value.shape}")
    return value if isinstance(value, np.ndarray | list | tuple | range) else list(value)


def labels(values: Iterable[Any], what: str) -> tuple[str, ...]:
    """Return unique labels as text."""
    result = tuple(map(str, values))
    if len(set(result)) < len(result):
        repeated = next(name for name, times in Counter(result).items() if times > 1)
        raise InputError(f"{what} repeats the name {repeated!r}")
    return result


def keys(value: Any, what: str) -> tuple[str, ...]:
    return labels((key for key, _ in value.items()), what)


def aligned(value: Any, names: Sequence[str], what: str, default: Any = ...) -> list[Any]:
    """Return the entries of a mapping or Series in the order of ``names``."""
    entries = dict(zip(keys(value, what), (item for _, item in value.items()), strict=True))
    known = set(names)
    for label in entries:
        if label not in known:
            raise InputError(f"{what} has an entry for {label!r}, which is not a variable")
    if default is ... and len(entries) < len(names):
        raise InputError(f"{what} has no entry for {next(name for name in names if name not in entries)!r}")
    return [entries.get(name, default) for name in names]


def interval(lower: Any, upper: Any, what: str) -> tuple[End, End]:
    least = integer(lower, f"the lower bound of {what}", -math.inf)
    most = integer(upper, f"the upper bound of {what}", math.inf)
    if least > most:
        raise crossed(what, least, most)
    return least, most


def total_range(total: Any, what: str) -> tuple[End, End]:
    """Return the two ends of an integer, a pair or ``None``."""
    if total is None:
        return -math.inf, math.inf
    if is_scalar(total):
        return (integer(total, what),) * 2
    pair = sequence(total, what)
    if isinstance(pair, range) or len(pair) != 2:
        raise InputError(f"{what} must be an integer or a pair (least, most), not {shown(total)}")
    return interval(pair[0], pair[1], what)


def crossed(what: str, lower: Any, upper: Any) -> InputError:
    return InputError(f"{what} has the lower bound {number(plain(lower))} above its upper bound {number(plain(upper))}")


def allowed_values(values: Any, what: str) -> Domain:
    if isinstance(values, Domain):
        return values
    items = [values] if isinstance(values, range) or is_scalar(values) else values
    return Domain(item if isinstance(item, range) else integer(item, f"each value of {what}") for item in items)


def position(variable: Any, size: int, by_name: Callable[[], Mapping[str, int]], where: str = "") -> int:
    """Return the position that a name or a position stands for."""
    if isinstance(variable, str):
        if variable not in by_name():
            raise InputError(f"{where}no variable is named {variable!r}")
        return by_name()[variable]
    if isinstance(variable, bool) or not isinstance(variable, numbers.Integral):
        raise InputError(f"{where}a variable is given by its name or its position, not by {shown(variable)}")
    if not 0 <= operator.index(variable) < size:
        raise InputError(f"{where}there is no variable at position {shown(variable)}; there are {size} variables")
    return operator.index(variable)
