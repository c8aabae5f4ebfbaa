"""What one integer of each variable is worth. A variable with a fractional step counts steps."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..basics.integers import Array, ceil_div, magnitude, pack, with_missing
from . import decimals


@dataclass(frozen=True, eq=False)
class Units:
    """The integer k of variable i stands for ``k * multipliers[i] / denominator``, given back as a ``kind``."""

    multipliers: Array
    denominator: int = 1
    kind: type = int

    @classmethod
    def of(cls, step: Array) -> tuple["Units", Array]:
        """Return the units of variables with these steps, and the steps in those units."""
        if decimals.is_whole(step):
            return WHOLE, step
        numerators, denominator = decimals.scaled(step)
        numerators = numerators.astype(object if denominator >= 2**62 else numerators.dtype)
        whole = numerators % denominator == 0
        units = cls(np.where(whole, denominator, numerators), denominator, decimals.kind_of(decimals.distinct(step)))
        return units, pack(np.where(whole, numerators // denominator, 1))

    @property
    def whole(self) -> bool:
        """Whether every step is whole, so that integers stand for themselves."""
        return self.denominator == 1

    def unit(self, variable: int) -> Fraction:
        return Fraction(1 if self.whole else self.multipliers.item(variable), self.denominator)

    def value(self, variable: int, integer: Any) -> Any:
        """Return what an integer stands for. A missing bound stays."""
        if self.whole or isinstance(integer, float) or self.multipliers.item(variable) == self.denominator:
            return integer
        return decimals.as_kind(int(integer) * self.multipliers.item(variable), self.denominator, self.kind)

    def integer(self, variable: int, value: Any) -> int | None:
        """Return the integer that stands for a stated number, if there is one."""
        ratio = decimals.in_units(value, self.unit(variable))
        return ratio.numerator if ratio.denominator == 1 else None

    def floats(self, variables: Array | slice, integers: Array) -> Array:
        """Return the nearest floats to what the integers stand for, or the integers if every step is whole."""
        if self.whole:
            return integers
        multipliers = self.multipliers[variables]
        if max((magnitude(integers) + 1) * magnitude(multipliers), self.denominator) < 2**53:
            result = np.multiply(integers, multipliers, dtype=np.float64, casting="unsafe", order="C")
            return np.divide(result, self.denominator, out=result)
        return np.asarray(integers.astype(object) * multipliers.astype(object) / self.denominator, dtype=np.float64)

    def array(self, integers: Array) -> Array:
        """Return what points stand for, along the last axis: as float64, or as objects of the step's type."""
        if self.kind in (int, float):
            return self.floats(slice(None), integers)
        result = np.empty(integers.shape, dtype=object)
        for multiplier in set(self.multipliers.tolist()):
            alike = self.multipliers == multiplier
            found, places = np.unique(integers[..., alike], return_inverse=True)
            first = int(alike.argmax())
            values = np.array([self.value(first, k) for k in found.tolist()], dtype=object)
            result[..., alike] = values[places].reshape(*integers.shape[:-1], int(alike.sum()))
        return result

    def quotient(self, value: Any) -> Any:
        """Undo the factor ``denominator`` that a sum over ``multipliers`` has."""
        if self.whole or not isinstance(value, int):
            return value if self.whole else value / self.denominator
        return decimals.as_kind(value, self.denominator, self.kind)

    def inward(self, ends: Array, infinity: float) -> Array:
        """Return stated bounds as integers, rounded away from ``infinity``, which marks a missing one."""
        if self.whole and decimals.is_whole(ends):
            return ends
        missing = np.asarray(ends == infinity)
        finite = np.where(missing, 0, ends) if missing.any() else ends
        between = None
        if finite.dtype.kind == "f" and self.denominator < 2**53:  # floats settle those well between two steps
            with np.errstate(over="ignore", invalid="ignore"):
                ratio = finite * self.denominator / self.multipliers.astype(np.float64)
                between = (np.abs(ratio - np.rint(ratio)) > 1e-3) & (np.abs(ratio) < 1e11)
            rounded, finite = (np.floor if infinity > 0 else np.ceil)(ratio[between]), np.where(between, 0, finite)
        numerators, denominator = decimals.scaled(finite)
        top, bottom = decimals.product(numerators, self.denominator), decimals.product(self.multipliers, denominator)
        result = top // bottom if infinity > 0 else ceil_div(top, bottom)
        if denominator > 10**12:  # some float may be no short decimal
            for i in np.flatnonzero(top % bottom).tolist():
                steps = decimals.in_units(finite.item(i), self.unit(i))
                result[i] = math.floor(steps) if infinity > 0 else math.ceil(steps)
        if between is not None:
            result[between] = rounded.astype(np.int64)
        return with_missing(result, missing, infinity)


WHOLE = Units(np.ones(1, dtype=np.int64))
