"""The public questions about optima."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from ..basics.integers import Array
from ..model import inputs
from ..model.hints import Number
from ..model.problem import Problem
from ..model.results import Bounds, Solution
from ..structure import progress
from ..structure.effort import Effort
from ..tightening.search.range_search import read_executor
from .objectives import Termwise
from .optimizer import Optimizer, distance

Objective: TypeAlias = Termwise | Callable[[Array], ArrayLike]
_LEAST_SECONDS = 0.1  # a small problem is solved even if no time was granted


@progress.shown
def minimize(
    problem: Problem,
    objective: Objective,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Solution:
    """Return a feasible point at which the objective is least.

    Its value equals ``min(map(objective, points(problem)))``. The objective is a ``Linear``, ``Separable``,
    ``Piecewise`` or ``Bottleneck``, or any function from a block of points to their values, which is tried on every
    point, on the ``executor`` if there is one. ``workers`` is the number of threads for CP-SAT. After ``time_limit``
    seconds the best point so far comes back with the status ``"feasible"``, as may one that is proved to be within
    the relative ``gap`` of the optimum.

    >>> best = minimize(Problem(12, upper=[9, 9, 9]), Separable(lambda i, x: (i + 1) * x**2, curvature="convex"))
    >>> best.x, best.value, best.status == "optimal"
    ((7, 3, 2), 79, True)
    """
    return optimum(problem, objective, 1, _effort(time_limit), _workers(workers), gap, read_executor(executor))


@progress.shown
def maximize(
    problem: Problem,
    objective: Objective,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Solution:
    """Return a feasible point at which the objective is greatest. The arguments are those of ``minimize``.

    >>> maximize(Problem(12, upper=[9, 9, 9]), lambda block: block.prod(axis=1)).x
    (4, 4, 4)
    """
    return optimum(problem, objective, -1, _effort(time_limit), _workers(workers), gap, read_executor(executor))


@progress.shown
def near_optimal(
    problem: Problem, objective: Objective, *, within: Number, maximize: bool = False, time_limit: float | None = None
) -> Bounds:
    """Return each variable's range over the feasible points whose objective is at most ``within`` from the optimum.

    When ``time_limit`` seconds have passed, the ranges still hold for all those points, and ``exact`` tells which
    variables had both ends proved attained.

    >>> found = near_optimal(Problem(10, upper=[4, 6, 8]), Linear([3, 1, 2]), within=2, maximize=True)
    >>> found.lower.tolist(), found.upper.tolist()
    ([2, 0, 4], [4, 2, 8])
    """
    effort, within = _effort(time_limit), distance(within, "within")
    return Optimizer(problem, objective, -1 if maximize else 1, effort, within=within).ranges(effort)


def optimum(
    problem: Problem, objective: Any, sign: int, effort: Effort, workers: Any, gap: float = 0, executor: Any = None
) -> Solution:
    """Minimise ``sign`` times the objective. ``workers`` goes to CP-SAT unchecked, and may be the backend's options."""
    gap = float(distance(gap, "gap"))
    optimizer = Optimizer(problem, objective, sign, effort, within=None, workers=workers, executor=executor)
    return optimizer.solution(optimizer.first(effort, gap))


def _effort(time_limit: float | None) -> Effort:
    return Effort(max(Effort(time_limit).left, _LEAST_SECONDS))


def _workers(workers: int | None) -> int | None:
    return None if workers is None else inputs.natural(workers, "workers", 1)
