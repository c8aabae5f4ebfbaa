"""Reading a ``Piecewise``, and asking it about the system's integers."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...basics import integer_sets
from ...basics.display import number
from ...basics.errors import InputError, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, assigned, offsets, pack
from ...model import decimals, inputs
from ...model.labels import Labels
from ...model.units import Units
from ...structure.system import System
from .arithmetic import amounts, is_float, products, roomy

Corner = tuple[Fraction, Fraction | None]  # a place in the system's integers, and its cost; None forbids


class Breakpoints:
    """Each variable's straight pieces, in order. They do not overlap, and no value outside them is allowed.

    The costs are exact integers if every cost and slope is whole. ``bends`` holds variables and, for each of their
    breakpoints, the integers next to it.
    """

    def __init__(self, given: Any, labels: Labels, units: Units) -> None:
        lines = [
            _corners(line, f"the breakpoints of {labels[i]!r}", units.unit(i))
            for i, line in enumerate(labels.by_variable(given, "Piecewise"))
        ]
        pieces = [list(_pieces(corners)) for corners in lines]
        firsts, lasts, costs, slopes = list(zip(*itertools.chain(*pieces), strict=True)) or [()] * 4
        self._starts = offsets(np.array(list(map(len, pieces)), dtype=np.int64))
        self._firsts, self._lasts = roomy(pack(firsts)), roomy(pack(lasts))
        if all(amount.denominator == 1 for amount in costs + slopes):
            self._costs, self._slopes = roomy(pack(map(int, costs))), pack(map(int, slopes))
        else:
            self._costs, self._slopes = np.array(costs, dtype=np.float64), np.array(slopes, dtype=np.float64)
        bends = [sorted({side(place) for place, _ in line for side in (math.floor, math.ceil)}) for line in lines]
        self.bends = np.arange(len(bends)).repeat(list(map(len, bends))), pack(itertools.chain(*bends))

    def __call__(self, variables: Array, values: Array) -> Array:
        if not len(self._firsts):
            return np.full(len(values), np.inf)
        low, high = self._starts[variables], self._starts[variables + 1] - 1
        filled, low = low <= high, np.minimum(low, high)
        while (low < high).any():
            middle = (low + high + 1) >> 1
            reached = self._firsts[middle] <= values
            low, high = np.where(reached, middle, low), np.where(reached | (low == high), high, middle - 1)
        inside = filled & (self._firsts[low] <= values) & (values <= self._lasts[low])
        costs = self._costs[low] + products(self._slopes[low], np.where(inside, roomy(values) - self._firsts[low], 0))
        return costs if inside.all() else np.where(inside, costs if is_float(costs) else costs.astype(object), np.inf)

    def confine(self, system: System) -> System:
        """Return the system with only the allowed values, or raise ``NoPoint``."""
        if not (sizes := np.diff(self._starts)).all():
            raise NoPoint
        own, values = slice(len(sizes)), dict(system.values)
        lower = np.maximum(system.lower[own], self._firsts[self._starts[:-1]])
        upper = np.minimum(system.upper[own], self._lasts[self._starts[1:] - 1])
        owners = np.arange(len(sizes)).repeat(sizes)
        apart = (self._firsts[1:] > self._lasts[:-1] + 1) & (owners[1:] == owners[:-1])
        for i in np.unique(owners[1:][apart]).tolist():
            entries = slice(self._starts[i], self._starts[i + 1])
            allowed = Domain(map(range, self._firsts[entries].tolist(), (self._lasts[entries] + 1).tolist()))
            values[i] = integer_sets.intersection(values[i], allowed) if i in values else allowed
        system = system.within(assigned(system.lower, own, lower), assigned(system.upper, own, upper))
        return replace(system, values=values).snapped()


def _corners(line: Any, what: str, unit: Fraction) -> list[Corner]:
    if getattr(line, "ndim", 0) == 2:
        line = np.asarray(line, dtype=object).tolist()
    pairs = list(line.items() if inputs.is_labelled(line) else inputs.sequence(line, what))
    for pair in pairs:
        if inputs.is_scalar(pair) or len(pair) != 2:
            raise InputError(f"{what} must be pairs (value, cost), not {inputs.shown(pair)}")
    if not pairs:
        raise InputError(f"{what} are empty; give at least one pair (value, cost)")
    pairs = [(inputs.exact(value, f"each value in {what}", math.nan), cost) for value, cost in pairs]
    if any(value != value for value, _ in pairs):
        raise InputError(f"each value in {what} must be a number, not None")
    if inputs.is_labelled(line):
        pairs.sort(key=lambda pair: decimals.fraction(pair[0]))
    places = [decimals.in_units(value, unit) for value, _ in pairs]
    for k in range(1, len(pairs)):
        if places[k] <= places[k - 1]:
            raise InputError(
                f"the values in {what} must increase, but {number(pairs[k][0])} follows {number(pairs[k - 1][0])}; "
                "write a jump as two neighbouring values, such as (99, 495), (100, 400)"
            )
    return [
        (place, _cost(cost, f"the cost at {number(value)} in {what}"))
        for place, (value, cost) in zip(places, pairs, strict=True)
    ]


def _cost(cost: Any, what: str) -> Fraction | None:
    amount = cost if type(cost) in (int, float) else amounts([cost], lambda _: what).item()
    if amount != amount:
        raise InputError(f"{what} is NaN; use an infinite cost to forbid a stretch")
    return None if abs(amount) == math.inf else decimals.fraction(amount)


def _pieces(corners: list[Corner]) -> Iterator[tuple[int, int, Fraction, Fraction]]:
    """Yield the first and last integer of each piece, the cost at the first, and the slope."""
    for (place, cost), (following, next_cost) in itertools.pairwise([*corners, (corners[-1][0], None)]):
        if cost is None:
            continue
        if next_cost is None:
            if place.denominator == 1:
                yield int(place), int(place), cost, Fraction(0)
        elif (first := math.ceil(place)) < following:
            slope, last = (next_cost - cost) / (following - place), math.ceil(following) - 1
            yield first, last, cost + slope * (first - place), slope if first < last else Fraction(0)
