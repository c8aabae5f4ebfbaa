"""The methods that list and rank points in lexicographic order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import OverBudget
from ...basics.integers import Array, pack
from ...model.terms import Terms
from ...structure.decision_diagram import diagram_work
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.planner import LAST_RESORT, LINEAR, Method, MethodTable
from ...structure.system import System
from ..component import Component
from ..methods import NUMBERING, Numbering, closed_form, has_closed_form, timely
from ..ranking.consecutive_groups import Consecutive, consecutive_work
from ..ranking.diagram_paths import Paths
from ..ranking.diagram_runs import RunPaths
from ..ranking.recounting import Recounting, recounting_work
from ..ranking.stored_points import Stored, sorting_work
from ..space import Frame, RankedSpace, Space
from .prefix_windows import Windows

_SORTED_ROWS = 16384
_WINDOW_WORK = 1_000_000  # about that of a first block where no diagram fits


class Lexicographic(Component):
    """The points of a finite system in their order. Raises ``NoPoint``.

    A question of ``RANKS`` is the function ``ask`` of a space, and ``index`` is the rank that it wants, if known.
    """

    ask: Callable[[RankedSpace], Any]
    index: int | None

    def __init__(self, system: System, terms: Terms, effort: Effort) -> None:
        self._shown, self._order = terms.size, _helpers_early(terms)
        self._reduction = reduce(system if self._order is None else system.permuted(self._order))
        super().__init__(self._reduction.system, None, effort)

    def _inward(self, point: Array) -> Array:
        return self._reduction.reduce(point if self._order is None else point[self._order])

    def _outward(self, points: Array) -> Array:
        points = self._reduction.restore(points)
        return points if self._order is None else points[..., np.argsort(self._order)]

    def frame(self, compact: bool) -> Frame:
        """Return the frame that gives the user's variables."""
        frame = Frame.of(self._reduction, self._shown, compact)
        return replace(frame, restore=lambda points: self._outward(points)[..., : self._shown])

    def rank(self, point: Array, effort: Effort) -> int:
        self.ask, self.index = lambda space: space.rank(self._inward(point)), None
        return int(RANKS.answer(self, effort))

    def point(self, index: int, effort: Effort) -> Array | int:
        """Return the point of a rank, or the count if there are not so many."""
        self.ask, self.index = lambda space: space.count if (found := space.point(index)) is None else found, index
        found = RANKS.answer(self, effort)
        return found if isinstance(found, int) else pack(self._outward(found))

    def blocks(self, frame: Frame, size: int, first: Array | None, effort: Effort) -> Iterator[Array]:
        first = None if first is None else self._inward(first)
        return timely(LISTING.answer(self, effort).blocks(frame, min(size, frame.most_rows), first), effort)


def _diagram_work(case: Lexicographic, listed: bool) -> float | None:
    return diagram_work(case.system, listed=listed) if len(case.system.rows) else None


def _sorting_work(case: Lexicographic) -> float | None:
    if (given := _diagram_work(case, True)) is None:
        return None
    if case.halves.work() is None and case.reordered_work([given]) >= given:
        return None
    return 1.5 * NUMBERING.least_work(Numbering(case))


def _by_sorting(case: Lexicographic, effort: Effort) -> RankedSpace:
    space = NUMBERING.answer(Numbering(case), effort)
    if isinstance(space, Stored):
        return space
    if sorting_work(case.system, space.count) > effort.work:
        raise OverBudget
    frame = replace(Frame.plain(case.system), compact=True)
    return Stored(case.system, space.blocks(frame, min(_SORTED_ROWS, frame.most_rows), None), effort)


def _helpers_early(terms: Terms) -> Array | None:
    """Put each helper right after the variables that determine it, which closes rows and keeps the order."""
    system, rows = terms.system, terms.system.rows
    if len(system) == terms.size:
        return None
    after = np.arange(len(system))
    if system.flags is not None:
        after[system.flags[:, 0]] = system.flags[:, 1]
    sums = after[rows.columns] >= terms.size
    after[rows.columns[sums]] = rows.spread(rows.fold(after[rows.columns] * ~sums, np.maximum))[sums]
    return np.argsort(after, kind="stable")


def _formula_work(case: Lexicographic) -> float | None:
    return LINEAR if has_closed_form(case) else None


LISTING = MethodTable[Lexicographic, Space](
    "listing",
    [
        Method("closed form", _formula_work, closed_form),
        Method(
            "decision diagram",
            lambda case: _diagram_work(case, True),
            lambda case, effort: Paths.of(case.system, effort),
            open_ended=True,
        ),
        Method("sorting", _sorting_work, _by_sorting, open_ended=True),
        Method(
            "windows",
            lambda case: LAST_RESORT if len(case.system) else None,
            lambda case, effort: Windows(case.system, effort),
        ),
    ],
)


class _Skipping(RankedSpace):
    """Finds a point by listing those before it."""

    def __init__(self, case: Lexicographic, effort: Effort) -> None:
        self._case, self._effort, self.count = case, effort, 0

    def point(self, index: int) -> Array | None:
        frame = Frame.plain(self._case.system)
        for block in self._case.blocks(frame, index + 1, None, self._effort):
            if index < self.count + len(block):
                return pack(block[index - self.count])
            self.count += len(block)
            self._effort.charge(_WINDOW_WORK / 10 + block.size / 5)
        return None


def _asking(make: Callable[[Lexicographic, Effort], RankedSpace]) -> Callable[[Lexicographic, Effort], Any]:
    return lambda case, effort: case.ask(make(case, effort))


def _skipping_work(case: Lexicographic) -> float | None:
    if case.index is None or case.index > limits.SKIPPED_POINTS:
        return None
    return min(LISTING.least_work(case), _WINDOW_WORK) + case.index * len(case.system) / 5 + 1


RANKS = MethodTable[Lexicographic, Any](
    "ranks",
    [
        Method("closed form", _formula_work, _asking(closed_form)),
        Method(
            "decision diagram",
            lambda case: _diagram_work(case, False),
            _asking(lambda case, effort: RunPaths.of(case.system, effort)),
            open_ended=True,
        ),
        Method("sorting", _sorting_work, _asking(_by_sorting), open_ended=True),
        Method("consecutive groups", consecutive_work, _asking(Consecutive)),
        Method("counting again", recounting_work, _asking(Recounting), open_ended=True),
        Method("skipping", _skipping_work, _asking(_Skipping), open_ended=True),
    ],
)
