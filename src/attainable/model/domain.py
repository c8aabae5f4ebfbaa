"""Sets of values as users hold them. Pickles name this module for ``Domain``, whose code methods need too."""

import math
import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..basics import integer_sets
from ..basics.integer_sets import Domain
from . import decimals

__all__ = ["DecimalDomain", "Domain", "domain_of", "in_units"]

Domain.__module__ = __name__


class DecimalDomain(Domain):
    """The values ``k * unit`` for each k in ``steps``, as numbers of the type ``kind``."""

    __slots__ = ("kind", "steps", "unit")

    def __init__(self, steps: Domain, unit: Fraction, kind: type) -> None:
        self.steps, self.unit, self.kind = steps, unit, kind

    def _value(self, k: int) -> Any:
        return decimals.as_kind(k * self.unit.numerator, self.unit.denominator, self.kind)

    @property
    def size(self) -> int:
        return self.steps.size

    @property
    def intervals(self) -> tuple[tuple[Any, Any], ...]:
        """The longest runs of values that are one step apart, as ``(first, last)`` pairs in increasing order."""
        return tuple((self._value(first), self._value(last)) for first, last in self.steps.intervals)

    def __contains__(self, value: object) -> bool:
        if not isinstance(value, numbers.Real | Decimal) or value != value or value in (math.inf, -math.inf):
            return False
        if not isinstance(value, numbers.Rational | Decimal):
            value = decimals.short(float(value)) or float(value)
        return decimals.in_units(value, self.unit) in self.steps

    def __iter__(self) -> Iterator[Any]:
        return map(self._value, self.steps)

    def __bool__(self) -> bool:
        return bool(self.steps)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Domain):
            return NotImplemented
        return self.size == other.size and self.steps == in_units(other, self.unit)

    def __hash__(self) -> int:
        return hash((self.size, *(k * self.unit for k in (integer_sets.ends(self.steps) if self else ()))))

    def __repr__(self) -> str:
        def show(run: range) -> str:
            shown = [run[0], run[1], None, run[-1]] if run[4:] else run
            return ", ".join("..." if k is None else str(self._value(k)) for k in shown)

        runs = integer_sets.pieces(self.steps)
        return f"Domain([{', '.join(map(show, runs[:20]))}{', ...' * (len(runs) > 20)}])"


def domain_of(items: Sequence[Any]) -> Domain:
    """Return the domain of stated numbers and ranges."""
    parts = [item for item in items if not isinstance(item, int | range)]
    if not parts:
        return Domain(items)
    scale = math.lcm(*(decimals.fraction(item).denominator for item in parts))
    steps = Domain(
        range(item.start * scale, item.stop * scale, item.step * scale)
        if isinstance(item, range)
        else int(decimals.fraction(item) * scale)
        for item in items
    )
    return DecimalDomain(steps, Fraction(1, scale), decimals.kind_of(parts))


def in_units(domain: Domain, unit: Fraction) -> Domain:
    """Return the integers k for which ``k * unit`` is in the domain."""
    steps, ratio = (domain.steps, domain.unit / unit) if isinstance(domain, DecimalDomain) else (domain, 1 / unit)
    if ratio == 1:
        return steps
    steps = integer_sets.clipped(steps, -math.inf, math.inf, ratio.denominator)
    return integer_sets.stretched(integer_sets.shrunk(steps, 0, ratio.denominator), 0, ratio.numerator)
