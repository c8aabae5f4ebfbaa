"""A system with the separable cost to minimise on it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.integers import Array, assigned, exact_sum, magnitude, pack
from ...structure.effort import Effort
from ...structure.normal_form import Reduction
from ...structure.system import System
from ..convex.thresholds import advance
from .arithmetic import exact_if_whole, finite, is_float, products, roomy, signed, total
from .cost_table import WIDE, Cost, CostTable, list_costs
from .curvature import check_curvature, is_convex, is_straight
from .evaluation import Costs, allowed
from .spot_checks import Hole, Lattice

_PRECISE_BITS = 36  # a float difference smaller than its terms by more bits than this is mostly rounding


@dataclass(frozen=True)
class CostedSystem:
    """``cost`` is finite on the values of ``system``, or raises ``Hole``. A linear cost has its ``slopes``.

    It is the user's cost times ``sign``. ``straight`` marks a table that has slopes once it is in normal form.
    """

    system: System
    cost: Cost
    convex: bool
    slopes: Array | None = None
    quick_marginal: Cost | None = None
    straight: bool = False
    sign: int = 1

    def terms(self, point: Array) -> Array:
        return self.cost(np.arange(len(point)), point)

    def table(self) -> CostTable:
        if isinstance(self.cost, CostTable) and np.array_equal(self.cost.sizes, self.system.sizes()):
            return self.cost
        return list_costs(self.system, self.cost)

    def within(self, lower: Array, upper: Array) -> "CostedSystem":
        """Return the same cost on a part of the box, or raise ``NoPoint``."""
        return replace(self, system=self.system.within(lower, upper).snapped())

    def gap_at(self, point: Array) -> Any:
        """Return what a point of a reduced system could gain if every variable took its own cheapest value."""
        system, everyone = self.system, np.arange(len(point))
        if self.slopes is not None:
            cheapest = np.where(self.slopes > 0, system.lower, system.upper)
        elif self.convex and not system.values:
            cheapest = advance(self.marginals(), everyone, system.lower, system.upper, np.array(0), np.array(-1))
        elif exact_sum(system.sizes()) <= (limits.COST_VALUES if isinstance(self.cost, CostTable) else 10 * WIDE):
            return total(self.terms(point)) - total(self.table().extremes(np.minimum))
        else:
            return math.inf
        return max(0, total(rise(self.cost, everyone, cheapest, point)))

    def marginals(self) -> Cost:
        """Return the cost of moving from each value to the next, in a system without steps or gaps."""
        if (slopes := self.slopes) is not None:
            return lambda variables, values: slopes[variables]
        if magnitude(self.system.lower, self.system.upper) >= 2**32:
            return self._secants
        return self.quick_marginal or (lambda variables, values: rise(self.cost, variables, values, values + 1))

    def _secants(self, variables: Array, values: Array) -> Array:
        """Among very large values, widen the difference until it stands clear of the rounding of floats."""
        result = rise(self.cost, variables, values, values + 1)
        if not is_float(result):
            return result
        pending, spread = np.arange(len(values)), np.abs(values) >> _PRECISE_BITS
        while len(pending):
            asked, at = variables[pending], values[pending]
            lower, upper = self.system.lower[asked], self.system.upper[asked]
            first, last = np.maximum(at - spread, lower), np.minimum(at + 1 + spread, upper)
            before, after = self.cost(asked, first), self.cost(asked, last)
            result[pending] = (after - before) / (last - first).astype(np.float64)
            blurred = np.abs(after - before) < np.abs(before) / 2**_PRECISE_BITS
            blurred &= spread < np.minimum(np.abs(at) >> 8, upper - lower)
            pending, spread = pending[blurred], 4 * spread[blurred] + 1
        return result

    def moved(self, reduction: Reduction, variables: Array, system: System) -> "CostedSystem":
        """Return the cost on ``system``, which holds these variables of the normal form."""
        chosen, stride = reduction.free[variables], reduction.stride[variables]
        offset = reduction.offset[chosen]

        def shifted(variables: Array, steps: Array) -> Array:
            return self.cost(chosen[variables], offset[variables] + stride[variables] * steps)

        cost = self.cost.moved(chosen, offset, stride, system.upper) if isinstance(self.cost, CostTable) else shifted
        slopes = None if self.slopes is None else products(self.slopes[chosen], stride)
        if self.straight:
            rises = rise(cost, np.arange(len(system)), system.lower, system.upper)
            slopes = rises / system.upper.astype(np.float64) if is_float(rises) else pack(rises // system.upper)
        return CostedSystem(system, cost, self.convex, slopes, None, self.straight, self.sign)


def rise(cost: Cost, variables: Array, start: Array, end: Array) -> Array:
    return np.asarray(roomy(cost(variables, end)) - roomy(cost(variables, start)))


def linear(system: System, slopes: Array, sign: int = 1) -> CostedSystem:
    return CostedSystem(system, lambda i, values: products(slopes[i], values), True, slopes, sign=sign)


def padded(cost: Cost, size: int) -> Cost:
    """Return the cost with 0 for each variable from ``size`` on."""

    def extended(variables: Array, values: Array) -> Array:
        real = variables < size
        costs = cost(variables[real], values[real])
        result = np.zeros(len(variables), dtype=costs.dtype)
        result[real] = costs
        return result

    return extended


def price(system: System, costs: Costs, sign: int, effort: Effort, *, ask_all: bool = False) -> CostedSystem:
    """Return the system without its forbidden values, and ``sign`` times the cost."""
    size, curvature = len(costs.names), costs.curvature
    if costs.coefficients is not None:
        slopes = signed(exact_if_whole(costs.coefficients), sign)
        slopes = np.append(slopes, np.zeros(len(system) - size, dtype=np.int64))
        return linear(held_at_zero(system, costs.barred), slopes, sign)
    convex = curvature == ("convex" if sign > 0 else "concave")
    visible = system.first_variables(size)
    cost: Cost
    straight = False
    if convex and costs.tables is None and not ask_all and (size > WIDE or exact_sum(visible.sizes()) > WIDE):
        lattice = Lattice(system, size).without_infinite_ends(costs)
        spots = lattice.checked_spots(costs, lambda spots: check_curvature(spots, curvature, costs.names))
        if not finite(spots.costs).all():
            raise Hole
        system, cost = lattice.system, finite_cost(costs, sign)
        if size == len(system) and is_float(spots.costs):
            return CostedSystem(system, cost, True, quick_marginal=_float_marginal(costs, sign), sign=sign)
    else:
        table = costs.table(visible, effort)
        check_curvature(table, curvature, costs.names)
        cost = table = allowed(table, sign)
        straight = is_straight(table)
        system, convex = table.confine(system), straight or is_convex(table, declared=convex)
    return CostedSystem(system, cost if size == len(system) else padded(cost, size), convex, None, None, straight, sign)


def held_at_zero(system: System, variables: Array) -> System:
    if not len(variables):
        return system
    lower, upper = np.maximum(system.lower[variables], 0), np.minimum(system.upper[variables], 0)
    return system.within(assigned(system.lower, variables, lower), assigned(system.upper, variables, upper)).snapped()


def _float_marginal(costs: Costs, sign: int) -> Cost:
    def marginal(variables: Array, values: Array) -> Array:
        rises = costs.float_rises(variables, values)
        return rise(finite_cost(costs, sign), variables, values, values + 1) if rises is None else signed(rises, sign)

    return marginal


def finite_cost(costs: Costs, sign: int) -> Cost:
    def cost(variables: Array, values: Array) -> Array:
        result = costs(variables, values)
        if result.dtype != np.int64 and not finite(result).all():
            raise Hole
        return signed(pack(result) if result.dtype == object else result, sign)

    return cost
