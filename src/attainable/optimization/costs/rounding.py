"""The one tolerance for float costs, and the one place where costs are rounded for solvers that take only int64."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...basics.integers import Array, exact_sum, magnitude, pack
from .arithmetic import TOLERANCE, is_float, products, roomy, total

OBJECTIVE_ROOM = 2**57  # the largest sum of rounded costs, which leaves CP-SAT room for its own arithmetic


def tolerance(terms: Array) -> Any:
    """Return by how much a point with these costs may exceed the optimum and be called optimal."""
    return TOLERANCE * float(np.abs(terms).sum()) if is_float(terms) else 0


@dataclass(frozen=True)
class Rounded:
    """Each cost is ``whole * unit`` plus its error. ``whole`` is int64; the unit and errors have the costs' type."""

    whole: Array
    unit: Any
    errors: Array

    def misjudged(self, point: Array, lower: Array, upper: Array) -> Any:
        """Return how much more a move from the point can gain within a box than the rounded slopes say."""
        if not self.errors.any():
            return 0
        return total(products(self.errors, roomy(point) - np.where(self.errors > 0, lower, upper)))


def rounded(costs: Array, largest: float, *, down: bool = False) -> Rounded:
    """Return the costs in a unit that keeps them within ``largest``. With ``down``, no error is negative.

    Integers that fit and short decimals have no error; ``down`` takes floats at their binary value.
    """
    largest = max(min(largest, 2**61), 2)
    if not is_float(costs):
        unit = max(1, int(np.gcd.reduce(roomy(costs))))
        if magnitude(costs) // unit > largest:
            unit <<= (magnitude(costs) // unit // int(largest)).bit_length()
        costs = roomy(costs) if unit < 2**61 else costs.astype(object)
        return Rounded(pack(costs // unit), unit, pack(costs % unit))
    most = float(np.abs(costs).max(initial=0))
    for digits in range(0 if down else 10):
        if most * 10**digits > min(largest, 2**50):
            break
        scaled = costs * 10**digits
        if (np.abs(scaled - np.rint(scaled)) <= np.abs(scaled) * 2**-50).all():
            return _coprime(np.rint(scaled), 10.0**-digits, np.zeros_like(costs))
    exponent = max(math.frexp(most)[1] - math.frexp(largest)[1] + 1, -1074)
    whole = (np.floor if down else np.rint)(np.ldexp(costs, -exponent))
    return _coprime(whole, math.ldexp(1, exponent), costs - np.ldexp(whole, exponent))


def _coprime(whole: Array, unit: float, errors: Array) -> Rounded:
    whole = whole.astype(np.int64)
    divisor = max(1, int(np.gcd.reduce(whole)))
    return Rounded(whole // divisor, unit * divisor, errors)


def as_integers(costs: Array) -> tuple[Array, Fraction]:
    """Return floats as Python integers in a common unit, without any error, and that unit."""
    fractions, exponents = np.frexp(costs)
    least = int(exponents[costs != 0].min(initial=0))
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    return digits << np.maximum(exponents - least, 0).astype(object), Fraction(2) ** (least - 53)


def rounded_slopes(slopes: Array, lower: Array, upper: Array) -> Rounded:
    """Return slopes whose objective on a box CP-SAT can hold. A fixed variable gets the slope 0."""
    slopes = roomy(np.where(lower < upper, slopes, 0))
    reach, sizes = np.maximum(np.abs(roomy(lower)), np.abs(roomy(upper))), np.abs(slopes)
    if not sizes.any():
        return rounded(slopes, 2)
    if is_float(slopes):
        return rounded(slopes, OBJECTIVE_ROOM / float(sizes / sizes.max() @ reach.astype(np.float64)))
    return rounded(slopes, 8 * OBJECTIVE_ROOM * magnitude(sizes) // exact_sum(products(sizes, reach)))


def affordable(slopes: Array, lower: Array, upper: Array, point: Array, spare: Any = 0) -> tuple[Array, Array]:
    """Return the part of a box that can hold a point which costs at most ``spare`` more than this one.

    No variable can pay more than all the others could save, which fixes one with a prohibitive slope.
    """
    lower, upper, sizes = roomy(lower), roomy(upper), np.abs(roomy(slopes))
    moved = np.abs(np.where(slopes > 0, lower, upper) - point)
    saving, widths = total(products(sizes, moved)) + spare, upper - lower
    steep = np.flatnonzero(products(sizes, widths) > saving)
    if is_float(slopes):
        reach = pack([int(ratio) for ratio in (saving / sizes[steep] * (1 + 1e-12)).tolist()])
    else:
        reach = pack(math.floor(saving) // sizes[steep].astype(object))
    widths[steep] = np.minimum(widths[steep], np.maximum(reach, moved[steep]))
    return np.where(slopes > 0, lower, upper - widths), np.where(slopes > 0, lower + widths, upper)


def minimize_rounded(
    slopes: Array,
    lower: Array,
    upper: Array,
    terms: Callable[[Array], Array],
    solve: Callable[[Array, Array, Array], tuple[Array, int]],
) -> tuple[Array, Any]:
    """Minimise a linear cost with a solver of int64 slopes. Returns a point and its gap, or None if it is optimal.

    ``solve(whole, lower, upper)`` returns a point of that box, and its gap under those slopes. ``terms`` gives a
    point's true costs. Where the rounding is too coarse for a proof, the box shrinks to what could still be better,
    which allows a finer unit. If a later ``solve`` raises, the caller still has the points that it returned before.
    """
    rounding, best = rounded_slopes(slopes, lower, upper), None
    while True:
        point, unproved = solve(rounding.whole, lower, upper)
        gap = unproved * rounding.unit + rounding.misjudged(point, lower, upper)
        if best is None or (loss := total(products(slopes, roomy(point) - best))) <= 0:
            best, loss = point, 0
        if (gap := gap - loss) <= tolerance(terms(best)):
            return best, None
        lower, upper = affordable(slopes, lower, upper, best)
        finer = rounded_slopes(slopes, lower, upper)
        if unproved or (finer.errors.any() and 2 * finer.unit > rounding.unit):
            return best, gap
        rounding = finer
