"""Lexicographic ranks from counts alone, by counting again for each variable."""

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint, OverBudget
from ...basics.integers import Array, exact_product
from ...structure.effort import Effort
from ...structure.system import System
from ..component import Component, components
from ..counting.methods import COUNT, RECOUNT_WORK, count_points
from ..space import RankedSpace


def recounting_work(case: Component) -> float:
    """A count grows cheaper as variables are fixed, to about a third on average."""
    return sum(_bisections(part) * (RECOUNT_WORK + COUNT.least_work(part) / 3) for part in components(case.system))


def _bisections(part: Component) -> int:
    return sum(width.bit_length() for width in part.system.upper.tolist())


class Recounting(RankedSpace):
    """The points before x are, over all i, those that share x[:i] and are less at i. Raises ``NoPoint``."""

    def __init__(self, case: Component, effort: Effort) -> None:
        parts = components(case.system)
        self._parts, self._effort = [part.system for part in parts], effort
        self._places = {j: (p, i) for p, part in enumerate(parts) for i, j in enumerate(part.variables.tolist())}
        most = limits.SERIES_WORK - RECOUNT_WORK * sum(map(_bisections, parts))
        share = effort.budgeted(3 * most / max(1, *map(_bisections, parts)))
        limited = share.work < effort.work
        try:
            self._counts = [count_points(part, share) for part in self._parts]
        except OverBudget:
            if not limited:
                raise
            raise GaveUp(f"counting again for each variable takes more than {limits.SERIES_WORK:,} additions") from None
        self.count = exact_product(self._counts)
        if not self.count:
            raise NoPoint

    def _count(self, system: System) -> int:
        self._effort.charge(RECOUNT_WORK)
        return count_points(system, self._effort)

    def rank(self, point: Array) -> int:
        parts, counts, total, before = list(self._parts), list(self._counts), self.count, 0
        for variable, value in enumerate(point.tolist()):
            part, i = self._places[variable]
            others = total // counts[part]
            before += others * self._count(parts[part].restricted(i, 0, value - 1))
            parts[part] = parts[part].restricted(i, value, value)
            if len(parts) > 1:  # or there are no others
                counts[part] = self._count(parts[part])
                total = others * counts[part]
        return before

    def unrank(self, ranks: Array) -> Array:
        return np.array([self._point(index) for index in ranks.tolist()], dtype=object)

    def _point(self, index: int) -> list[int]:
        parts, counts, total, point = list(self._parts), list(self._counts), self.count, []
        for variable in range(len(self._places)):
            part, i = self._places[variable]
            others = total // counts[part]
            low, high = 0, parts[part].upper.item(i)
            while low < high:
                middle = (low + high) // 2
                found = self._count(parts[part].restricted(i, low, middle))
                if index < others * found:
                    high, counts[part] = middle, found
                else:
                    low, counts[part], index = middle + 1, counts[part] - found, index - others * found
            parts[part] = parts[part].restricted(i, low, low)
            total = others * counts[part]
            point.append(low)
        return point
