"""The public question of what tightening removes."""

import numpy as np

from ..basics import limits
from ..basics.display import printable
from ..basics.errors import LimitError, NoPoint, OutOfTime
from ..enumeration.counting.methods import count_points
from ..enumeration.refusals import reason
from ..enumeration.sampling.estimates import Estimate, exactly, interval
from ..enumeration.sampling.methods import estimated_points
from ..enumeration.walks import Walk, timed_walk
from ..model.problem import Problem, terms_of
from ..structure import progress
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.conflicts.explanation import explaining
from ..tightening.enclosure import finite_system
from ..tightening.methods import attainable_box
from .summary import Report, assembled
from .wording import STAGES

_SHARE = 0.7  # of the time that is left, for each figure that another follows
_LEAST_SECONDS = 0.1  # a small problem is counted even if no time was granted
_ERROR = 0.01
_ESTIMATE_WORK = 3 * limits.QUICK_WORK


@progress.shown
def report(problem: Problem, *, walk: bool = False, time_limit: float | None = None) -> Report:
    """Return each variable's specified and attainable range, and how many infeasible points tightening removes.

    The counts are computed, not walked. A box holds only the values that steps and ``values`` allow. ``walk=True`` also
    runs the three walks, but for any that is too large. After ``time_limit`` seconds, the notes say what is missing.

    >>> found = report(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    >>> found.specified_points, found.tightened_points, found.feasible_points, found.removed_points
    (48, 24, 6, 24)
    """
    effort, terms = Effort(time_limit), terms_of(problem)
    with explaining(problem, effort):
        system = finite_system(problem, effort)
        box = attainable_box(system, effort.within(_SHARE * effort.left))
        system = system.within(box.lower, box.upper)
        feasible, estimate, notes = _feasible_figures(system, effort)
    found = terms.bounds(box.lower, box.upper, box.exact, box.method)
    walks = _walks(problem, bool(found.exact.all()), effort, notes) if walk else {}
    return assembled(problem, found, feasible, notes, estimate, walks=walks, box=box, system=system)


def _feasible_figures(system: System, effort: Effort) -> tuple[int | None, Estimate | None, list[str]]:
    """Return the number of points of a finite system, or else an estimate if any, and notes. Raises ``NoPoint``."""
    try:
        found = exactly(count_points(system, Effort(max(_SHARE * effort.left, _LEAST_SECONDS))))
    except LimitError as error:
        why = reason(error)
        try:  # with a fixed seed, so that a problem has one report
            found = estimated_points(system, _ERROR, np.random.default_rng(0), effort.budgeted(_ESTIMATE_WORK))
        except LimitError:
            return None, None, [f"The number of feasible points is unknown: {why}."]
    if not found.points:
        raise NoPoint
    if found.exact:
        return printable(found.points), None, []
    return None, found, [f"The number of feasible points is an estimate ({interval(found)}). Not counted: {why}."]


def _walks(problem: Problem, proved: bool, effort: Effort, notes: list[str]) -> dict[str, Walk]:
    walks = {}
    for strategy in STAGES:
        if strategy == "tightened" and not proved:
            notes.append("Skipped the tightened walk: its box is not proved.")
            continue
        try:
            walks[strategy] = timed_walk(problem, strategy, effort)
        except LimitError as error:
            why = reason(error) if isinstance(error, OutOfTime) else "it is too large"
            notes.append(f"Skipped the {strategy} walk: {why}.")
    return walks
