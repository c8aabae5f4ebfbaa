"""Constraints as stated, rewritten in integers: flags for the groups that count members, and a unit for each row."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..basics.integers import Array, End, is_missing, offsets, pack, runs
from ..structure.rows import Rows
from . import decimals, inputs
from .units import Units


def in_integers(rows: Rows, counting: Array, units: Units) -> tuple[Rows, dict[int, Fraction]]:
    """Return the rows in integers, and what 1 is worth in each row where that is not 1.

    The rows in the mask ``counting`` count members, so the units of their variables play no part.
    """
    if units.whole and all(map(decimals.is_whole, (rows.weights, rows.lower, rows.upper))):
        return rows, {}
    weights, denominator = decimals.scaled(rows.weights)
    if not units.whole:
        multipliers = np.where(rows.spread(counting), pack([units.denominator]), units.multipliers[rows.columns])
        weights, denominator = decimals.product(weights, multipliers), denominator * units.denominator
    common = rows.fold(np.abs(weights), np.gcd).tolist()
    stated = zip(common, inputs.stated_list(rows.lower), inputs.stated_list(rows.upper), strict=True)
    worth, lower, upper, factors = {}, [], [], []
    for row, (divisor, least, most) in enumerate(stated):
        unit = Fraction(divisor, denominator) if divisor % denominator else Fraction(1)
        low, high = _inward(least, most, unit)
        if low > high:  # no sum lies between the bounds; a finer unit keeps them, for the message that says so
            unit /= math.lcm(*((decimals.fraction(end) / unit).denominator for end in (least, most)))
            low, high = (int(decimals.fraction(end) / unit) for end in (least, most))
        if unit != 1:
            worth[row] = unit
        lower.append(low)
        upper.append(high)
        factors.append(int(Fraction(divisor, denominator) / unit))
    weights = decimals.product(weights // rows.spread(pack(common)), rows.spread(pack(factors)))
    return Rows(rows.starts, rows.columns, pack(weights), pack(lower), pack(upper)), worth


def _inward(least: Any, most: Any, unit: Fraction) -> tuple[End, End]:
    return (
        least if is_missing(least) else math.ceil(decimals.in_units(least, unit)),
        most if is_missing(most) else math.floor(decimals.in_units(most, unit)),
    )


def with_flags(rows: Rows, counting: Array, lower: Array, upper: Array) -> tuple[Rows, Array | None]:
    """Return the rows with the members of the ``counting`` ones replaced by flags, and the flags for a ``System``.

    A member has a flag for each sign that it can take, and one between 0 and 1 is its own flag.
    """
    if not counting.any():
        return rows, None
    size, counted = len(lower), rows.spread(counting)
    flagged = np.zeros(size, dtype=bool)
    flagged[rows.columns[counted]] = True
    flagged &= (lower < 0) | (upper > 1)
    variables, sides = np.nonzero(np.column_stack([flagged & (upper > 0), flagged & (lower < 0)]))
    if not len(variables):
        return rows, None
    first = size + offsets(np.bincount(variables, minlength=size))
    counted &= flagged[rows.columns]
    times = np.where(counted, np.diff(first)[rows.columns], 1)
    columns = runs(np.where(counted, first[rows.columns], rows.columns), times)
    rows = replace(rows, starts=offsets(rows.fold(times)), columns=columns, weights=np.repeat(rows.weights, times))
    return rows, np.column_stack([size + np.arange(len(variables)), variables, 1 - 2 * sides])
