"""The methods for each variable's range over the points whose separable cost is near the optimum."""

from typing import Any

import numpy as np

from ...basics.errors import GaveUp, OutOfTime
from ...basics.integers import exact_sum, pack
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.planner import Method, MethodTable
from ...tightening.box import Box
from ..candidate import joined
from ..convex.lagrangian_windows import WINDOWS, Windows, windows_work
from ..costs.arithmetic import allowance, roomy
from ..costs.cost_table import check_size
from ..costs.costed_system import CostedSystem
from ..methods import SEPARATELY, solve_parts
from ..programmes import methods as programmes
from . import pruned_ranges
from .marginal_exchanges import MARGINAL_EXCHANGES
from .near_part import NearPart
from .pinning import PINNING


def _separately(near: NearPart, effort: Effort) -> Box:
    table = near.case.table
    excess = roomy(table.costs) - table.extremes(np.minimum)[table.owners]
    return Box.attained(*table.only(excess <= near.spare).spans(), SEPARATELY)


def _in_windows(near: NearPart, effort: Effort) -> Box:
    narrow = Windows(near.case.costed, effort).holding(near.point, near.spare)
    if 2 * exact_sum(narrow.sizes()) > near.case.values:
        raise GaveUp("too many values are near the optimum; use a smaller distance, or a step")
    return separable_ranges(near.case.costed.within(narrow.lower, narrow.upper), near.spare, effort)


NEAR_OPTIMAL: MethodTable[NearPart, Box] = MethodTable(
    "near-optimal ranges",
    [
        MARGINAL_EXCHANGES,
        Method(SEPARATELY, lambda near: None if len(near.case.system.rows) else near.case.values, _separately),
        Method(WINDOWS, lambda near: windows_work(near.case), _in_windows),
        PINNING,
        *programmes.RANGES,
        *pruned_ranges.METHODS,
    ],
)


def separable_ranges(costed: CostedSystem, within: Any, effort: Effort) -> Box:
    """Each independent part may use all of ``within``, since the others can stay at their optimum."""
    reduction = reduce(costed.system)
    lower, upper = reduction.system.lower.copy(), reduction.system.upper.copy()
    exact, methods = np.ones(len(costed.system), dtype=bool), []
    for case, found in list(solve_parts(costed, reduction, effort, None, singly=True, shown=True)):
        box, own = Box.unproved(case.system.lower, case.system.upper), case.part.variables
        # Measured from a point that may not be optimal, ranges under a ceiling hold but may be too wide.
        if not effort.expired and (found.gap is None or not case.plain_convex):
            box = _ranges(NearPart(case, found.point, allowance(case.costed.terms(found.point), within)), effort)
        lower[own], upper[own], exact[reduction.free[own]] = box.lower, box.upper, box.exact & (found.gap is None)
        methods.append(box.method)
    return Box(pack(reduction.restore(lower)), pack(reduction.restore(upper)), exact, joined(methods))


def _ranges(near: NearPart, effort: Effort) -> Box:
    try:
        return NEAR_OPTIMAL.answer(near, effort)
    except OutOfTime:
        return Box.unproved(near.case.system.lower, near.case.system.upper)
    except GaveUp:
        check_size(near.case.values)
        raise
