"""The public question of sharing a total in proportion."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ...basics.integers import Array, exact_sum
from ...model import inputs
from ...model.hints import Each, Ends, Number
from .divisor_methods import ADAMS, DEAN, HUNTINGTON_HILL, JEFFERSON, WEBSTER
from .items import Items
from .largest_remainder import hamilton
from .shares import Shares

_Rule = Callable[[int, Shares, Array, Array], Array]

METHODS: dict[str, tuple[_Rule, list[str]]] = {
    "webster": (WEBSTER, ["Sainte-Laguë", "Schepers", "major fractions"]),
    "jefferson": (JEFFERSON, ["D'Hondt", "Hagenbach-Bischoff", "greatest divisors"]),
    "adams": (ADAMS, ["smallest divisors"]),
    "dean": (DEAN, ["harmonic mean"]),
    "huntington-hill": (HUNTINGTON_HILL, ["Huntington", "Hill", "equal proportions", "geometric mean"]),
    "hamilton": (hamilton, ["largest remainder", "Hare", "Hare-Niemeyer", "Vinton"]),
}


def _spelling(name: str) -> str:
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name).lower()).removesuffix("s")


_RULES = {_spelling(name): rule for first, (rule, others) in METHODS.items() for name in (first, *others)}


def apportion(
    total: Number,
    shares: Each[Number],
    lower: Ends = 0,
    upper: Ends = None,
    *,
    step: Number = 1,
    method: str = "webster",
) -> Any:
    """Share a total in multiples of ``step``, in proportion to the shares and within the bounds.

    The result is a list, array, dict or Series, as the shares are, and adds up to the total exactly. Ties go to the
    earlier item. An item with a share of 0 stays at its lower bound, unless the others cannot take the rest.

    >>> apportion(8, {"a": 100, "b": 80, "c": 30, "d": 20}, method="D'Hondt")
    {'a': 4, 'b': 3, 'c': 1, 'd': 0}
    >>> apportion(100, [1, 1, 1], upper=[30, None, None], step=0.01)
    [30.0, 35.0, 35.0]
    """
    if not isinstance(method, str) or (rule := _RULES.get(_spelling(method))) is None:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {inputs.shown(method)}")
    items = Items(shares, step)
    count = items.count(total)
    return items.as_given(_seats(rule, count, items.shares, *items.bounds(count, lower, upper)))


def _seats(rule: _Rule, total: int, shares: Array, lower: Array, upper: Array) -> Array:
    if len(shares) and shares.all():
        return rule(total, Shares(shares), lower, upper)
    some = shares > 0
    seats = np.where(some, upper, lower)
    if (rest := total - exact_sum(seats)) and not some.any():
        raise InputError("every share is 0, so there are no proportions to follow")
    if rest:
        moved, weights = (some, shares[some]) if rest < 0 else (~some, np.ones(len(some) - some.sum(), dtype=np.int64))
        seats[moved] = rule(rest + exact_sum(seats[moved]), Shares(weights), lower[moved], upper[moved])
    return seats
