"""The best point so far, and what is proved about better ones."""

import math
from collections.abc import Callable
from typing import Any

from ...basics.integers import Array
from ..costs.rounding import tolerance
from .choices import HUGE, Choices


class Incumbent:
    """Only points that cost ``cutoff`` or less are still of interest, and no such point costs less than ``bound``.

    Costs are in the units of the choices. ``allowed_loss`` tells, of a true cost, what gain on it is of no interest.
    Given a ``ceiling``, the first point at or under it ends the search. ``listener`` hears of each new point or bound.
    """

    def __init__(
        self, choices: Choices, allowed_loss: Callable[[Any], Any] = lambda cost: 0, ceiling: Any = None
    ) -> None:
        self.point: Array | None = None
        self.solver: Any = None
        self.cost: Any = math.inf
        self.whole = choices.whole
        self.bound = choices.total(choices.least(choices.costs))
        self.cutoff = choices.total(choices.most(choices.costs)) if ceiling is None else ceiling
        self.rejected: list[Array] = []  # points of no interest that rounded costs would bring up again
        self.any_point = ceiling is not None
        self.listener: Callable[[], None] = lambda: None
        self.allowed_loss, self.tolerance = allowed_loss, 0

    @property
    def settled(self) -> bool:
        return bool(self.bound > self.cutoff)

    @property
    def proved(self) -> Any:
        """A cost that no point gets under, whether it is of interest or not."""
        return min(self.bound, self.after(self.cutoff))

    @property
    def optimal(self) -> bool:
        return self.point is not None and bool(self.proved >= self.cost - self.tolerance)

    def after(self, cost: Any) -> Any:
        """Return the next cost that a point can have."""
        return math.floor(cost) + 1 if self.whole and cost > -math.inf else math.nextafter(cost, math.inf)

    def offer(self, choices: Choices, picks: Array, solver: Any = None) -> None:
        """Take the feasible point with these entries if it is the best so far."""
        costs = choices.costs[picks]
        cost = choices.total(costs)
        if cost >= self.cost or (self.any_point and cost > self.cutoff):
            return
        self.point, self.cost, self.solver, self.tolerance = choices.point(picks), cost, solver, tolerance(costs)
        loss = self.allowed_loss(choices.true_cost(cost)) / choices.unit
        if self.any_point:
            self.cutoff = -math.inf
        elif self.whole:
            self.cutoff = min(self.cutoff, cost - 1 - math.floor(loss))
        else:
            self.cutoff = min(self.cutoff, math.nextafter(cost - max(self.tolerance / 2, loss), -math.inf))
        self.listener()

    def raise_bound(self, bound: Any) -> None:
        if bound > self.bound:
            self.bound = math.ceil(bound) if self.whole and bound < math.inf else bound
            self.listener()


def as_float(ceiling: Any) -> float:
    """Return a float that no float at or under the ceiling passes."""
    return float(min(max(ceiling, -HUGE * 1e50), HUGE * 1e50))
