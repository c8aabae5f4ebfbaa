"""The figures of a report."""

import math
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import enumeration
from ..basics.display import Displayed, Table, digits, printable
from ..basics.errors import InfeasibleError, LimitError
from ..basics.integers import Array, End, exact_product, is_missing
from ..enumeration import Walk
from ..model.problem import Problem, system_of
from ..model.results import Bounds
from ..structure import progress
from ..tightening import bounds
from . import wording


@dataclass(frozen=True, eq=False, repr=False)
class Report(Displayed):
    """The attainable ``bounds`` of a ``problem``, and the points before and after tightening.

    ``specified_points`` is ``math.inf`` where a bound is missing, and ``feasible_points`` is ``None`` where counting
    is past a limit. ``walks`` holds each walk that ran, by strategy. ``notes`` says why a figure is absent.
    """

    problem: Problem
    bounds: Bounds
    specified_points: End
    tightened_points: int
    feasible_points: int | None
    walks: Mapping[str, Walk] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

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

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON holds it, with ``None`` for a missing bound and an infinite or unknown count.

        A count of more than 4,300 digits is a string, since Python's ``json`` neither writes nor reads such a number.
        """
        columns = (self.problem.lower, self.problem.upper, self.bounds.lower, self.bounds.upper, self.bounds.exact)
        variables = [
            {"name": name, "specified": [_finite(lower), _finite(upper)], "attainable": [least, most], "exact": exact}
            for name, lower, upper, least, most, exact in zip(
                self.problem.names, *(column.tolist() for column in columns), strict=True
            )
        ]
        counts = ("specified_points", "tightened_points", "feasible_points", "infeasible_points", "removed_points")
        return {
            "variables": variables,
            "method": self.bounds.method,
            **{key: json_count(getattr(self, key)) for key in counts},
            "removed_share": self.removed_share,
            "walks": {
                strategy: {"visited": walk.visited, "feasible": walk.feasible, "seconds": walk.seconds}
                for strategy, walk in self.walks.items()
            },
            "notes": list(self.notes),
        }

    def plot(self, figure: Any = None) -> Any:
        """Draw the ranges and the three counts, and return the matplotlib ``Figure``. It needs the extra ``plot``.

        A notebook shows the result and ``savefig`` writes it. For a window, pass ``pyplot.figure()``.
        """
        try:
            from .picture import draw
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("a plot needs matplotlib: pip install matplotlib") from error
        return draw(self, figure)

    def __repr__(self) -> str:
        return str(self)

    def _sections(self) -> Sequence[Table | str]:
        return wording.sections(self)

    def _specified_without(self, points: int) -> End:
        return math.inf if is_missing(self.specified_points) else printable(self.specified_points - points)


@progress.shown
def report(problem: Problem, *, walk: bool = False, time_limit: float | None = None) -> Report:
    """Return each variable's specified and attainable range, and how many infeasible points tightening removes.

    The counts are computed, not walked. A box holds only the values that steps and ``values`` allow. ``walk=True`` also
    runs the three walks, but for any that is too large. ``time_limit`` is that of ``bounds``.

    >>> found = report(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    >>> found.specified_points, found.tightened_points, found.feasible_points, found.removed_points
    (48, 24, 6, 24)
    """
    found = bounds(problem, time_limit=time_limit)
    notes, walks, feasible = [], {}, None
    try:
        feasible = enumeration.count(problem)
    except LimitError as error:
        notes.append(f"The number of feasible points is unknown: {error}.")
    if feasible == 0:
        bounds(problem)  # which names the clash that the time limit kept it from finding
        raise InfeasibleError("no point meets all the constraints")
    proved = bool(found.exact.all())
    if not proved:
        notes.append("Ranges that are not proved hold for every feasible point, but may be wider than need be.")
    for strategy in wording.STAGES if walk else ():
        if strategy == "tightened" and not proved:
            notes.append("Skipped the tightened walk: its box is not proved.")
            continue
        try:
            walks[strategy] = enumeration.walk(problem, strategy)
        except LimitError:
            notes.append(f"Skipped the {strategy} walk: it is too large.")
    specified = _box_points(problem, problem.lower, problem.upper)
    tightened = _box_points(problem, found.lower, found.upper)
    return Report(problem, found, specified, tightened, feasible, walks, tuple(notes))


def _box_points(problem: Problem, lower: Array, upper: Array) -> End:
    box = system_of(problem).first_variables(len(problem)).within(lower, upper).snapped()
    if (box.lower == -math.inf).any() or (box.upper == math.inf).any():
        return math.inf
    return printable(exact_product(width**times for width, times in Counter(box.sizes().tolist()).items()))


def json_count(points: End | None) -> int | str | None:
    if points is None or is_missing(points):
        return None
    return int(points) if points < 10**sys.int_info.default_max_str_digits else digits(points)


def _finite(value: End | None) -> int | None:
    return None if is_missing(value) else value
