"""What is apportioned to, in the user's terms."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...basics.display import number
from ...basics.errors import InfeasibleError, InputError
from ...basics.integers import Array, ceil_div, dtype_for, exact_sum, pack, plain, split_missing, with_missing
from ...model import decimals, inputs
from ...model.labels import Labels
from ...model.units import Units


class Items:
    """The user's shares and step, and the translation of amounts to numbers of steps and back."""

    def __init__(self, shares: Any, step: Any) -> None:
        self._given, self._step = shares, inputs.exact(step, "step")
        if self._step <= 0:
            raise InputError(f"step must be above 0, not {number(self._step)}")
        self._unit = decimals.fraction(self._step)
        self._units, self._stride = Units.of(inputs.stated_array([self._step]))
        if isinstance(shares, Mapping):
            shares = list(shares.values())
        shares = inputs.sequence(shares.to_numpy() if hasattr(shares, "to_numpy") else shares, "shares")
        self._size = len(shares)
        self.shares = self._read(shares)

    @cached_property
    def _labels(self) -> Labels:
        return Labels.keyed(self._given, "shares") if inputs.is_labelled(self._given) else Labels(self._size)

    def _read(self, shares: Any) -> Array:
        def what(i: int) -> str:
            return f"the share of {self._labels[i]!r}"

        def checked(i: int, share: Any) -> Any:
            return float(share) if isinstance(share, float) and math.isfinite(share) else inputs.exact(share, what(i))

        if not isinstance(shares, np.ndarray) and set(map(type, shares)) == {float}:
            shares = np.array(shares)
        if type(shares) is np.ndarray and shares.dtype.kind == "f" and np.isfinite(shares).all():
            shares = inputs.widened(shares).astype(np.float64, copy=False)
        elif getattr(shares, "dtype", np.dtype(object)).kind in "iub" or set(map(type, shares)) <= {int}:
            shares = inputs.integers(shares, what)
        else:
            shares = np.array([checked(i, share) for i, share in enumerate(shares)], dtype=object)
        if len(shares) and shares.min() < 0:
            raise InputError(f"{what(int(shares.argmin()))} must be 0 or more, not {number(plain(shares.min()))}")
        return shares

    def count(self, total: Any) -> int:
        total = inputs.exact(total, "the total")
        steps = decimals.in_units(total, self._unit)
        if steps < 0 or steps.denominator > 1:
            must = "be 0 or more" if steps < 0 else f"be a multiple of the step {number(self._step)}"
            raise InputError(f"the total must {must}, not {number(total)}")
        return int(steps)

    def bounds(self, count: int, lower: Any, upper: Any) -> tuple[Array, Array]:
        """Return bounds in steps between which the total lies. Without an upper bound, an item may take it all."""
        dtype = dtype_for(2 * count)
        if type(lower) is int and not lower and upper is None and self._size:
            return np.zeros(self._size, dtype), np.full(self._size, count, dtype)
        least, most = self._ends(lower, "lower", -math.inf), self._ends(upper, "upper", math.inf)
        least, most = pack(np.maximum(least, 0)), np.broadcast_to(most, max(len(least), len(most)))
        for i in np.flatnonzero(least > most)[: min(self._size, 1)].tolist():
            raise InputError(f"no multiple of {number(self._step)} lies between the bounds of {self._labels[i]!r}")
        least, most = (np.broadcast_to(ends, self._size) for ends in (least, pack(np.minimum(most, count))))
        for side, reach, sign in (("lower", exact_sum(least), 1), ("upper", exact_sum(most), -1)):
            if sign * reach > sign * count:
                ends, total = (number(self._units.value(0, k * self._stride.item())) for k in (reach, count))
                place = "more" if sign > 0 else "less"
                raise InfeasibleError(f"the {side} bounds add up to {ends}, {place} than the total {total}", ["total"])
        return least.astype(dtype), most.astype(dtype)

    def _ends(self, ends: Any, side: str, missing: float) -> Array:
        """Return the bounds of one side in steps, rounded inward; a single one if it holds for all."""
        if inputs.is_scalar(ends):
            stated = inputs.stated_array([inputs.exact(ends, side, missing)])
        else:
            ends = inputs.without_nan(ends)
            ends = self._labels.aligned(ends, side, None) if inputs.is_labelled(ends) else inputs.sequence(ends, side)
            if len(ends) != self._size:
                raise InputError(f"{side} has {len(ends)} entries for {self._size} shares")
            stated = inputs.exacts(ends, lambda i: f"the {side} bound of {self._labels[i]!r}", missing)
        if (negative := (stated < 0) & (stated != missing)).any():
            raise InputError(f"{side} must be 0 or more, not {number(plain(stated[negative][0]))}")
        units, absent = split_missing(self._units.inward(stated, missing), missing)
        return with_missing(units // self._stride if missing > 0 else ceil_div(units, self._stride), absent, missing)

    def as_given(self, seats: Array) -> Any:
        given = self._given
        if self._step != 1:
            seats = self._units.array(pack(decimals.product(seats, self._stride))[:, None])[:, 0]
        if isinstance(given, Mapping):
            return dict(zip(given, seats.tolist(), strict=True))
        if inputs.is_labelled(given):
            return type(given)(seats, index=given.index, name=given.name)
        return seats if isinstance(given, np.ndarray) else seats.tolist()
