"""The best point so far, and what is proved about better ones."""

import math
from typing import Any

import numpy as np

from ...basics.integers import Array
from ..costs.arithmetic import TOLERANCE
from .choices import HUGE, Choices


class Incumbent:
    """Only points that cost ``cutoff`` or less are still of interest, and no such point costs less than ``bound``.

    Given a ``ceiling``, the first point at or under it ends the search. Costs leave out the base of the choices.
    """

    def __init__(self, choices: Choices, ceiling: Any = None) -> None:
        self.point: Array | None = None
        self.solver: Any = None
        self.cost: Any = math.inf
        self.whole = choices.whole
        self.bound = choices.total(choices.least(choices.costs))
        self.cutoff = choices.total(choices.most(choices.costs)) if ceiling is None else ceiling
        self.rejected: list[list[int]] = []  # points of no interest that rounded costs would bring up again
        self.any_point = ceiling is not None

    @property
    def settled(self) -> bool:
        return bool(self.bound > self.cutoff)

    @property
    def proved(self) -> Any:
        """A cost that no point gets under, whether it is of interest or not."""
        return min(self.bound, self.after(self.cutoff))

    def after(self, cost: Any) -> Any:
        """Return the next cost that a point can have."""
        return math.floor(cost) + 1 if self.whole and cost > -math.inf else math.nextafter(cost, math.inf)

    def offer(self, choices: Choices, picks: Array, solver: Any = None) -> None:
        """Take the feasible point with these entries if it is of interest."""
        costs = choices.costs[picks]
        cost = choices.total(costs)
        if cost > self.cutoff:
            return
        self.point, self.cost, self.solver = choices.point(picks), cost, solver
        if self.any_point:
            self.cutoff = -math.inf
        elif self.whole:
            self.cutoff = cost - 1
        else:
            self.cutoff = math.nextafter(cost - TOLERANCE * float(np.abs(costs).sum()), -math.inf)

    def raise_bound(self, bound: Any) -> None:
        if bound > self.bound:
            self.bound = math.ceil(bound) if self.whole and bound < math.inf else bound


def as_float(ceiling: Any) -> float:
    """Return a float that no float at or under the ceiling passes."""
    return float(min(max(ceiling, -HUGE * 1e50), HUGE * 1e50))
