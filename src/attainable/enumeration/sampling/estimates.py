"""What ``estimate`` returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...basics.display import Displayed, Table, number, printable


@dataclass(frozen=True, repr=False)
class Estimate(Displayed):
    """About so many ``points``. The true number lies from ``low`` to ``high`` with 95% confidence.

    If it is ``exact``, all three are the count.
    """

    points: int
    low: int
    high: int
    exact: bool

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={number(getattr(self, key))}" for key in ("points", "low", "high"))
        return f"Estimate({figures}, exact={self.exact})"

    def _sections(self) -> Sequence[Table | str]:
        if self.exact:
            return [f"exactly {number(self.points, ',')} point{'s' * (self.points != 1)}"]
        return [f"about {roughly(self.points)} points ({interval(self)})"]


def exactly(points: int) -> Estimate:
    return Estimate(points, points, points, True)


def around(factor: int, log_count: float, error: float) -> Estimate:
    """Return ``factor`` times a count of at least 1, whose logarithm is known to this error."""
    low, points, high = (_exponential(log_count + side * error) for side in (-1, 0, 1))
    figures = [printable(factor * max(1, whole)) for whole in (round(points), math.floor(low), math.ceil(high))]
    return Estimate(figures[0], figures[1], figures[2], False)


def interval(estimate: Estimate) -> str:
    """Word the interval, rounded outward."""
    return f"95% interval {roughly(estimate.low, -1)} to {roughly(estimate.high, 1)}"


def roughly(value: int, side: int = 0) -> str:
    """Return four digits of a positive number: the nearest, or those on one side of it."""
    exponent = int(math.log10(value))
    unit = 10 ** max(0, exponent - 3)
    leading = (value + (unit - 1 if side > 0 else 0 if side else unit // 2)) // unit
    if exponent < 9:
        return f"{leading * unit:,}"
    mantissa, carry = f"{leading / 1000:.3e}".split("e")
    return f"{mantissa}e+{exponent + int(carry)}"


def _exponential(power: float) -> Fraction:
    twos, rest = divmod(power / math.log(2), 1)
    return Fraction(2**rest) * Fraction(2) ** int(twos)
