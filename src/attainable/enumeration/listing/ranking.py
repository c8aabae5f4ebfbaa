"""Ranks in lexicographic order. Where the graph is too large, they come from counting again for each variable."""

import contextlib
from functools import cached_property

import numpy as np

from ...basics import limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integers import Array, exact_product, pack
from ...structure.forest import as_forest
from ...structure.normal_form import Reduction
from ...structure.parts import Split
from ...structure.system import System
from ..methods import count_points, independent_spaces, ordered_space
from ..space import OrderedSpace, RankedSpace
from .consecutive import Consecutive, is_consecutive

_COUNT_COST = 20_000  # recognising a part, before any of it is counted


class Ranking:
    """The ranks of a system's points. Raises ``NoPoint`` and ``LimitError``."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction
        self.ordered: OrderedSpace | None = None
        with contextlib.suppress(LimitError):
            self.ordered = ordered_space(reduction.system, limits.GRAPH_SIZE)

    @cached_property
    def _method(self) -> RankedSpace:
        system = self._reduction.system
        if not self.ordered and (forest := as_forest(system)) and is_consecutive(forest):
            with contextlib.suppress(LimitError):
                return Consecutive(forest)
        return self.ordered or Recounting(system)

    @property
    def count(self) -> int:
        return self._method.count

    def rank(self, point: Array) -> int:
        return self._method.rank(self._reduction.reduce(point))

    def point(self, index: int) -> Array | None:
        found = self._method.point(index)
        return None if found is None else pack(self._reduction.restore(found))


class Recounting(RankedSpace):
    """Ranks from counts alone: the points before x are, over all i, those that share x[:i] and are less at i."""

    def __init__(self, system: System) -> None:
        self._parts: list[System] = []
        self._places: dict[int, tuple[int, int]] = {}
        work = 0
        self._counts = []
        for variables, part in Split(system):
            self._places |= {variable: (len(self._parts), i) for i, variable in enumerate(variables.tolist())}
            self._parts.append(part)
            ((_, space),) = independent_spaces(part)
            # A count grows cheaper as variables are fixed, to about a third on average.
            work += sum(width.bit_length() for width in part.upper.tolist()) * (_COUNT_COST + space.work // 3)
            if work > limits.SERIES_WORK:
                raise LimitError(f"counting again for each variable takes more than {limits.SERIES_WORK:,} additions")
            self._counts.append(space.count)
        if not self.count:
            raise NoPoint

    @cached_property
    def count(self) -> int:
        return exact_product(self._counts)

    def rank(self, point: Array) -> int:
        parts, counts, total, before = list(self._parts), list(self._counts), self.count, 0
        for variable, value in enumerate(point.tolist()):
            part, i = self._places[variable]
            others = total // counts[part]
            before += others * count_points(parts[part].restricted(i, 0, value - 1))
            parts[part] = parts[part].restricted(i, value, value)
            counts[part] = count_points(parts[part])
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
                found = count_points(parts[part].restricted(i, low, middle))
                if index < others * found:
                    high, counts[part] = middle, found
                else:
                    low, counts[part], index = middle + 1, counts[part] - found, index - others * found
            parts[part] = parts[part].restricted(i, low, low)
            total = others * counts[part]
            point.append(low)
        return point
