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
from .candidate import Found, any_point, joined
from .convex.decomposition import solve_nested
from .convex.lagrangian_windows import NoWindows, is_wide_convex, solve_in_windows
from .convex.min_cost_flow import network_of, solve_network
from .costs.arithmetic import total
from .costs.cost_table import WIDE, Listing
from .costs.costed_system import Priced
from .costs.evaluation import CostTable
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


def solve_separable(priced: Priced, effort: Effort, workers: int | None, forest: Forest | None = None) -> Found:
    """Minimise. ``forest``, if given, holds the rows of the system, which spares finding them again."""
    system = priced.system
    if forest and priced.convex and not system.values:
        forest = replace(forest, system=forest.system.within(system.lower, system.upper))
        return Found(solve_nested(forest, priced.marginals()), MARGINAL)
    reduction = reduce(system)
    point, methods, gaps = reduction.system.lower.copy(), [], []
    for part, piece in priced.pieces(reduction, singly=not priced.convex):
        found = solve_part(part, piece, effort, workers)
        point[part.variables] = found.point
        methods.append(found.method)
        gaps += [] if found.gap is None else [found.gap]
    return Found(pack(reduction.restore(point)), joined(methods), sum(gaps) if gaps else None)


def solve_part(part: Part, priced: Priced, effort: Effort, workers: int | None) -> Found:
    if found := solve_plain(part, priced, effort):
        return found
    if not len(part.system.rows):
        return Found(_unconstrained(priced), "best value of each variable")
    try:
        return _solve_hard(part, priced, effort, workers)
    except OutOfTime:
        point = any_point(part.system)
        return Found(point, "any feasible point", priced.gap_at(point))


def solve_plain(part: Part, priced: Priced, effort: Effort) -> Found | None:
    """Minimise a convex cost on plain nested sums or on a network; None for anything else."""
    if not priced.convex or not is_plain(part):
        return None
    if forest := own_forest(part):
        return Found(solve_nested(forest, priced.marginals()), MARGINAL)
    if network := network_of(part):
        with contextlib.suppress(LimitError):
            return solve_network(*network, priced, effort)
    return None


def own_forest(part: Part) -> Forest | None:
    """Return the part's nested rows, unless they leave out subtotals, which may have costs too."""
    return part.shape if isinstance(part.shape, Forest) and part.shape.system is part.system else None


def programme_for(part: Part, listing: Listing) -> Programme | None:
    forest = own_forest(part)
    if forest is None or part.system.rows.sizes.max(initial=0) < len(part.system):
        return None
    programme = Programme(forest, listing)
    return programme if programme.fits else None


def paths_for(part: Part, listing: Listing, effort: Effort) -> Paths | None:
    """Build the graph of partial sums where it has a chance of being small: several weighted rows make it explode."""
    if part.system.rows.unit or np.log(np.diff(listing.starts)).sum() < math.log(_SMALL_BOX):
        layers = small_graph(part.system, effort)
        return Paths(layers, listing) if layers else None
    return None


def is_wide_linear(priced: Priced) -> bool:
    return priced.slopes is not None and exact_sum(priced.system.sizes()) > WIDE


def _unconstrained(priced: Priced) -> Array:
    if priced.slopes is not None:
        return np.where(priced.slopes > 0, priced.system.lower, priced.system.upper)
    listing = priced.listing()
    return listing.only(listing.costs == listing.extremes(np.minimum)[listing.owners]).spans()[1]


def _solve_hard(part: Part, priced: Priced, effort: Effort, workers: int | None) -> Found:
    if priced.slopes is not None and is_wide_linear(priced):
        return solve_linear(part.system, priced.slopes, effort, workers)
    if is_wide_convex(priced):
        with contextlib.suppress(NoWindows):
            return solve_in_windows(priced, functools.partial(solve_separable, workers=workers), effort)
    listing = priced.listing()
    if programme := programme_for(part, listing):
        return _race(part, listing, programme, effort, workers)
    if paths := paths_for(part, listing, effort):
        return Found(paths.solve(), PROGRAMME)
    if priced.slopes is not None:
        with contextlib.suppress(LimitError):
            return solve_linear(part.system, priced.slopes, effort, workers)
    return _pruned(part, listing, effort, workers)


def _race(part: Part, listing: Listing, programme: Programme, effort: Effort, workers: int | None) -> Found:
    """Pruning is mostly far quicker than the programme, but has no bound on its time, so it gets as long."""
    seconds, best = programme.work / _ADDITIONS, None
    if seconds <= _QUICK_PROGRAMME:
        return Found(programme.solve(Effort()), PROGRAMME)
    with contextlib.suppress(LimitError):
        share = effort.within(seconds) if effort.left > 2 * seconds else effort
        if (best := _pruned(part, listing, share, workers)).gap is None:
            return best
    try:
        return Found(programme.solve(effort), PROGRAMME)
    except OutOfTime:
        if best is None:
            raise
        return best


def _pruned(part: Part, listing: Listing, effort: Effort, workers: int | None) -> Found:
    result = solve_by_pruning(part.system, CostTable.of(listing), effort, workers)
    if result.optimal:
        return Found(result.point, PRUNING)
    bound = max(result.bound, total(listing.extremes(np.minimum)))
    return Found(result.point, PRUNING, max(0, total(listing(np.arange(len(listing)), result.point)) - bound))
