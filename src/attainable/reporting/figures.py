"""The figures of a report, before they are put into words or drawn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..basics.display import printable
from ..basics.integers import End, is_missing
from ..enumeration import Estimate, Walk
from ..model.problem import Problem
from ..model.results import Bounds
from ..structure.system import System
from ..tightening.box import Box


@dataclass(frozen=True, eq=False, repr=False)
class Figures:
    """``_box`` holds the ``bounds`` in the integers of the problem's system. ``_system``, if known, has its points."""

    problem: Problem
    bounds: Bounds
    specified_points: End
    tightened_points: int
    feasible_points: int | None
    walks: Mapping[str, Walk] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    estimate: Estimate | None = None
    _box: Box = field(kw_only=True)
    _system: System | None = field(default=None, kw_only=True)

    @property
    def removed_points(self) -> End:
        """The points of the specified box that lie outside the tightened box. All of them are infeasible."""
        return self._specified_without(self.tightened_points)

    @property
    def infeasible_points(self) -> End | None:
        """The points of the specified box that are not feasible, if that is known."""
        return None if self.feasible_points is None else self._specified_without(self.feasible_points)

    @property
    def removed_share(self) -> float | None:
        """``removed_points / infeasible_points``: 0 if no point is infeasible, ``None`` if infinite or unknown."""
        infeasible = self.infeasible_points
        if infeasible is None or is_missing(infeasible):
            return None
        return float(self.removed_points / max(1, infeasible))

    def _specified_without(self, points: int) -> End:
        return math.inf if is_missing(self.specified_points) else printable(self.specified_points - points)
