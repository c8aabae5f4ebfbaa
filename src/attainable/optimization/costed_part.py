"""The case that every method for an optimum takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from ..basics import limits
from ..basics.integers import Array, exact_sum
from ..structure.effort import Effort
from ..structure.forest import Forest
from ..structure.network import Network, as_network
from ..structure.parts import Part, is_plain
from ..structure.subtotals import Subtotals
from ..structure.system import System
from .candidate import Candidate
from .costs.arithmetic import total
from .costs.cost_table import CostTable
from .costs.costed_system import CostedSystem
from .costs.rounding import tolerance

Solve: TypeAlias = Callable[[CostedSystem, Effort], Candidate]


def allowed_loss(cost: Any, gap: float) -> Any:
    """Return by how much a bound may lie under a cost, and differ from it by no more than this share of either."""
    return gap / (1 + gap) * abs(cost) if gap and abs(cost) < 10**300 else 0


@dataclass
class BestKnown:
    """What the methods have learnt so far, in the part's own costs. It outlives one that does not finish."""

    point: Array | None = None
    cost: Any = math.inf
    bound: Any = -math.inf
    method: str = ""


@dataclass(frozen=True)
class CostedPart:
    """An independent part in normal form, with the cost to minimise on it.

    ``gap`` is the share of the optimum that the user is willing to lose, and ``workers`` the threads for CP-SAT.
    """

    part: Part
    costed: CostedSystem
    workers: Any = None
    gap: float = 0
    known: BestKnown = field(default_factory=BestKnown)

    @property
    def system(self) -> System:
        return self.part.system

    @property
    def slopes(self) -> Array | None:
        """The cost of a step of each variable, if the cost is linear."""
        return self.costed.slopes

    @cached_property
    def values(self) -> int:
        return exact_sum(self.system.sizes())

    @property
    def listable(self) -> bool:
        return self.values <= limits.COST_VALUES

    @cached_property
    def table(self) -> CostTable:
        """The cost of every value. Only a method that runs should ask, since it takes time."""
        return self.costed.table()

    @cached_property
    def forest(self) -> Forest | None:
        """The part's nested rows, unless they leave out subtotals, which may have costs too."""
        shape = self.part.shape
        return shape if isinstance(shape, Forest) and shape.system is self.system else None

    @cached_property
    def network(self) -> tuple[Network, Subtotals] | None:
        """The network of a plain part, and how its arcs give the variables."""
        part = self.part
        if isinstance(part.shape, Network):
            return part.shape, part.subtotals
        for form in (Subtotals.none(part.system), part.subtotals):
            if network := as_network(form.system):
                return network, form
        return None

    @property
    def plain_convex(self) -> bool:
        """Whether a point that no exchange of units improves is optimal."""
        return self.costed.convex and is_plain(self.part)

    def allowed_loss(self, cost: Any) -> Any:
        return allowed_loss(cost, self.gap)

    def offer(self, point: Array, method: str, gap: Any = math.inf) -> None:
        """Note a feasible point, whose cost exceeds the optimum by ``gap`` at most."""
        cost, known = total(self.costed.terms(point)), self.known
        if cost < known.cost:
            known.point, known.cost, known.method = point, cost, method
        if gap < math.inf:
            self.raise_bound(cost - gap)

    def raise_bound(self, bound: Any) -> None:
        """Note a cost that no point gets under."""
        self.known.bound = max(self.known.bound, bound)

    def best_known(self) -> Candidate:
        """Return the best point offered, under the best bound known."""
        known = self.known
        assert known.point is not None
        gap = self.costed.gap_at(known.point) if known.bound == -math.inf else known.cost - known.bound
        return Candidate(known.point, known.method, gap if gap > tolerance(self.costed.terms(known.point)) else None)

    def __str__(self) -> str:
        cost = "linear" if self.slopes is not None else "convex" if self.costed.convex else "separable"
        return f"a {cost} cost on {self.values:,} values, {self.part}"
