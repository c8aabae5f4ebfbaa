"""Finite sets of integers, stored as ranges."""

import bisect
import itertools
import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from . import limits
from .display import number
from .errors import LimitError
from .integers import Array, End, ceil_div, pack, runs


class Domain:
    """A finite set of integers. It supports ``in``, iteration in increasing order, and ``==``.

    >>> Domain([0, range(5, 9)]).intervals
    ((0, 0), (5, 8))
    """

    __slots__ = ("_pieces",)

    def __init__(self, values: Iterable[int | range] = ()) -> None:
        ranges = (v if isinstance(v, range) else range(v, v + 1) for v in values)
        # Invariant: pieces ascend, are not empty, and each ends before the next begins.
        self._pieces = _disjoint(sorted((_ascending(r) for r in ranges if r), key=lambda r: r.start))

    @property
    def size(self) -> int:
        """The number of values, which may be more than ``len`` can return."""
        return sum(map(_size, self._pieces))

    @property
    def intervals(self) -> tuple[tuple[int, int], ...]:
        """The longest runs of consecutive values, as ``(first, last)`` pairs in increasing order."""
        return tuple((r.start, r[-1]) for r in _merged(_without_steps(self._pieces)))

    def __contains__(self, value: object) -> bool:
        if not isinstance(value, numbers.Real) or value % 1 != 0:
            return False
        whole = int(value if isinstance(value, numbers.Integral) else math.floor(value))
        at = bisect.bisect_right(self._pieces, whole, key=lambda r: r.start)
        return at > 0 and whole in self._pieces[at - 1]

    def __iter__(self) -> Iterator[int]:
        return itertools.chain.from_iterable(self._pieces)

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Domain):
            return NotImplemented
        return self.size == other.size == intersection(self, other).size

    def __hash__(self) -> int:
        return hash((self.size, *(ends(self) if self else ())))

    def __repr__(self) -> str:
        def show(r: range) -> str:
            step = f", {number(r.step)}" if r.step > 1 else ""
            return number(r.start) if _size(r) == 1 else f"range({number(r.start)}, {number(r.stop)}{step})"

        more = ", ..." if len(self._pieces) > 20 else ""
        return f"Domain([{', '.join(map(show, self._pieces[:20]))}{more}])"


def from_runs(firsts: Iterable[int], lasts: Iterable[int], step: int = 1) -> Domain:
    """Return the domain of ascending runs that end on a value, with more than a step between any two."""
    domain = Domain.__new__(Domain)
    domain._pieces = tuple([range(a, b + 1, step if a < b else 1) for a, b in zip(firsts, lasts, strict=True)])
    return domain


def between(first: int, last: int, step: int = 1) -> Domain:
    return from_runs([first], [last - (last - first) % step], step) if first <= last else Domain()


def from_sorted(values: Array) -> Domain:
    """Return the domain of an increasing array."""
    if not len(values):
        return Domain()
    step = max(1, int(np.gcd.reduce(values - values[0])))
    cuts = (values[1:] - values[:-1] != step).nonzero()[0]
    return from_runs([values.item(0), *values[cuts + 1].tolist()], [*values[cuts].tolist(), values.item(-1)], step)


def piece_count(values: Array) -> int:
    """Return the number of ranges that ``from_sorted`` would make."""
    gaps = np.diff(values)
    return 1 + int(np.count_nonzero(gaps != np.gcd.reduce(gaps)))


def pieces(domain: Domain) -> tuple[range, ...]:
    return domain._pieces


def to_array(domain: Domain) -> Array:
    first, last = ends(domain) if domain else (0, 0)
    if max(-first, last) >= 2**61:
        return pack(domain)
    starts, steps, sizes = (
        np.array([(r.start, r.step, len(r)) for r in domain._pieces], dtype=np.int64).reshape(-1, 3).T
    )
    return np.repeat(starts, sizes) + np.repeat(steps, sizes) * runs(np.zeros_like(sizes), sizes)


def ends(domain: Domain) -> tuple[int, int]:
    return domain._pieces[0].start, domain._pieces[-1][-1]


def stride(domain: Domain) -> int:
    """Return the greatest common divisor of the distances between values; 1 for a single value."""
    first = domain._pieces[0].start
    return math.gcd(*(r.start - first for r in domain._pieces), *(r.step for r in domain._pieces if _size(r) > 1)) or 1


def clipped(domain: Domain, lower: End, upper: End, step: int = 1) -> Domain:
    """Return the multiples of ``step`` between the bounds."""
    if not domain:
        return domain
    first, last = ends(domain)
    if step == 1 and lower <= first and last <= upper:
        return domain
    return intersection(domain, between(ceil_div(int(max(first, lower)), step) * step, int(min(last, upper)), step))


def shrunk(domain: Domain, offset: int, divisor: int) -> Domain:
    """Return ``(value - offset) / divisor`` for every value; each division must be exact."""
    return Domain(
        range((r.start - offset) // divisor, (r[-1] - offset) // divisor + 1, max(1, r.step // divisor))
        for r in domain._pieces
    )


def stretched(domain: Domain, offset: int, factor: int) -> Domain:
    """Return ``offset + factor * value`` for every value, for a factor other than 0."""
    return Domain(range(offset + factor * r.start, offset + factor * r.stop, factor * r.step) for r in domain._pieces)


def intersection(left: Domain, right: Domain) -> Domain:
    if left._pieces == right._pieces:
        return left
    found = []
    i = j = 0
    while i < len(left._pieces) and j < len(right._pieces):
        a, b = left._pieces[i], right._pieces[j]
        found.append(_common(a, b))
        if a[-1] < b[-1]:
            i += 1
        else:
            j += 1
    return Domain(found)


def _common(a: range, b: range) -> range:
    """Intersect two ascending ranges by the Chinese remainder theorem."""
    divisor = math.gcd(a.step, b.step)
    if (b.start - a.start) % divisor:
        return range(0)
    modulus = b.step // divisor
    member = a.start + a.step * ((b.start - a.start) // divisor * pow(a.step // divisor, -1, modulus) % modulus)
    step, least = a.step * modulus, max(a.start, b.start)
    return range(least + (member - least) % step, min(a.stop, b.stop), step)


def _size(r: range) -> int:
    return (r[-1] - r.start) // r.step + 1


def _ascending(r: range) -> range:
    first, last = sorted((r.start, r[-1]))
    return range(first, last + 1, abs(r.step) if first < last else 1)


def _without_steps(ranges: Iterable[range]) -> list[range]:
    ranges = list(ranges)
    if sum(_size(r) for r in ranges if r.step > 1) > limits.DOMAIN_PIECES:
        raise LimitError(
            f"the values form more than {limits.DOMAIN_PIECES:,} separate intervals; "
            "narrow the bounds, or describe evenly spaced values with step"
        )
    parts: Any = ([r] if r.step == 1 else (range(v, v + 1) for v in r) for r in ranges)
    return sorted(itertools.chain.from_iterable(parts), key=lambda r: r.start)


def _merged(ranges: Iterable[range]) -> list[range]:
    """Join sorted ranges of step 1 that touch or overlap."""
    result: list[range] = []
    for r in ranges:
        if result and r.step == result[-1].step == 1 and r.start <= result[-1].stop:
            result[-1] = range(result[-1].start, max(result[-1].stop, r.stop))
        else:
            result.append(r)
    return result


def _disjoint(ranges: list[range]) -> tuple[range, ...]:
    ranges = _merged(ranges)
    if any(a.stop > b.start for a, b in itertools.pairwise(ranges)):
        ranges = _merged(_without_steps(ranges))
    return tuple(ranges)
