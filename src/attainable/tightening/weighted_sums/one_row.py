"""One weighted sum with gaps, by the sets of its partial sums."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...basics import integer_sets
from ...basics.errors import GaveUp, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, ceil_div, pack
from ...structure.effort import Effort
from ...structure.system import System
from ..propagation import narrowed
from .fringes import fringe_length, values_by_fringes
from .partial_sums import Terms, largest_jump

_USUAL_FRINGE = 20  # in units of the largest weight
_LONGEST_FRINGE = 20_000_000


class WeightedSum:
    """The single row of a snapped, computable system, as ``least <= sum(weights * y) <= most`` with y from 0 up."""

    def __init__(self, system: System) -> None:
        rows = system.rows
        weights = np.zeros(len(system), dtype=rows.weights.dtype)
        weights[rows.columns] = rows.weights
        low, high = (ends.item() for ends in rows.reach(system.lower, system.upper))
        self._least, self._most = rows.lower.item() - low, rows.upper.item() - low
        from_above = high - rows.lower.item() < self._most  # counting down from the top makes shorter sets
        if from_above:
            self._least, self._most = high - rows.upper.item(), high - rows.lower.item()
        down = (weights < 0) != from_above
        self._system, self._longest_fringe = system, min(self._most // 4, _LONGEST_FRINGE)
        self._signs = np.where(down, -1, 1).tolist()
        self._origins = np.where(down, system.upper, system.lower).tolist()
        self._weights = np.abs(weights).tolist()
        self._widths = (system.upper - system.lower).tolist()
        self._domains = [
            integer_sets.stretched(system.domain(i), -sign * origin, sign)
            if i in system.values
            else integer_sets.between(0, width)
            for i, (sign, origin, width) in enumerate(zip(self._signs, self._origins, self._widths, strict=True))
        ]
        self._terms = Terms(self._weights, self._domains)

    def is_loose(self) -> bool:
        """Tell whether the box is attained because no move of one variable can jump over the row's range."""
        return self._jump <= self._most - self._least + 1 and narrowed(self._system) is None

    @cached_property
    def _jump(self) -> int:
        return int(max(w * largest_jump(values) for w, values in zip(self._weights, self._domains, strict=True)))

    def fringe_work(self) -> int | None:
        """Guess the work of ``by_fringes``, which applies if the total is large beside the weights."""
        return self._terms.work(_USUAL_FRINGE * self._jump) if self._jump <= self._longest_fringe else None

    def by_fringes(self, effort: Effort) -> list[Domain]:
        """Return the attainable values of each variable."""
        if (length := fringe_length(self._terms, self._jump, self._longest_fringe, effort)) is None:
            raise GaveUp("no few variables reach a long run of sums")
        self._terms.pay(length, effort)
        sets = list(values_by_fringes(self._terms, self._least, self._most, length, effort))
        if not all(sets):
            raise NoPoint
        return list(map(integer_sets.stretched, sets, self._origins, self._signs))

    def work(self) -> int | None:
        """Return the work of ``values`` and of ``point``, or None if their sets are past the limits."""
        return self._terms.work(self._most)

    def loose_point(self) -> Array:
        """Return a point of a loose sum, by raising one variable after another until the range is reached."""
        chosen, missing = [], self._least
        for weight, values, width in zip(self._weights, self._domains, self._widths, strict=True):
            needed = min(ceil_div(missing, weight), width) if missing > 0 else 0
            chosen.append(integer_sets.ends(integer_sets.clipped(values, needed, width))[0] if needed else 0)
            missing -= weight * chosen[-1]
        return self._restored(chosen)

    def values(self, effort: Effort) -> Iterator[Array]:
        """Yield the attainable values of each variable in turn, in increasing order."""
        sets = self._terms.values(self._window(), effort)
        for origin, sign, found in zip(self._origins, self._signs, sets, strict=True):
            yield (origin + sign * found.astype(self._system.lower.dtype))[::sign]

    def point(self, effort: Effort) -> Array:
        return self._restored(self._terms.point(self._window(), effort))

    def _restored(self, chosen: list[int]) -> Array:
        return pack(origin + sign * y for origin, sign, y in zip(self._origins, self._signs, chosen, strict=True))

    def _window(self) -> int:
        return int(((1 << (self._most - self._least + 1)) - 1) << self._least)
