"""A system with the separable cost to minimise on it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.integers import Array, ceil_div, exact_sum, magnitude, pack, runs
from ...structure.effort import Effort
from ...structure.normal_form import Reduction
from ...structure.system import System
from ..convex.thresholds import advance
from .arithmetic import exact_if_whole, finite, is_float, products, roomy, signed, total
from .cost_table import WIDE, Cost, CostTable, list_costs
from .curvature import is_convex, is_straight
from .evaluation import Costs, allowed
from .lattice import Hole, Lattice
from .segments import corners

_PRECISE_BITS = 36  # a float difference smaller than its terms by more bits than this is mostly rounding


@dataclass(frozen=True)
class CostedSystem:
    """``cost`` is finite on the values of ``system``, or raises ``Hole``. A linear cost has its ``slopes``.

    It is the user's cost times ``sign``. ``straight`` marks a table that has slopes once it is in normal form.
    A ``monotone`` cost was declared so, and is not listed. A piecewise linear one has variables and their ``bends``.
    """

    system: System
    cost: Cost
    convex: bool
    slopes: Array | None = None
    quick_marginal: Cost | None = None
    straight: bool = False
    sign: int = 1
    monotone: bool = False
    bends: tuple[Array, Array] | None = None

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
        elif self.monotone or self.bends:
            ends = corners(system, self.cost, self.bends)[0]
            return total(self.terms(point)) - total(ends.extremes(np.minimum))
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
        bends = self.bends and _moved_bends(self.bends, chosen, offset, stride)
        return replace(self, system=system, cost=cost, slopes=slopes, quick_marginal=None, bends=bends)


def _moved_bends(bends: tuple[Array, Array], chosen: Array, offset: Array, stride: Array) -> tuple[Array, Array]:
    first, stop = (bends[0].searchsorted(chosen, side) for side in ("left", "right"))
    owners = np.arange(len(chosen)).repeat(stop - first)
    distances, strides = roomy(bends[1][runs(first, stop - first)]) - offset[owners], stride[owners]
    if (strides == 1).all():
        return owners, distances
    return owners.repeat(2), np.column_stack([distances // strides, ceil_div(distances, strides)]).ravel()


def rise(cost: Cost, variables: Array, start: Array, end: Array) -> Array:
    return np.asarray(roomy(cost(variables, end)) - roomy(cost(variables, start)))


def linear(system: System, slopes: Array, sign: int = 1) -> CostedSystem:
    return CostedSystem(system, lambda i, values: products(slopes[i], values), True, slopes, sign=sign)


def padded(cost: Cost, size: int, with_helpers: int) -> Cost:
    """Return the cost with 0 for each variable from ``size`` on."""

    def extended(variables: Array, values: Array) -> Array:
        real = variables < size
        costs = cost(variables[real], values[real])
        result = np.zeros(len(variables), dtype=costs.dtype)
        result[real] = costs
        return result

    return cost if size == with_helpers else extended


def price(system: System, costs: Costs, sign: int, effort: Effort, *, ask_all: bool = False) -> CostedSystem:
    """Return the system without its forbidden values, and ``sign`` times the cost."""
    size, system = len(costs.names), costs.confine(system)
    if costs.coefficients is not None:
        slopes = signed(exact_if_whole(costs.coefficients), sign)
        return linear(system, np.append(slopes, np.zeros(len(system) - size, dtype=np.int64)), sign)
    convex, visible = costs.curvature == ("convex" if sign > 0 else "concave"), system.first_variables(size)
    unlisted = padded(finite_cost(costs, sign), size, len(system))
    if costs.breakpoints:
        table = corners(visible, unlisted, bends := costs.breakpoints.bends)[0]
        return CostedSystem(system, unlisted, is_convex(table), None, None, is_straight(table), sign, bends=bends)
    shaped = (convex or costs.monotone) and costs.tables is None and not ask_all
    if shaped and (size > WIDE or exact_sum(visible.sizes()) > WIDE):
        lattice = Lattice(system, size).without_infinite_ends(costs)
        if not finite((spots := lattice.checked_spots(costs)).costs).all():
            raise Hole
        marginal = _float_marginal(costs, sign) if size == len(system) and is_float(spots.costs) else None
        return CostedSystem(lattice.system, unlisted, convex, None, marginal, sign=sign, monotone=costs.monotone)
    costs.check_shape(table := costs.table(visible, effort))
    straight = is_straight(table := allowed(table, sign))
    convex = straight or is_convex(table, declared=convex)
    return CostedSystem(table.confine(system), padded(table, size, len(system)), convex, None, None, straight, sign)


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
