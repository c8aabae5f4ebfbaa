"""A report as users get it: text, plain data or a picture."""

import math
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..basics.display import Displayed, Table, digits, printable
from ..basics.integers import Array, End, exact_product, is_missing
from ..enumeration import Estimate, Walk
from ..model.problem import Problem, system_of
from ..model.results import Bounds
from ..structure.system import System
from ..tightening.box import Box
from . import wording
from .figures import Figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report(Figures, Displayed):
    """The attainable ``bounds`` of a ``problem``, and the points before and after tightening.

    ``specified_points`` is ``math.inf`` where a bound is missing, and ``feasible_points`` is ``None`` where counting
    is past a limit; ``estimate`` then stands in for it, if one could be made. ``walks`` holds each walk that ran, by
    strategy. ``notes`` says why a figure is absent.
    """

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON holds it, with ``None`` for a missing bound and an infinite or unknown count.

        A count of more than 4,300 digits is a string, since Python's ``json`` neither writes nor reads such a number.
        """
        ends = (self.problem.lower, self.problem.upper, self.bounds.lower, self.bounds.upper)
        variables = [
            {"name": name, "specified": [lower, upper], "attainable": [least, most], "exact": exact}
            for name, exact, lower, upper, least, most in zip(
                self.problem.names, self.bounds.exact.tolist(), *map(_json_ends, ends), strict=True
            )
        ]
        counts = ("specified_points", "tightened_points", "feasible_points", "infeasible_points", "removed_points")
        return {
            "variables": variables,
            "method": self.bounds.method,
            **{key: json_count(getattr(self, key)) for key in counts},
            "removed_share": self.removed_share,
            "estimate": self.estimate
            and {key: json_count(getattr(self.estimate, key)) for key in ("points", "low", "high")},
            "walks": {
                strategy: {"visited": walk.visited, "feasible": walk.feasible, "seconds": walk.seconds}
                for strategy, walk in self.walks.items()
            },
            "notes": list(self.notes),
        }

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the ranges and the three counts, and return the matplotlib ``Figure``. It needs the extra ``plot``.

        Where it is cheap, each attainable range is shaded by the number of points that have each value.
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


def assembled(
    problem: Problem,
    bounds: Bounds,
    feasible: int | None,
    notes: Sequence[str] = (),
    estimate: Estimate | None = None,
    *,
    walks: Mapping[str, Walk] | None = None,
    box: Box | None = None,
    system: System | None = None,
) -> Report:
    """Return the report of these findings, with the sizes of the two boxes.

    Where the problem has decimals, ``box`` must hold the bounds in the integers of its system. A finite ``system`` with
    the same points, whose first variables are the problem's, lets the picture shade the ranges.
    """
    box = box or Box(bounds.lower, bounds.upper, bounds.exact, bounds.method)
    if not bounds.exact.all():
        notes = [*notes, "Ranges that are not proved hold for every feasible point, but may be wider than need be."]
    stated = system_of(problem).first_variables(size := len(problem))
    specified, tightened = _box_points(stated), _box_points(stated.within(box.lower[:size], box.upper[:size]))
    return Report(
        problem, bounds, specified, tightened, feasible, walks or {}, tuple(notes), estimate, _box=box, _system=system
    )


def _box_points(box: System) -> End:
    box = box.snapped()
    if (box.lower == -math.inf).any() or (box.upper == math.inf).any():
        return math.inf
    return printable(exact_product(width**times for width, times in Counter(box.sizes().tolist()).items()))


def json_count(points: End | None) -> int | str | None:
    if points is None or is_missing(points):
        return None
    return int(points) if points < 10**sys.int_info.default_max_str_digits else digits(points)


def _json_ends(ends: Array) -> list[int | float | None]:
    return [None if is_missing(end) else int(end) if end == int(end) else float(end) for end in ends.tolist()]
