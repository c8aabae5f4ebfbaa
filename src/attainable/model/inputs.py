"""Turning what users pass into exact numbers, with errors that name the item."""

import math
import numbers
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..basics.display import number
from ..basics.errors import InputError
from ..basics.integers import Array, End, is_missing, pack, plain, with_missing
from . import decimals
from .domain import Domain, domain_of

_ZERO = 1e-9  # a float below this that is no short decimal is what a difference of equal sums leaves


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
            return _packed(values)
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


def _packed(values: Sequence[End]) -> Array:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def exact(value: Any, what: str, missing: float | None = None) -> Any:
    """Return a stated number (see ``decimals``). Only a bound, which may be ``missing``, may be any float."""
    if type(value) is int:
        return value
    if isinstance(value, np.ndarray | np.floating) and value.ndim == 0:
        value = widened(np.atleast_1d(value)).item()
    if value is None and missing is not None:
        return missing
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if not isinstance(value, numbers.Real | Decimal) or _is_nan(value):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    if value in (math.inf, -math.inf):
        if value == missing:
            return missing
        raise InputError(f"{what} must be finite, not {shown(value)}")
    if not isinstance(value, Decimal | Fraction):
        if (short := decimals.short(value := float(value))) is not None:
            value = short
        elif missing is None:
            raise InputError(
                f"{what} is {value!r}, which is no short decimal; round it, as in round(x, 2), or give a Fraction"
            )
    return whole if value == (whole := int(value)) else value


def _is_nan(value: Any) -> bool:
    return value.is_nan() if isinstance(value, Decimal) else bool(value != value)


def exacts(values: Any, what: Callable[[int], str], missing: float | None = None) -> Array:
    """Return a new array of stated numbers from a flat sequence; ``what(i)`` describes item i in an error.

    Whole numbers come as from ``integers``. Others are float64 if that loses nothing, and otherwise objects.
    """
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(object), math.nan)
    if not isinstance(values, np.ndarray):
        kinds = set(map(type, values))
        if kinds <= {int, type(None)} and (missing is not None or kinds <= {int}):
            return _packed(values if kinds <= {int} else [missing if v is None else v for v in values])
        if kinds == {float}:
            values = np.array(values)
    elif values.dtype.kind in "iub":
        return integers(values, what)

    def item(i: int, value: Any) -> Any:
        try:
            return exact(value, "", missing)
        except InputError:
            return exact(value, what(i), missing)

    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        values = widened(values).astype(np.float64, copy=False)
        if not (np.isfinite(values) | (values == missing)).all() or (values != np.floor(values)).any():
            values = decimals.without_noise(values)
            for i in np.flatnonzero(~decimals.written(values) & (values != missing)).tolist():
                values[i] = item(i, values.item(i))
        if (values == np.floor(values)).all():
            return integers(values, what, missing)
        if np.abs(values[np.isfinite(values)]).max() < 2**53:
            return values
    return stated_array([item(i, value) for i, value in enumerate(values)])


def widened(values: Any) -> Any:
    """Return an array or a Series of narrow floats as the float64 of the decimals that they print as."""
    if getattr(values, "dtype", None) not in (np.dtype(np.float32), np.dtype(np.float16)) or not values.ndim:
        return values
    narrow, result = np.asarray(values), values.astype(np.float64)
    result[:] = np.where(narrow == np.floor(narrow), narrow, narrow.astype(str).astype(np.float64))
    return result


def stated_array(values: Sequence[Any]) -> Array:
    if decimals.all_whole(values):
        return _packed(values)
    fits = decimals.kind_of(values) is float and all(isinstance(v, float) or abs(v) < 2**53 for v in values)
    return np.array(values, dtype=np.float64 if fits else object)


def stated_list(values: Array) -> list[Any]:
    """Undo ``stated_array``."""
    items = values.tolist()
    return [int(v) if v.is_integer() else v for v in items] if values.dtype.kind == "f" else list(items)


def without_nan(value: Any) -> Any:
    """Return a pandas object with None for each missing entry, and anything else as it is."""
    if hasattr(value, "isna") and np.asarray(value.isna()).any():
        return value.astype(object).where(value.notna(), None) if hasattr(value, "where") else value
    return value


def is_labelled(value: Any) -> bool:
    """Tell whether a value is a mapping or a pandas Series, without importing pandas."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and getattr(value, "ndim", None) == 1)


def is_index(value: Any) -> bool:
    """Tell whether a value is a pandas Index."""
    return hasattr(value, "get_indexer")


def is_scalar(value: Any) -> bool:
    if type(value) in (int, float, list, tuple):
        return not isinstance(value, list | tuple)
    return isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0


def sequence(value: Any, what: str) -> Any:
    """Return a flat array, list, tuple or range."""
    if is_scalar(value) or isinstance(value, Set):
        raise InputError(f"{what} must be a sequence, not {shown(value)}")
    if getattr(value, "ndim", 1) != 1:
        raise InputError(f"{what} must have one dimension, not the shape {value.shape}")
    return value if isinstance(value, np.ndarray | list | tuple | range) else list(widened(value))


def labels(values: Iterable[Any], what: str) -> tuple[str, ...]:
    """Return unique labels as text."""
    result = tuple(map(str, values))
    if len(set(result)) < len(result):
        repeated = next(name for name, times in Counter(result).items() if times > 1)
        raise InputError(f"{what} repeats the name {repeated!r}")
    return result


def interval(lower: Any, upper: Any, what: str) -> tuple[End, End]:
    least = exact(lower, f"the lower bound of {what}", -math.inf)
    most = exact(upper, f"the upper bound of {what}", math.inf)
    if above(least, most):
        raise crossed(what, least, most)
    return least, most


def above(lower: Any, upper: Any) -> bool:
    """Compare stated numbers by what they mean, which a float and a Decimal do not do by themselves."""
    if type(lower) is type(upper) or is_missing(lower) or is_missing(upper):
        return bool(lower > upper)
    return decimals.fraction(lower) > decimals.fraction(upper)


def total_range(total: Any, what: str) -> tuple[End, End]:
    """Return the two ends of a number, a pair or ``None``."""
    if total is None:
        return -math.inf, math.inf
    if is_scalar(total):
        return (amount(total, what),) * 2
    pair = sequence(without_nan(total), what)
    if isinstance(pair, range) or len(pair) != 2:
        raise InputError(f"{what} must be a number or a pair (least, most), not {shown(total)}")
    return interval(pair[0], pair[1], what)


def amount(value: Any, what: str) -> Any:
    """Return a total or a value as ``exact`` does. Unlike a weight or a step, it may be the noise that stands for 0."""
    tiny = isinstance(value, float) and abs(value) < _ZERO and decimals.short(float(value)) is None
    return 0 if tiny else exact(value, what)


def crossed(what: str, lower: Any, upper: Any) -> InputError:
    return InputError(f"{what} has the lower bound {number(plain(lower))} above its upper bound {number(plain(upper))}")


def allowed_values(values: Any, what: str) -> Domain:
    if isinstance(values, Domain):
        return values
    items = [values] if isinstance(values, range) or is_scalar(values) else values
    return domain_of([item if isinstance(item, range) else amount(item, f"each value of {what}") for item in items])
