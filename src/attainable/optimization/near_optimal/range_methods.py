"""The range of each variable over the points whose separable cost is near the optimum."""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.errors import LimitError, OutOfTime
from ...basics.integers import Array, exact_sum, pack
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.parts import Part, is_plain
from ...tightening.box import Box
from ..candidate import Candidate, joined
from ..convex.lagrangian_windows import NoWindows, Windows, is_wide_convex
from ..costs.arithmetic import allowance, total
from ..costs.cost_table import CostTable
from ..costs.costed_system import CostedSystem
from ..costs.evaluation import CostTable as CostLists
from ..linear_cpsat import linear_ranges
from ..methods import MARGINAL, PROGRAMME, is_wide_linear, paths_for, programme_for, solve_part
from .marginal_exchanges import exchange_ranges
from .pinning import pinned_ranges
from .pruned_ranges import ranges_within

_LISTED_VALUES = 2_000_000
_SOLVE_WORK = 5_000_000  # additions of the programme that take as long as settling one variable by solving again


def separable_ranges(costed: CostedSystem, within: Any, effort: Effort) -> Box:
    """Each independent part may use all of ``within``, since the others can stay at their optimum."""
    reduction = reduce(costed.system)
    core = reduction.system
    pieces = [(*pair, solve_part(*pair, effort, None)) for pair in costed.pieces(reduction, singly=True)]
    point = core.lower.copy()
    for part, _, found in pieces:
        point[part.variables] = found.point
    spare = allowance(costed.terms(pack(reduction.restore(point))), within)
    lower, upper, exact, methods = core.lower.copy(), core.upper.copy(), np.ones(len(costed.system), dtype=bool), []
    for part, piece, found in pieces:
        try:
            box = _part_ranges(part, piece, found, spare, effort)
        except OutOfTime:
            box = Box.unproved(part.system.lower, part.system.upper)
        lower[part.variables], upper[part.variables] = box.lower, box.upper
        # Measured from a point that may not be optimal, the ranges hold but may be too wide.
        exact[reduction.free[part.variables]] = box.exact & (found.gap is None)
        methods.append(box.method)
    return Box(pack(reduction.restore(lower)), pack(reduction.restore(upper)), exact, joined(methods))


def _part_ranges(part: Part, costed: CostedSystem, found: Candidate, spare: Any, effort: Effort) -> Box:
    system, plain = part.system, costed.convex and is_plain(part)
    if plain and found.gap is not None:
        raise OutOfTime
    if plain and (ends := exchange_ranges(costed, found.point, spare, effort)):
        return Box.attained(*ends, MARGINAL)
    if is_wide_convex(costed):
        with contextlib.suppress(NoWindows):
            narrow = Windows(costed, effort).holding(found.point, spare)
            if exact_sum(narrow.sizes()) <= min(_LISTED_VALUES if plain else math.inf, exact_sum(system.sizes()) // 2):
                return separable_ranges(replace(costed, system=narrow), spare, effort)
    if plain and (is_wide_linear(costed) or exact_sum(system.sizes()) > _LISTED_VALUES):
        with contextlib.suppress(LimitError):
            return pinned_ranges(part, costed, found, spare, effort)
    if costed.slopes is not None and is_wide_linear(costed):
        return linear_ranges(system, costed.slopes, found.point, spare, effort)
    table = costed.table()
    if not len(system.rows):
        best = table(np.arange(len(table)), found.point)[table.owners]
        return _spans(table, table.costs.astype(object) - best <= spare, "best value of each variable")
    programme = programme_for(part, table)
    if programme and (not plain or programme.work < _SOLVE_WORK * len(system)):
        return _spans(table, programme.regrets(effort) <= spare, PROGRAMME)
    if paths := paths_for(part, table, effort):
        return _spans(table, paths.within(spare), PROGRAMME)
    if plain:
        with contextlib.suppress(LimitError):
            return pinned_ranges(part, costed, found, spare, effort)
    effort.check()
    return ranges_within(system, CostLists.of(table), total(costed.terms(found.point)) + spare, effort)


def _spans(table: CostTable, keep: Array, method: str) -> Box:
    return Box.attained(*table.only(keep).spans(), method)
