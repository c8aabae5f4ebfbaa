"""The worst cost of any variable, by search on the threshold: a point meets it if each of its values does."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics import limits
from ..basics.display import number
from ..basics.errors import NoPoint, OutOfTime
from ..basics.integers import Array, assigned, exact_sum, plain
from ..structure import progress
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.box import Box
from ..tightening.methods import attainable_box, find_point
from .candidate import any_point
from .convex.thresholds import advance, middles
from .costed_part import allowed_loss
from .costs.arithmetic import allowance, finite
from .costs.cost_table import WIDE, Cost, CostTable, check_size
from .costs.costed_system import finite_cost
from .costs.curvature import turn
from .costs.evaluation import Costs, allowed
from .costs.lattice import Lattice
from .preparation import StartingBox

_METHOD = "threshold search"
_GAP_WORK = 200  # of carrying one gap in a variable's values to the point where a search looks at the clock


class _ListedThresholds:
    """Thresholds taken from the costs of all values."""

    trusted, method = True, _METHOD

    def __init__(self, system: System, table: CostTable) -> None:
        self._system, self._table = system, table
        self.cost: Cost = table
        self.floor = plain(table.extremes(np.minimum).max())
        self._levels = table.costs[table.costs >= self.floor]

    def under(self, threshold: Any, effort: Effort) -> System:
        keep = self._table.costs <= threshold
        if (work := _GAP_WORK * int(np.count_nonzero(keep[1:] > keep[:-1]))) > WIDE:
            effort.check(work)
        return self._table.only(keep).confine(self._system)

    def between(self, failed: Any, met: Any) -> Any:
        """Return a cost strictly between these that about halves what is left, or None."""
        levels = self._levels
        self._levels = levels = levels[(levels < met) if failed is None else (levels > failed) & (levels < met)]
        sample = np.sort(levels[:: len(levels) // 1000 + 1])
        return sample.item(len(sample) // 2) if len(sample) else None


class _MonotoneThresholds:
    """Thresholds of costs that only rise or only fall. Each variable is counted in steps from its cheap end."""

    def __init__(self, lattice: Lattice, cost: Cost, trusted: bool) -> None:
        self._lattice, self.cost, self.trusted = lattice, cost, trusted
        self.method = _METHOD if trusted else f"{_METHOD} (a proof needs monotone=True)"
        self._everyone = everyone = np.arange(len(lattice.widths))
        first, last = cost(everyone, lattice.lower), cost(everyone, lattice.value(everyone, lattice.widths))
        self._falls = last < first
        self.floor = plain(np.minimum(first, last).max())
        # The steps before ``_cheap`` cost no more than a threshold that failed; those from ``_dear`` on are ruled out.
        self._cheap, self._dear = 0 * lattice.widths, lattice.widths + 1

    def _value(self, variables: Array, steps: Array) -> Array:
        steps = np.where(self._falls[variables], self._lattice.widths[variables] - steps, steps)
        return self._lattice.value(variables, steps)

    def _key(self, variables: Array, steps: Array) -> Array:
        return self.cost(variables, self._value(variables, steps))

    def _count(self, threshold: Any, first: Array, stop: Array, *, strictly: bool = False) -> Array:
        last = np.array(-1 if strictly else len(first))
        return advance(self._key, self._everyone, first, stop, np.array(threshold), last)

    def under(self, threshold: Any, effort: Effort) -> System:
        within = self._count(threshold, self._cheap, self._dear)
        if (past := within == self._dear).any():
            within = self._count(threshold, within, np.where(past, self._lattice.widths + 1, within))
        if not within.all():
            raise NoPoint
        ends = self._value(self._everyone, 0 * within), self._value(self._everyone, within - 1)
        system, own = self._lattice.system, slice(len(within))
        lower, upper = assigned(system.lower, own, np.minimum(*ends)), assigned(system.upper, own, np.maximum(*ends))
        return system.within(lower, upper).snapped()

    def between(self, failed: Any, met: Any) -> Any:
        if failed is not None:
            self._cheap = self._count(failed, self._cheap, self._dear)
        self._dear = self._count(met, self._cheap, self._dear, strictly=True)
        if not len(loose := np.flatnonzero(self._cheap < self._dear)):
            return None
        _, keys, pivot = middles(self._key, loose, self._cheap[loose], self._dear[loose], 0 * loose)
        return keys[pivot].item()


Thresholds = _ListedThresholds | _MonotoneThresholds


def thresholds_of(start: StartingBox, costs: Costs, sign: int, effort: Effort) -> Thresholds:
    system, size, monotone = start.system, len(costs.names), costs.monotone
    visible = system.first_variables(size)
    many = exact_sum(visible.sizes()) > (WIDE if monotone else limits.COST_VALUES)
    if many and costs.tables is None and not start.ask_all:
        lattice = Lattice(system, size).without_infinite_ends(costs)
        spots = lattice.checked_spots(costs)
        if finite(spots.costs).all() and (monotone or not turn(spots)):
            return _MonotoneThresholds(lattice, finite_cost(costs, sign), monotone)
    costs.check_shape(table := costs.table(visible, effort))
    return _ListedThresholds(system, allowed(table, sign))


@dataclass(frozen=True)
class WorstCost:
    """A point, its worst cost, and a cost that no point gets under."""

    point: Array
    cost: Any
    bound: Any


def solve_bottleneck(levels: Thresholds, size: int, sign: int, effort: Effort, gap: float = 0) -> WorstCost:
    def worst(point: Array) -> Any:
        return plain(levels.cost(np.arange(size), point[:size]).max())

    everything = levels.under(math.inf, effort)
    try:
        point = find_point(everything, effort)
    except OutOfTime:
        point = any_point(everything)
    failed, met, bound = None, worst(point), levels.floor
    progress.status(lambda: f"best {number(sign * met)}, bound {number(sign * bound)}")
    while met - bound > allowed_loss(met, gap):
        if (threshold := levels.between(failed, met)) is None:
            bound = met
            break
        try:
            effort.check()
            point = find_point(levels.under(threshold, effort), effort)
            met = min(threshold, worst(point))
        except NoPoint:
            failed, bound = threshold, max(bound, threshold)
        except OutOfTime:
            break
    return WorstCost(point, worst(point), bound if levels.trusted else -math.inf)


def bottleneck_ranges(start: StartingBox, levels: Thresholds, size: int, sign: int, within: Any, effort: Effort) -> Box:
    if not levels.trusted:
        check_size(exact_sum(start.system.first_variables(size).sizes()))
    worst = solve_bottleneck(levels, size, sign, effort)
    try:
        near = levels.under(worst.cost + allowance(np.array([worst.cost]), within), effort)
    except OutOfTime:
        return Box.unproved(start.system.lower, start.system.upper)
    box = attainable_box(near, effort)
    return Box(box.lower, box.upper, box.exact & (worst.bound >= worst.cost), f"{_METHOD} + {box.method}")
