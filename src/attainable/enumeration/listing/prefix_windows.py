"""Listing a system whose decision diagram is too large, one window at a time.

A window fixes the first variables at those of a feasible point and gives the next one a range, so it is never empty.
The search for the next point skips whatever is infeasible in between.
"""

from collections.abc import Iterator

import numpy as np

from ...basics.errors import GaveUp
from ...basics.integers import Array, assigned
from ...structure.effort import Effort
from ...structure.normal_form import Reduction, reduce
from ...structure.system import System
from ...tightening.propagation import propagate
from ..component import Component
from ..methods import closed_form, has_closed_form
from ..ranking.diagram_paths import Paths
from ..space import Frame, Space
from .first_point import first_point

_WINDOW_SIZE = 500_000  # the diagram of one window; a larger one would delay the first block
_GROWTH = 16

_Window = tuple[Reduction, Space]


class Windows(Space):
    """The points of a reduced system. They can only be listed."""

    def __init__(self, system: System, effort: Effort) -> None:
        self._system, self._effort = system, Effort(effort.left)

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        system, effort = self._system, self._effort
        point, level = first_point(system, effort) if first is None else first, 0
        while point is not None:
            (reduction, space), level, last = _widest(system, point, level, effort)
            yield from space.blocks(frame.after(reduction.restore), size, reduction.reduce(point))
            point, level = _successor(system, assigned(point, level, last), level, effort)


def _widest(system: System, point: Array, floor: int, effort: Effort) -> tuple[_Window, int, int]:
    """Return a large window at the level ``floor`` or deeper, with its level and the last value of its range."""
    level, stride = len(system) - 1, 1
    best = _window(system, point, level, point.item(level), effort)
    assert best is not None, "a single point needs no diagram"
    too_wide = floor - 1
    while level - too_wide > 1:
        trial = max(level - stride, (level + too_wide) // 2 if too_wide >= floor else floor)
        if window := _window(system, point, trial, point.item(trial), effort):
            best, level, stride = window, trial, 2 * stride
        else:
            too_wide = trial
    value = last = point.item(level)
    while last < system.upper.item(level):
        trial = min(value + _GROWTH * (last - value + 1), system.upper.item(level))
        if not (window := _window(system, point, level, trial, effort)):
            break
        best, last = window, trial
    return best, level, last


def _window(system: System, point: Array, level: int, last: int, effort: Effort) -> _Window | None:
    reduction = reduce(propagate(system.with_prefix(point[:level]).restricted(level, point.item(level), last)))
    if has_closed_form(case := Component(reduction.system)):
        return reduction, closed_form(case, effort)
    try:
        return reduction, Paths.of(reduction.system, effort, _WINDOW_SIZE)
    except GaveUp:
        return None


def _successor(system: System, point: Array, level: int, effort: Effort) -> tuple[Array | None, int]:
    """Return the first point after all that begin with ``point[: level + 1]``, and where it first differs."""
    for changed in np.flatnonzero(point[: level + 1] < system.upper[: level + 1])[::-1].tolist():
        later = system.with_prefix(point[:changed])
        found = first_point(later.restricted(changed, point.item(changed) + 1, system.upper.item(changed)), effort)
        if found is not None:
            return found, changed
    return None, 0
