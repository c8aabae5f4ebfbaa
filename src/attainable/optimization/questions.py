"""The public questions about optima."""

import math
import numbers
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..basics.errors import InputError
from ..basics.integers import Array, pack, plain
from ..model import inputs
from ..model.problem import Problem, given_names, system_of
from ..model.results import Bounds, Solution, Status
from ..structure import progress
from ..structure.effort import Effort
from ..tightening.box import Box
from . import bottleneck
from .candidate import any_point
from .costs.arithmetic import allowance, finite, total
from .costs.cost_table import Unlisted
from .costs.costed_system import CostedSystem, price
from .costs.evaluation import Costs
from .exhaustive import distribution
from .exhaustive.scanning import Scan
from .methods import solve_separable
from .near_optimal.methods import separable_ranges
from .objectives import Bottleneck, Linear, Separable
from .preparation import Names, StartingBox, from_attainable

Objective: TypeAlias = Linear | Separable | Bottleneck | Callable[[Array], ArrayLike]
_LEAST_SECONDS = 0.1  # a small problem is solved even if no time was granted
_FARTHEST = 10**300  # stands for an infinite distance, and can be compared with floats and integers alike


@progress.shown
def minimize(
    problem: Problem,
    objective: Objective,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Solution:
    """Return a feasible point at which the objective is least.

    Its value equals ``min(map(objective, points(problem)))``. The objective is a ``Linear``, ``Separable`` or
    ``Bottleneck``, or any function from a block of points to their values, which is tried on every point, on the
    ``executor`` if there is one. ``workers`` is the number of threads for CP-SAT. After ``time_limit`` seconds the
    best point so far comes back with the status ``"feasible"``.

    >>> best = minimize(Problem(12, upper=[9, 9, 9]), Separable(lambda i, x: (i + 1) * x**2, curvature="convex"))
    >>> best.x, best.value, best.status == "optimal"
    ((7, 3, 2), 79, True)
    """
    return _optimum(problem, objective, 1, _effort(time_limit), workers, executor)


@progress.shown
def maximize(
    problem: Problem,
    objective: Objective,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Solution:
    """Return a feasible point at which the objective is greatest. The arguments are those of ``minimize``.

    >>> maximize(Problem(12, upper=[9, 9, 9]), lambda block: block.prod(axis=1)).x
    (4, 4, 4)
    """
    return _optimum(problem, objective, -1, _effort(time_limit), workers, executor)


@progress.shown
def near_optimal(
    problem: Problem, objective: Objective, *, within: float, maximize: bool = False, time_limit: float | None = None
) -> Bounds:
    """Return each variable's range over the feasible points whose objective is at most ``within`` from the optimum.

    When ``time_limit`` seconds have passed, the ranges still hold for all those points, and ``exact`` tells which
    variables had both ends proved attained.

    >>> found = near_optimal(Problem(10, upper=[4, 6, 8]), Linear([3, 1, 2]), within=2, maximize=True)
    >>> found.lower.tolist(), found.upper.tolist()
    ([2, 0, 4], [4, 2, 8])
    """
    effort, sign = _effort(time_limit), -1 if maximize else 1
    if isinstance(within, bool) or not isinstance(within, numbers.Real | Decimal) or within != within or within < 0:
        raise InputError(f"within must be a number, 0 or more, not {inputs.shown(within)}")
    within = min(plain(within), _FARTHEST)
    costs, size = _costs(problem, objective), len(problem)

    def ranges(start: StartingBox) -> Box:
        try:
            return search(start)
        except Unlisted:
            return Box.unproved(start.system.lower, start.system.upper)

    def search(start: StartingBox) -> Box:
        if costs is None:
            return _enumerated_ranges(start, _scan(problem, start, objective, sign, effort), within)
        if isinstance(objective, Bottleneck):
            levels = bottleneck.thresholds_of(start, costs, objective.monotone, sign, effort)
            return bottleneck.bottleneck_ranges(start, levels, size, sign, within, effort)
        return separable_ranges(_costed(start, costs, objective, sign, effort), within, effort)

    box = from_attainable(problem, effort, ranges)
    return Bounds(pack(box.lower[:size]), pack(box.upper[:size]), box.exact[:size], box.method, given_names(problem))


def _effort(time_limit: float | None) -> Effort:
    return Effort(max(Effort(time_limit).left, _LEAST_SECONDS))


def _optimum(problem: Problem, objective: Any, sign: int, effort: Effort, workers: Any, executor: Any) -> Solution:
    costs, size = _costs(problem, objective), len(problem)
    workers = None if workers is None else inputs.natural(workers, "workers", 1)
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor()  # a Dask client, whose own futures are not those of concurrent.futures
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {inputs.shown(executor)}")

    def solution(point: Array, value: Any, bound: Any, method: str) -> Solution:
        """A bound of None tells that the point is optimal."""
        bound, status = (value, Status.OPTIMAL) if bound is None else (bound, Status.FEASIBLE)
        return Solution(tuple(point[:size].tolist()), value, bound, status, method, None, given_names(problem))

    def solve(start: StartingBox) -> Solution:
        try:
            return search(start)
        except Unlisted:
            assert costs is not None
            point = any_point(start.system)
            if not finite(terms := costs.terms(point)).all():
                raise
            return solution(point, value_of(objective, terms, sign), -sign * math.inf, "any feasible point")

    def search(start: StartingBox) -> Solution:
        if costs is None:
            tally = distribution.search(_scan(problem, start, objective, sign, effort), executor, workers)
            assert tally.best is not None
            bound = None if tally.complete else -sign * math.inf
            return solution(pack(tally.best[1]), sign * tally.best[0], bound, distribution.METHOD)
        if isinstance(objective, Bottleneck):
            levels = bottleneck.thresholds_of(start, costs, objective.monotone, sign, effort)
            worst = bottleneck.solve_bottleneck(levels, size, sign, effort)
            bound = None if worst.bound >= worst.cost else sign * worst.bound
            return solution(worst.point, value_of(objective, costs.terms(worst.point), sign), bound, levels.method)
        found = solve_separable(
            _costed(start, costs, objective, sign, effort), effort, workers, start.forest, shown=True
        )
        value = total(costs.terms(found.point))
        return solution(found.point, value, value - sign * found.gap if found.gap else None, found.method)

    return from_attainable(problem, effort, solve)


def value_of(objective: Linear | Separable | Bottleneck, terms: Array, sign: int) -> Any:
    if isinstance(objective, Bottleneck):
        return plain(terms.max() if sign > 0 else terms.min())
    return total(terms)


def _costs(problem: Problem, objective: Any) -> Costs | None:
    """Read the objective against the variables; None stands for a function of points."""
    system_of(problem)
    if isinstance(objective, Bottleneck) and not len(problem):
        raise InputError("a Bottleneck needs at least one variable")
    if isinstance(objective, Linear | Separable | Bottleneck):
        return Costs(objective, Names(problem))
    if not callable(objective) or isinstance(objective, type):
        raise InputError(
            "the objective must be a Linear, a Separable, a Bottleneck or a function of a block of points, "
            f"not {inputs.shown(objective)}"
        )
    return None


def _costed(start: StartingBox, costs: Costs, objective: Any, sign: int, effort: Effort) -> CostedSystem:
    return price(start.system, costs, getattr(objective, "curvature", None), sign, ask_all=start.ask_all, effort=effort)


def _scan(problem: Problem, start: StartingBox, function: Any, sign: int, effort: Effort) -> Scan:
    if effort.left == math.inf:
        distribution.check_count(problem, start.system)
    return Scan(problem, function, sign, time.time() + effort.left)


def _enumerated_ranges(start: StartingBox, scan: Scan, within: Any) -> Box:
    tally = distribution.search(scan, None, None)
    if tally.complete and tally.best:
        cost = tally.best[0]
        tally = distribution.search(replace(scan, ceiling=cost + allowance(np.array([cost]), within)), None, None)
    if tally.complete and tally.box:
        return Box.attained(*tally.box, distribution.METHOD)
    return Box.unproved(start.system.lower, start.system.upper)
