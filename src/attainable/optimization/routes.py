"""What each kind of objective does with a finite system: a sum of costs, the worst cost, or a function of points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..basics.integers import Array, pack
from ..model.problem import Problem, with_bounds
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.box import Box
from ..tightening.propagation import propagate
from . import bottleneck
from .candidate import Candidate, any_point
from .costed_part import allowed_loss
from .costs.arithmetic import finite, signed, total
from .costs.cost_table import Unlisted
from .costs.costed_system import CostedSystem, price
from .costs.evaluation import Costs
from .exhaustive import distribution
from .methods import solve_separable
from .near_optimal.methods import separable_ranges
from .preparation import StartingBox

Narrowing = tuple[Array, Array] | None


@dataclass(frozen=True)
class Optimum:
    """A point with its helpers, its cost to minimise, and a cost that no point gets under.

    ``terms`` are what the cost was added up from, which tells how far floats may have been rounded.
    """

    point: Array
    cost: Any
    bound: Any
    method: str
    terms: Array

    @property
    def proved(self) -> bool:
        return bool(self.bound >= self.cost)


@dataclass
class SumRoute:
    """A ``Linear``, a ``Separable`` or a ``Piecewise``. The costs are read once, for all the solves that follow."""

    start: StartingBox
    costs: Costs
    sign: int
    workers: Any
    _priced: CostedSystem | None = None

    def costed(self, effort: Effort) -> CostedSystem:
        if self._priced is None:
            self._priced = price(self.start.system, self.costs, self.sign, effort, ask_all=self.start.ask_all)
        return self._priced

    def solve(self, box: Narrowing, gap: float, effort: Effort) -> Optimum:
        try:
            costed = self.costed(effort)
        except Unlisted:
            point, terms = _unpriced_point(self.start.system, box, self.costs, self.sign)
            return Optimum(point, total(terms), -math.inf, "any feasible point", terms)
        costed = replace(costed, system=_narrowed(costed.system, box))

        def within(share: float) -> Optimum:
            return self.at(solve_separable(costed, effort, self.workers, self.start.forest, gap=share, shown=not box))

        found = within(gap)
        if gap and found.cost - found.bound > allowed_loss(found.cost, gap) * (1 + 1e-9) and not effort.expired:
            # Each part kept to the gap in its own costs, but those of different parts may cancel.
            again = within(0)
            return replace(min(again, found, key=lambda own: own.cost), bound=max(again.bound, found.bound))
        return found

    def at(self, found: Candidate) -> Optimum:
        cost = total(terms := signed(self.costs.terms(found.point), self.sign))
        return Optimum(found.point, cost, cost - found.gap if found.gap else cost, found.method, terms)

    def ranges(self, within: Any, effort: Effort) -> Box:
        return separable_ranges(self.costed(effort), within, effort)


@dataclass
class WorstRoute:
    """A ``Bottleneck``."""

    start: StartingBox
    costs: Costs
    sign: int

    def solve(self, box: Narrowing, gap: float, effort: Effort) -> Optimum:
        start = replace(self.start, system=_narrowed(self.start.system, box))
        try:
            levels = bottleneck.thresholds_of(start, self.costs, self.sign, effort)
        except Unlisted:
            point, terms = _unpriced_point(start.system, None, self.costs, self.sign)
            worst, method = bottleneck.WorstCost(point, max(terms.tolist()), -math.inf), "any feasible point"
        else:
            worst = bottleneck.solve_bottleneck(levels, len(self.costs.names), self.sign, effort, gap)
            method = levels.method
        return Optimum(worst.point, worst.cost, min(worst.bound, worst.cost), method, _alone(worst.cost))

    def ranges(self, within: Any, effort: Effort) -> Box:
        levels = bottleneck.thresholds_of(self.start, self.costs, self.sign, effort)
        return bottleneck.bottleneck_ranges(self.start, levels, len(self.costs.names), self.sign, within, effort)


@dataclass
class FunctionRoute:
    """Any function of a block of points."""

    start: StartingBox
    problem: Problem
    function: Callable[[Array], Any]
    sign: int
    workers: int | None
    executor: Any

    def solve(self, box: Narrowing, gap: float, effort: Effort) -> Optimum:
        problem, system = self.problem, _narrowed(self.start.system, box)
        if box:
            problem = with_bounds(problem, system.lower[: len(problem)], system.upper[: len(problem)])
        tally = distribution.best_point(problem, system, self.function, self.sign, effort, self.executor, self.workers)
        assert tally.best is not None
        cost, point = tally.best
        return Optimum(pack(point), cost, cost if tally.complete else -math.inf, distribution.METHOD, _alone(cost))

    def ranges(self, within: Any, effort: Effort) -> Box:
        return distribution.near_ranges(self.problem, self.start.system, self.function, self.sign, within, effort)


def _alone(cost: Any) -> Array:
    return np.array([cost]) if isinstance(cost, float) else pack([cost])


def _narrowed(system: System, box: Narrowing) -> System:
    """Intersect the bounds of the first variables with a box, or raise ``NoPoint``."""
    if box is None:
        return system
    size = len(box[0])
    lower = np.concatenate([np.maximum(system.lower[:size], box[0]), system.lower[size:]])
    upper = np.concatenate([np.minimum(system.upper[:size], box[1]), system.upper[size:]])
    return propagate(system.within(lower, upper).snapped())


def _unpriced_point(system: System, box: Narrowing, costs: Costs, sign: int) -> tuple[Array, Array]:
    """Return any point and its costs, when time ran out before the costs were listed."""
    point = any_point(_narrowed(system, box))
    if not finite(terms := costs.terms(point)).all():
        raise Unlisted
    return point, signed(terms, sign)
