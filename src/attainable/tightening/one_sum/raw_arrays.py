"""``sum_bounds``: reading raw arrays of any kind of number, and choosing the arithmetic for them."""

import contextlib
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...basics.errors import InfeasibleError, InputError, NoPoint, unbounded
from ...basics.integers import Array, dtype_for, is_missing, magnitude, pack, plain
from ...model import inputs
from ...model.labels import Labels
from ...model.results import Bounds
from ..conflicts.shortfall import sum_shortfall
from .closed_form import Ends, exact_upper, in_pieces
from .float_sums import float_upper

_METHOD = "closed form"

Number: TypeAlias = float | Fraction | Decimal | None
Totals: TypeAlias = "Number | ArrayLike | Sequence[Totals]"
Numbers: TypeAlias = "Number | ArrayLike | Iterable[Numbers] | Mapping[Any, Number]"


def sum_bounds(total: Totals, lower: Numbers, upper: Numbers) -> Bounds:
    """Return the least and greatest value of each variable under ``sum(x) == total`` and ``lower <= x <= upper``.

    Integers and Fractions are exact, and floats are rounded outward. The variables lie along the last axis; leading
    axes, and a list or array of totals, make a batch. A tuple of two totals is a range. Takes linear time.

    >>> sum_bounds(15, [4, 2, 3], [5, 9, 5]).upper.tolist()
    [5, 8, 5]
    """
    names = next((Labels.keyed(side, "the bounds") for side in (lower, upper) if inputs.is_labelled(side)), None)
    if names is not None:
        lower = names.aligned(lower, "lower", positions=False) if inputs.is_labelled(lower) else lower
        upper = names.aligned(upper, "upper", positions=False) if inputs.is_labelled(upper) else upper
    if isinstance(total, tuple) and len(total) != 2:
        raise InputError(f"a tuple of totals must be a pair (least, most), not {inputs.shown(total)}; use a list")
    least, most = total if isinstance(total, tuple) else (total, total)
    low, high = _read(lower, "lower", -math.inf), _read(upper, "upper", math.inf)
    bottom, top = _read(least, "total", -math.inf), _read(most, "total", math.inf)
    low, high, bottom, top = _broadcast(low, high, bottom, top)
    found = None
    if low.values.ndim == 1 and all(end.values.dtype == np.int64 for end in (low, high, bottom, top)):
        ends = [
            -math.inf if bottom.missing[0] else bottom.values.item(),
            math.inf if top.missing[0] else top.values.item(),
        ]
        if ends[0] <= ends[1] and not (_any(low.missing) or _any(high.missing)):
            with contextlib.suppress(NoPoint):  # the general path says why
                found = in_pieces(low.values, high.values, *ends)
    found = found or _general(_in_one_type([low, high, bottom, top]), names)
    return Bounds(*found, np.ones(low.values.shape, dtype=bool), _METHOD, names)


def _any(mask: Array) -> bool:
    return bool((mask[:1] if mask.strides == (0,) else mask).any())


def _read(given: Any, what: str, infinity: float) -> Ends:
    """Return int64, float64 or exact objects."""
    if np.ma.is_masked(given):
        raise InputError(f"{what} has masked entries; fill them, with an infinity for a missing bound")
    if hasattr(given, "__array__"):
        array = np.asarray(given)
    else:
        try:
            array = np.array(given if inputs.is_scalar(given) else inputs.sequence(given, what), dtype=object)
        except ValueError:
            raise InputError(f"the rows of {what} differ in length") from None
    kind = array.dtype.kind
    if kind in "ib" or (kind == "u" and int(array.max(initial=0)) < 2**63):
        return Ends(array.astype(np.int64, copy=False), np.zeros((), dtype=bool))
    if kind == "f" and (np.isfinite(array) | (array == infinity)).all():
        return Ends(np.where(array == infinity, 0.0, array.astype(np.float64)), array == infinity)
    items = array.ravel().tolist()
    if set(map(type, items)) <= {int}:
        return Ends(pack(items).reshape(array.shape), np.zeros((), dtype=bool))
    items = [_number(item, f"{what}[{i}]" if array.ndim else what, infinity) for i, item in enumerate(items)]
    missing = np.array([is_missing(item) for item in items]).reshape(array.shape)
    values = np.array([0 if is_missing(item) else item for item in items], dtype=object).reshape(array.shape)
    return Ends(pack(values) if set(map(type, values.flat)) <= {int} else values, missing)


