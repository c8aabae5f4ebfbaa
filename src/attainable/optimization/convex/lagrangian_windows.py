"""A convex cost on any rows, with too many values to list: only a window of each variable can be near the optimum.

For any multipliers of the rows, a point's cost is a lower bound plus one regret for each variable and each row, none
of them negative. So no variable of a better point has a regret above the total regret of a known one. The multipliers
come from linear programmes on ever finer grids; poor ones would only make the windows wider.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint, OverBudget
from ...basics.integers import Array, exact_sum, runs
from ...structure.effort import WORK_PER_SECOND, Effort
from ...structure.system import System
from ..candidate import Candidate, joined
from ..costed_part import CostedPart, Solve
from ..costs.arithmetic import allowance, is_float
from ..costs.costed_system import CostedSystem, rise
from ..pruning.dual_simplex import Segments
from ..pruning.segment_lp import solve_segments
from .thresholds import advance

_STEPS = 4  # of the grid on each side of the last solution
_STAYS = 3  # how often a grid may follow a solution that reaches its edge
_FIRST_RADIUS = 8
_ROUNDING = 2.0**-50
_GRID_WORK = 40_000  # of one linear programme, before the share of each entry of the rows

WINDOWS = "Lagrangian windows"


def windows_work(case: CostedPart) -> float | None:
    system = case.system
    curved = case.costed.convex and case.slopes is None and case.costed.bends is None
    if not curved or system.values or system.lower.dtype == object:
        return None
    grids = math.log2(case.values / len(system)) + 4
    return grids * (_GRID_WORK + 400 * len(system.rows.columns)) if len(system.rows) else None


def solve_in_windows(case: CostedPart, solve: Solve, effort: Effort) -> Candidate:
    """Find a good point near the optimum over the reals, and then the best in the windows that its cost allows."""
    windows = Windows(case.costed, effort)

    def solve_within(box: System, share: Effort) -> Candidate:
        return solve(replace(case.costed, system=box, convex=False), share)  # as convex, it could come back here

    first = _first_point(windows, case.system, solve_within, effort)
    gap = windows.gap(first.point)
    case.offer(first.point, WINDOWS, gap if is_float(case.costed.terms(first.point)) else math.floor(gap))
    if (known := case.best_known()).gap is None or known.gap <= case.allowed_loss(case.known.cost):
        return known
    box = windows.holding(first.point, 0)
    if exact_sum(box.sizes()) > limits.COST_VALUES:
        return known
    better = solve_within(box, effort)
    return replace(better, method=joined([WINDOWS, better.method]))


def _first_point(
    windows: "Windows", system: System, solve: Callable[[System, Effort], Candidate], effort: Effort
) -> Candidate:
    radius, work = _FIRST_RADIUS, WORK_PER_SECOND
    while True:
        box = windows.around_relaxed(radius)
        try:
            return solve(box, effort.budgeted(work))
        except NoPoint:
            if (box.lower == system.lower).all() and (box.upper == system.upper).all():
                raise
            radius *= 4
        except OverBudget:
            if work >= effort.work:
                raise
            radius, work = 2 * radius, 4 * work


class Windows:
    """The windows of a reduced system. Raises ``GaveUp``."""

    def __init__(self, costed: CostedSystem, effort: Effort) -> None:
        self._costed, system, rows = costed, costed.system, costed.system.rows
        self._everyone = np.arange(len(system))
        self._centre, self._multipliers = _relaxed(costed, effort)
        shares = rows.spread(self._multipliers) * rows.weights
        self._prices = np.bincount(rows.columns, shares, len(system))
        marginal, tie = costed.marginals(), np.array(len(system))
        self._cheapest = advance(
            lambda i, v: marginal(i, v).astype(np.float64),
            self._everyone,
            system.lower,
            system.upper,
            self._prices,
            tie,
        )
        self._rounding = _ROUNDING * (len(rows) + 4) * float(np.abs(shares) @ system.upper[rows.columns])

    def around_relaxed(self, radius: int) -> System:
        system = self._costed.system
        return system.within(
            np.maximum(system.lower, self._centre - radius), np.minimum(system.upper, self._centre + radius)
        )

    def gap(self, point: Array) -> float:
        """Return by how much at most a feasible point's cost exceeds the optimum."""
        rows = self._costed.system.rows
        unused = rows.sums(point) - np.where(self._multipliers > 0, rows.lower, rows.upper)
        gap = max(0.0, float(self._regrets(self._everyone, point).sum() + self._multipliers @ unused))
        return gap * (1 + 1e-9) + self._rounding + float(allowance(self._costed.terms(point), 0))

    def holding(self, point: Array, spare: Any) -> System:
        """Return a box with every feasible point that costs at most ``spare`` more than this one."""
        system, start = self._costed.system, self._cheapest
        limit, tie = np.array(self.gap(point) + float(spare) * (1 + 1e-9)), np.array(len(point))

        def reach(side: int, room: Array) -> Array:
            def regret(variables: Array, steps: Array) -> Array:
                return self._regrets(variables, start[variables] + side * (steps + 1))

            return advance(regret, self._everyone, 0 * room, room, limit, tie, 63)

        lower, upper = start - reach(-1, start - system.lower), start + reach(1, system.upper - start)
        return system.within(np.minimum(lower, point), np.maximum(upper, point))

    def _regrets(self, variables: Array, values: Array) -> Array:
        start = self._cheapest[variables]
        own = rise(self._costed.cost, variables, start, values).astype(np.float64)
        return np.asarray(own - self._prices[variables] * (values - start))


def _relaxed(costed: CostedSystem, effort: Effort) -> tuple[Array, Array]:
    """Return a point near the optimum over the reals, and the multipliers of the rows there."""
    system = costed.system
    centre, step = system.upper // 2, int(system.upper.max()) // (2 * _STEPS) + 2
    multipliers, stays = None, 0
    while step:
        effort.check()
        lower = np.maximum(system.lower, centre - _STEPS * step)
        upper = np.minimum(system.upper, centre + _STEPS * step)
        if (found := _on_grid(costed, lower, upper, step, effort)) is None:
            break
        centre, multipliers, blurred = found
        if blurred:
            break
        at_edge = ((centre == lower) & (lower > system.lower)) | ((centre == upper) & (upper < system.upper))
        stays = stays + 1 if at_edge.any() and stays < _STAYS else 0
        step = step if stays else step // 2
    if multipliers is None:
        raise GaveUp("the linear relaxation was not solved; use larger units or narrower bounds")
    return centre, multipliers


def _on_grid(
    costed: CostedSystem, lower: Array, upper: Array, step: int, effort: Effort
) -> tuple[Array, Array, bool] | None:
    """Solve with the cost taken as straight between the points of a grid. Also tell if floats allow no finer one."""
    counts = -((lower - upper) // step)
    owners = np.repeat(np.arange(len(lower)), counts)
    starts = lower[owners] + step * runs(0 * counts, counts)
    lengths = np.minimum(upper[owners] - starts, step)
    rises = rise(costed.cost, owners, starts, starts + lengths)
    slopes = rises.astype(np.float64) / lengths
    relaxed = solve_segments(costed.system.rows, lower, Segments(owners, slopes, lengths), effort, unit=step)
    if not relaxed.solved:
        return None
    bends = np.diff(slopes)[owners[1:] == owners[:-1]].sum() * step
    blurred = is_float(rises) and bends < allowance(costed.terms(lower), 0)
    return np.clip(np.rint(relaxed.point).astype(np.int64), lower, upper), -relaxed.multipliers, bool(blurred)
