"""The methods that count points."""

import math

from ...basics import limits
from ...basics.errors import NoPoint
from ...basics.integers import exact_product
from ...structure.decision_diagram import count_paths
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.parts import is_plain
from ...structure.planner import LINEAR, Method, MethodTable
from ...structure.system import System
from ..component import Component, components
from ..ranking.lattice_line import Line, is_line
from .inclusion_exclusion import ONE_SUM
from .vertex_cones import cones_work, count_by_cones

RECOUNT_WORK = 20_000  # reducing a system and recognising its parts, before any of it is counted


def _one_sum_work(case: Component) -> float | None:
    return work if case.is_unit_sum and (work := ONE_SUM.least_work(case.numerator)) < math.inf else None


def _by_polynomials(case: Component, effort: Effort) -> int:
    assert case.plan
    return case.plan.count(effort)


def _polynomials_work(case: Component) -> float | None:
    """On one plain sum, inclusion and exclusion does no worse."""
    return case.plan.work if not case.is_unit_sum and case.plan else None


def _diagram_work(case: Component) -> float | None:
    """For plain nested sums the estimate is close, so a hopeless diagram need not be begun."""
    if not len(case.system.rows) or case.is_unit_sum:
        return None
    work = case.reordered_work((rival.estimate(case) for rival in COUNT.methods[:-1]), listed=False)
    return None if work > 100 * limits.SERIES_WORK and is_plain(case.part) else work


COUNT: MethodTable[Component, int] = MethodTable(
    "count",
    [
        Method(
            "product",
            lambda case: None if len(case.system.rows) else LINEAR,
            lambda case, effort: exact_product(case.system.sizes().tolist()),
        ),
        Method("line", lambda case: LINEAR if is_line(case.system) else None, lambda case, _: Line(case.system).count),
        Method(
            "inclusion-exclusion",
            _one_sum_work,
            lambda case, effort: ONE_SUM.answer(case.numerator, effort),
            open_ended=True,
        ),
        Method("polynomials", _polynomials_work, _by_polynomials),
        Method(
            "generating function",
            lambda case: case.rational_series.work() if case.is_weighted_sum and not case.is_unit_sum else None,
            lambda case, effort: case.rational_series.count(effort),
        ),
        Method(
            "vertex cones",
            lambda case: None if case.is_unit_sum else cones_work(case.system),
            lambda case, effort: count_by_cones(case.system, effort),
            open_ended=True,
        ),
        Method(
            "meet in the middle",
            lambda case: case.halves.summary_work(),
            lambda case, effort: case.halves.count(effort),
            open_ended=True,
        ),
        Method(
            "decision diagram",
            _diagram_work,
            lambda case, effort: count_paths(case.reordered, effort),
            open_ended=True,
        ),
    ],
)


def count_points(system: System, effort: Effort) -> int:
    """Return the number of points of any system with a finite box. Raises ``GaveUp`` and ``OutOfTime``."""
    counts: list[int] = []
    try:
        pending = components(reduce(system).system, effort)
        if len(pending) > 1:  # the dearest goes first, so that a refusal wastes nothing
            pending.sort(key=lambda case: 0 if effort.expired else COUNT.least_work(case))
        while pending and 0 not in counts[-1:]:
            effort.check()
            counts.append(COUNT.answer(pending.pop(), effort))
    except NoPoint:
        return 0
    return exact_product(counts)