def _number(item: Any, what: str, infinity: float) -> Any:
    item = plain(item)
    if item is None:
        return infinity
    if isinstance(item, numbers.Integral):
        return int(item)
    if isinstance(item, numbers.Real | Decimal) and item == item and item != -infinity:
        return float(item) if item == infinity or not isinstance(item, Fraction | Decimal) else Fraction(item)
    raise InputError(f"{what} must be a number, not {inputs.shown(item)}")


def _broadcast(low: Ends, high: Ends, bottom: Ends, top: Ends) -> list[Ends]:
    shapes = [end.values.shape for end in (low, high, bottom, top)]
    if not shapes[0] and not shapes[1]:
        raise InputError("the number of variables is unknown: give a sequence for lower or upper")
    if shapes[0] and shapes[1] and shapes[0][-1] != shapes[1][-1]:
        raise InputError(f"lower has {shapes[0][-1]} entries but upper has {shapes[1][-1]}")
    try:
        batch = np.broadcast_shapes(shapes[0][:-1], shapes[1][:-1], *shapes[2:])
    except ValueError:
        raise InputError(
            f"the batches do not match: lower has the shape {shapes[0]}, upper {shapes[1]} and total {shapes[2]}"
        ) from None
    shape = (*batch, (shapes[0] or shapes[1])[-1])
    return [Ends(*(np.broadcast_to(array, shape) for array in end)) for end in (low, high)] + [
        Ends(*(np.broadcast_to(array, batch)[..., None] for array in end)) for end in (bottom, top)
    ]


def _in_one_type(ends: list[Ends]) -> list[Ends]:
    """Use floats if there are any and they hold every number exactly; else integers or Fractions."""
    arrays = [end.values for end in ends]
    kinds = set().union(*(map(type, a.flat if a.dtype == object else [a.dtype.type(0).item()]) for a in arrays))
    if kinds <= {int}:
        dtype = dtype_for(magnitude(*arrays) * (arrays[0].shape[-1] + 2))
        arrays = [array.astype(dtype) for array in arrays]
    elif Fraction not in kinds and all(map(_fits_floats, arrays)):
        arrays = [array.astype(np.float64) for array in arrays]
    else:
        arrays = [np.asarray(np.frompyfunc(Fraction, 1, 1)(array.astype(object))) for array in arrays]
    return [Ends(array, end.missing) for array, end in zip(arrays, ends, strict=True)]


def _fits_floats(array: Array) -> bool:
    if array.dtype == np.float64 or magnitude(array) <= 2**53:
        return True
    return magnitude(array) < 2**1023 and all(float(item) == item for item in array.ravel().tolist())


def _general(given: list[Ends], names: Any) -> tuple[Array, Array]:
    low, high, bottom, top = given

    def first(mask: Array) -> tuple[int, ...]:
        return tuple(np.argwhere(mask)[0].tolist())

    def problem(batch: tuple[int, ...]) -> str:
        return f" in problem {list(batch)}" if batch else ""

    def variable(index: tuple[int, ...]) -> str:
        return repr(f"x{index[-1]}" if names is None else names[index[-1]]) + problem(index[:-1])

    for least, most, what in (low, high, variable), (bottom, top, lambda index: "the total" + problem(index[:-1])):
        if (wrong := (least.values > most.values) & ~least.missing & ~most.missing).any():
            raise inputs.crossed(what(first(wrong)), least.values[first(wrong)], most.values[first(wrong)])
    floats = low.values.dtype == np.float64
    method = float_upper if floats else exact_upper
    new_high, over = method(low, high, top)
    new_low, short = method(high.negated(), low.negated(), bottom.negated())
    for wrong, ends, total in (over, low, top), (short, high, bottom):
        if wrong.any():
            batch = first(wrong)
            reach = (math.fsum if floats else sum)(ends.values[batch].tolist())
            raise InfeasibleError(sum_shortfall(reach, total.values[batch].item()) + problem(batch), ["total"])
    for ends, side in (new_low, "lower"), (new_high, "upper"):
        if ends.missing.any():
            raise unbounded(variable(first(ends.missing)), side)
    lower, upper = np.minimum(0 - new_low.values, new_high.values), new_high.values
    return (pack(lower), pack(upper)) if type(lower.item(0) if lower.size else 0) is int else (lower, upper)
