"""A problem and an objective, read once and then solved as often as needed."""

import contextlib
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from ..basics.errors import InfeasibleError, InputError, LimitError, NoPoint, forbidden
from ..basics.integers import Array, plain
from ..model import decimals, inputs
from ..model.problem import Problem, terms_of
from ..model.results import Bounds, Solution, Status
from ..model.terms import Terms
from ..structure.effort import Effort
from ..tightening.box import Box
from ..tightening.conflicts.explanation import explaining
from ..tightening.enclosure import enclose
from ..tightening.methods import find_point
from .candidate import GRACE_SECONDS, Candidate
from .costs.arithmetic import allowance
from .costs.cost_table import TooManyValues, Unlisted
from .costs.costed_system import CostedSystem
from .costs.evaluation import Costs, NoCost
from .costs.lattice import Hole
from .missing_bounds import Enclosure
from .objectives import Bottleneck, Termwise
from .preparation import StartingBox, attainable_bounds, attainable_values, is_attained, starting_box
from .routes import FunctionRoute, Optimum, SumRoute, WorstRoute

_FARTHEST = 10**250  # stands for an infinite distance, and can be compared with floats and integers alike

Result = TypeVar("Result")
Route = SumRoute | WorstRoute | FunctionRoute


class Optimizer:
    """Minimises ``sign`` times the objective. Points and boxes are the system's integers.

    Its box holds at least the points that are ``within`` the optimum, in the user's units; None asks for one optimum.
    """

    def __init__(
        self,
        problem: Problem,
        objective: Any,
        sign: int,
        effort: Effort,
        *,
        within: Any = math.inf,
        workers: Any = None,
        executor: Any = None,
    ) -> None:
        self._problem, self._objective, self._sign = problem, objective, sign
        self._workers, self._executor = workers, executor
        self._terms = terms_of(problem)
        self._costs = _costs(self._terms, objective)
        self._scale = self._costs.scale if self._costs else 1
        self._within = None if within is None else self._scale * _exact(distance(within, "within"))
        enclosure = Enclosure(self._costs, sign, self._within, not isinstance(objective, Bottleneck), effort)
        with self._explaining(effort):
            system = self._costs.confine(self._terms.system) if self._costs else self._terms.system
            self._route = self._route_from(starting_box(system, lambda own: enclosure.finite(own, self._terms.name)))
        self._narrower = [attainable_bounds, attainable_values]

    @property
    def box(self) -> tuple[Array, Array]:
        """Finite bounds on the problem's own variables."""
        system, size = self._route.start.system, len(self._problem)
        return system.lower[:size], system.upper[:size]

    def first(self, effort: Effort, gap: float = 0) -> Optimum:
        """Return the optimum, or the best point known in time. Raises only the errors that users see."""
        with self._explaining(effort):
            return self._run(lambda route: route.solve(None, gap, effort), effort)

    def solve(self, lower: Array, upper: Array, effort: Effort) -> Optimum:
        """The same within these bounds on the problem's variables. Raises ``NoPoint`` or ``OutOfTime``."""
        return self._run(lambda route: route.solve((lower, upper), 0, effort), effort)

    def costed(self, effort: Effort) -> CostedSystem | None:
        """Return the system with the costs to minimise, if the objective is a sum of them."""
        return self._route.costed(effort) if isinstance(self._route, SumRoute) else None

    def optimum_at(self, point: Array, method: str) -> Optimum:
        """Return a point that is known to be the best of its kind, for a sum of costs."""
        assert isinstance(self._route, SumRoute)
        return self._route.at(Candidate(point, method))

    def ceiling(self, optimum: Optimum) -> Any:
        """Return the greatest cost that counts as ``within`` this one, rounding allowed for."""
        return optimum.cost + allowance(optimum.terms, self._within or 0)

    def solution(self, found: Optimum) -> Solution:
        status = Status.OPTIMAL if found.proved else Status.FEASIBLE
        value, bound = (
            self._sign * cost + 0 for cost in (found.cost, min(found.bound, found.cost))
        )  # adding 0 turns -0.0 into 0.0
        if self._scale > 1:
            value, bound = map(self._terms.units.quotient, (value, bound))
        return self._terms.solution(found.point, value, bound, status, found.method)

    def ranges(self, effort: Effort) -> Bounds:
        """Return each variable's range over the points ``within`` the optimum."""
        with self._explaining(effort):
            try:
                box = self._run(lambda route: route.ranges(self._within, effort), effort)
            except Unlisted:
                box = Box.unproved(*self.box)
        return self._terms.bounds(box.lower, box.upper, box.exact, box.method)

    def _route_from(self, start: StartingBox) -> Route:
        if self._costs is None:
            return FunctionRoute(start, self._problem, self._objective, self._sign, self._workers, self._executor)
        if isinstance(self._objective, Bottleneck):
            return WorstRoute(start, self._costs, self._sign)
        return SumRoute(start, self._costs, self._sign, self._workers)

    def _run(self, task: Callable[[Route], Result], effort: Effort) -> Result:
        """Start again from narrower domains if the task stumbles over values that no point has."""
        while True:
            start = self._route.start
            try:
                return task(self._route)
            except Hole:
                start = replace(start, ask_all=True)
            except (NoCost, TooManyValues) as error:
                if isinstance(error, NoCost):
                    final = not self._narrower or is_attained(start.system, error.variable, error.value, effort)
                else:
                    final = bool(start.forest) or len(self._narrower) < 2
                if final:
                    raise
                start = StartingBox(self._narrower.pop(0)(start.system, effort), None, start.ask_all)
            self._route = self._route_from(start)

    @contextlib.contextmanager
    def _explaining(self, effort: Effort) -> Iterator[None]:
        """Tell a problem that has no point from one whose points are all forbidden by their cost."""
        with explaining(self._problem, effort):
            try:
                yield
            except NoPoint:
                try:
                    grace = Effort(max(effort.left, GRACE_SECONDS))
                    find_point(enclose(self._terms.system, grace)[0], grace)
                except LimitError:
                    raise forbidden(proved_feasible=False) from None
                if self._costs and self._costs.breakpoints:
                    raise InfeasibleError("no feasible point lies within the breakpoints", ["objective"]) from None
                raise forbidden() from None


def distance(value: Any, what: str) -> Any:
    """Check a ``within`` or a ``gap``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal) or value != value or value < 0:
        raise InputError(f"{what} must be a number, 0 or more, not {inputs.shown(value)}")
    return min(plain(value), _FARTHEST)


def _exact(distance: Any) -> Any:
    """A float stands for the short decimal that it is, but for rounding noise."""
    if isinstance(distance, float):
        distance = decimals.short(distance) or distance
    return distance if isinstance(distance, int) else decimals.fraction(distance)


def _costs(terms: Terms, objective: Any) -> Costs | None:
    """Read the objective against the variables; None stands for a function of points."""
    if isinstance(objective, Bottleneck) and not terms.size:
        raise InputError("a Bottleneck needs at least one variable")
    if isinstance(objective, Termwise):
        return Costs(objective, terms.labels, terms.units)
    if not callable(objective) or isinstance(objective, type):
        raise InputError(
            "the objective must be a Linear, a Separable, a Piecewise, a Bottleneck or a function of a block of "
            f"points, not {inputs.shown(objective)}"
        )
    return None
