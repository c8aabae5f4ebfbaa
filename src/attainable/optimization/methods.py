"""The choice of a method for a linear or separable cost, on each independent part of a system."""

import contextlib
import functools
import math
from dataclasses import replace

import numpy as np

from ..basics.errors import LimitError, OutOfTime
from ..basics.integers import Array, exact_sum, pack
from ..structure.effort import Effort
from ..structure.forest import Forest
from ..structure.normal_form import reduce
from ..structure.parts import Part, is_plain
from ..tightening.methods import small_graph
from .candidate import Candidate, any_point, joined
from .convex.decomposition import solve_nested
from .convex.lagrangian_windows import NoWindows, is_wide_convex, solve_in_windows
from .convex.min_cost_flow import network_of, solve_network
from .costs.arithmetic import total
from .costs.cost_table import WIDE, CostTable
from .costs.costed_system import CostedSystem
from .costs.evaluation import CostTable as CostLists
from .linear_cpsat import solve_linear
from .programmes.over_sums import Programme
from .programmes.shortest_paths import Paths
from .pruning.optimum import METHOD as PRUNING
from .pruning.optimum import solve_by_pruning

MARGINAL = "marginal costs"
PROGRAMME = "dynamic programming"
_ADDITIONS = 1e9  # that the dynamic programme makes in a second
_QUICK_PROGRAMME = 0.003  # seconds, in which no other method gets started
_SMALL_BOX = 20_000


def solve_separable(
    costed: CostedSystem, effort: Effort, workers: int | None, forest: Forest | None = None
) -> Candidate:
    """Minimise. ``forest``, if given, holds the rows of the system, which spares finding them again."""
    system = costed.system
    if forest and costed.convex and not system.values:
        forest = replace(forest, system=forest.system.within(system.lower, system.upper))
        return Candidate(solve_nested(forest, costed.marginals()), MARGINAL)
    reduction = reduce(system)
    point, methods, gaps = reduction.system.lower.copy(), [], []
    for part, piece in costed.pieces(reduction, singly=not costed.convex):
        found = solve_part(part, piece, effort, workers)
        point[part.variables] = found.point
        methods.append(found.method)
        gaps += [] if found.gap is None else [found.gap]
    return Candidate(pack(reduction.restore(point)), joined(methods), sum(gaps) if gaps else None)


def solve_part(part: Part, costed: CostedSystem, effort: Effort, workers: int | None) -> Candidate:
    if found := solve_plain(part, costed, effort):
        return found
    if not len(part.system.rows):
        return Candidate(_unconstrained(costed), "best value of each variable")
    try:
        return _solve_hard(part, costed, effort, workers)
    except OutOfTime:
        point = any_point(part.system)
        return Candidate(point, "any feasible point", costed.gap_at(point))


def solve_plain(part: Part, costed: CostedSystem, effort: Effort) -> Candidate | None:
    """Minimise a convex cost on plain nested sums or on a network; None for anything else."""
    if not costed.convex or not is_plain(part):
        return None
    if forest := own_forest(part):
        return Candidate(solve_nested(forest, costed.marginals()), MARGINAL)
    if network := network_of(part):
        with contextlib.suppress(LimitError):
            return solve_network(*network, costed, effort)
    return None


def own_forest(part: Part) -> Forest | None:
    """Return the part's nested rows, unless they leave out subtotals, which may have costs too."""
    return part.shape if isinstance(part.shape, Forest) and part.shape.system is part.system else None


def programme_for(part: Part, table: CostTable) -> Programme | None:
    forest = own_forest(part)
    if forest is None or part.system.rows.sizes.max(initial=0) < len(part.system):
        return None
    programme = Programme(forest, table)
    return programme if programme.fits else None


def paths_for(part: Part, table: CostTable, effort: Effort) -> Paths | None:
    """Build the graph of partial sums where it has a chance of being small: several weighted rows make it explode."""
    if part.system.rows.unit or np.log(np.diff(table.starts)).sum() < math.log(_SMALL_BOX):
        layers = small_graph(part.system, effort)
        return Paths(layers, table) if layers else None
    return None


def is_wide_linear(costed: CostedSystem) -> bool:
    return costed.slopes is not None and exact_sum(costed.system.sizes()) > WIDE


def _unconstrained(costed: CostedSystem) -> Array:
    if costed.slopes is not None:
        return np.where(costed.slopes > 0, costed.system.lower, costed.system.upper)
    table = costed.table()
    return table.only(table.costs == table.extremes(np.minimum)[table.owners]).spans()[1]


def _solve_hard(part: Part, costed: CostedSystem, effort: Effort, workers: int | None) -> Candidate:
    if costed.slopes is not None and is_wide_linear(costed):
        return solve_linear(part.system, costed.slopes, effort, workers)
    if is_wide_convex(costed):
        with contextlib.suppress(NoWindows):
            return solve_in_windows(costed, functools.partial(solve_separable, workers=workers), effort)
    table = costed.table()
    if programme := programme_for(part, table):
        return _race(part, table, programme, effort, workers)
    if paths := paths_for(part, table, effort):
        return Candidate(paths.solve(), PROGRAMME)
    if costed.slopes is not None:
        with contextlib.suppress(LimitError):
            return solve_linear(part.system, costed.slopes, effort, workers)
    return _pruned(part, table, effort, workers)


def _race(part: Part, table: CostTable, programme: Programme, effort: Effort, workers: int | None) -> Candidate:
    """Pruning is mostly far quicker than the programme, but has no bound on its time, so it gets as long."""
    seconds, best = programme.work / _ADDITIONS, None
    if seconds <= _QUICK_PROGRAMME:
        return Candidate(programme.solve(Effort()), PROGRAMME)
    with contextlib.suppress(LimitError):
        share = effort.within(seconds) if effort.left > 2 * seconds else effort
        if (best := _pruned(part, table, share, workers)).gap is None:
            return best
    try:
        return Candidate(programme.solve(effort), PROGRAMME)
    except OutOfTime:
        if best is None:
            raise
        return best


def _pruned(part: Part, table: CostTable, effort: Effort, workers: int | None) -> Candidate:
    result = solve_by_pruning(part.system, CostLists.of(table), effort, workers)
    if result.optimal:
        return Candidate(result.point, PRUNING)
    bound = max(result.bound, total(table.extremes(np.minimum)))
    return Candidate(result.point, PRUNING, max(0, total(table(np.arange(len(table)), result.point)) - bound))
