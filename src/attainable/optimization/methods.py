"""The methods for a linear or separable cost, one of which is chosen for each independent part of a system."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.display import number
from ..basics.errors import GaveUp, OutOfTime
from ..basics.integers import Array, pack
from ..structure import progress
from ..structure.effort import Effort
from ..structure.forest import Forest
from ..structure.normal_form import Reduction, reduce
from ..structure.parts import Part, Split, parts, recognise
from ..structure.planner import LINEAR, Method, MethodTable
from .candidate import Candidate, any_point, joined
from .convex.lagrangian_windows import WINDOWS, solve_in_windows, windows_work
from .convex.marginal_costs import MARGINAL_COSTS
from .convex.min_cost_flow import MIN_COST_FLOW
from .costed_part import CostedPart, Solve
from .costs.arithmetic import total
from .costs.cost_table import check_size
from .costs.costed_system import CostedSystem
from .nonconvex.cell_search import CELLS, CellSearch, cells_work
from .programmes import methods as programmes
from .pruning import methods as pruning

SEPARATELY = "best value of each variable"
_FEW = 20  # variables, whose normal form takes no time


def _separately(case: CostedPart, effort: Effort) -> Candidate:
    if case.slopes is not None:
        return Candidate(np.where(case.slopes > 0, case.system.lower, case.system.upper), SEPARATELY)
    table = case.table
    return Candidate(table.only(table.costs == table.extremes(np.minimum)[table.owners]).spans()[1], SEPARATELY)


def _solver(case: CostedPart) -> Solve:
    """Return the means for a method to hand on what is left of its case."""
    return lambda costed, effort: solve_separable(costed, effort, case.workers, gap=case.gap)


OPTIMUM: MethodTable[CostedPart, Candidate] = MethodTable(
    "optimum",
    [
        MARGINAL_COSTS,
        Method(SEPARATELY, lambda case: None if len(case.system.rows) else LINEAR, _separately),
        MIN_COST_FLOW,
        Method(WINDOWS, windows_work, lambda case, effort: solve_in_windows(case, _solver(case), effort)),
        Method(CELLS, cells_work, lambda case, effort: CellSearch(case, _solver(case), effort).run(), open_ended=True),
        *programmes.OPTIMA,
        *pruning.METHODS,
    ],
)
_AS_GIVEN = replace(OPTIMUM, methods=[MARGINAL_COSTS])  # it needs no normal form, which takes longer than it does


def solve_separable(
    costed: CostedSystem,
    effort: Effort,
    workers: Any = None,
    forest: Forest | None = None,
    *,
    gap: float = 0,
    shown: bool = False,
) -> Candidate:
    """Minimise, or raise ``NoPoint``. When time is up, return the best point known; ``OutOfTime`` if there is none.

    ``forest``, if given, holds the rows of the system, which spares finding them again. ``shown`` puts the best cost
    and the bound on the progress line.
    """
    system = costed.system
    if forest and costed.convex and not system.values and len(system) > _FEW:
        system = forest.system.within(system.lower, system.upper)
        part = recognise(system, forest=replace(forest, system=system))
        return solve_part(CostedPart(part, costed, workers), effort, _AS_GIVEN)
    reduction = reduce(system)
    point, methods, gaps = reduction.system.lower.copy(), [], []
    for case, found in solve_parts(costed, reduction, effort, workers, gap, singly=not costed.convex, shown=shown):
        point[case.part.variables] = found.point
        methods.append(found.method)
        gaps += [] if found.gap is None else [found.gap]
    return Candidate(pack(reduction.restore(point)), joined(methods), sum(gaps) if gaps else None)


def solve_parts(
    costed: CostedSystem,
    reduction: Reduction,
    effort: Effort,
    workers: Any,
    gap: float = 0,
    *,
    singly: bool,
    shown: bool,
) -> Iterator[tuple[CostedPart, Candidate]]:
    """Yield each independent part with its optimum; plain nested ones stay together unless ``singly``.

    A part gets half of the time while others wait, and what they leave afterwards.
    """
    system, unfinished = reduction.system, []
    waiting = np.ones(len(system), dtype=bool)

    def case_of(part: Part) -> CostedPart:
        return CostedPart(part, costed.moved(reduction, part.variables, part.system), workers, gap)

    def solved(case: CostedPart, share: Effort) -> Candidate:
        if shown:
            progress.status(lambda: _status(case, costed, reduction))
        return solve_part(case, share)

    for part in _parts(reduction, singly):
        if effort.expired and waiting.sum() > len(part.variables):
            rest = case_of(_together(reduction, waiting))
            yield rest, _best_known(rest)
            break
        case, waiting[part.variables] = case_of(part), False
        share = effort.within(effort.left / 2) if effort.left < np.inf and waiting.any() else effort
        if (found := solved(case, share)).gap is not None and share is not effort and share.expired:
            unfinished.append(case)
        else:
            yield case, found
    for case in unfinished:
        yield case, case.best_known() if effort.expired else solved(case, effort)


def _parts(reduction: Reduction, singly: bool) -> Iterator[Part]:
    if len(system := reduction.system):
        yield from (recognise(inner, some) for some, inner in Split(system)) if singly else parts(system)


def _together(reduction: Reduction, variables: Array) -> Part:
    """Return whole parts as one, with no time spent on its shape."""
    system, place = reduction.system, np.cumsum(variables) - 1
    rows = system.rows.take(system.rows.fold(variables[system.rows.columns]) > 0)
    values = {place.item(i): own for i, own in system.values.items() if variables[i]}
    inner = replace(system.within(system.lower[variables], system.upper[variables]), values=values)
    inner = replace(inner, rows=replace(rows, columns=place[rows.columns]))
    return recognise(inner, np.flatnonzero(variables))


def solve_part(case: CostedPart, effort: Effort, table: MethodTable[CostedPart, Candidate] = OPTIMUM) -> Candidate:
    try:
        found = table.answer(case, effort)
    except OutOfTime:
        return _best_known(case)
    except GaveUp:
        if case.known.point is None:
            check_size(case.values)
            raise
        return case.best_known()
    if found.gap is None:
        return found
    case.offer(found.point, found.method, found.gap)
    return case.best_known()


def _best_known(case: CostedPart) -> Candidate:
    if case.known.point is None:
        case.offer(any_point(case.system), "any feasible point")
    return case.best_known()


def _status(case: CostedPart, whole: CostedSystem, reduction: Reduction) -> str:
    known, rest, where = case.known, 0, ""
    if len(case.system) < len(reduction.system):
        where = f"a part of {len(case.system):,} variables"
    elif len(fixed := np.setdiff1d(np.arange(len(whole.system)), reduction.free)):
        rest = total(whole.cost(fixed, reduction.offset[fixed]))
    figures = {"best": known.cost, "bound": known.bound}
    told = [f"{name} {number(whole.sign * (cost + rest))}" for name, cost in figures.items() if abs(cost) < np.inf]
    return ", ".join(filter(None, [where, *told]))
