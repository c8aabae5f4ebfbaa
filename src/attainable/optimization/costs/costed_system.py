"""A system with the separable cost to minimise on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics.integers import Array, exact_sum, magnitude, pack
from ...structure.normal_form import Reduction
from ...structure.parts import Part, Split, parts, recognise
from ...structure.system import System
from ..convex.thresholds import advance
from .arithmetic import exact_if_whole, finite, is_float, products, roomy, signed, total
from .cost_table import WIDE, Cost, CostTable, list_costs
from .curvature import bulges, check_curvature
from .evaluation import Costs, allowed
from .spot_checks import Hole, Lattice

_PRECISE_BITS = 36  # a float difference smaller than its terms by more bits than this is mostly rounding


@dataclass(frozen=True)
class CostedSystem:
    """``cost`` is finite on the values of ``system``, or raises ``Hole``. A linear cost has its ``slopes``."""

    system: System
    cost: Cost
    convex: bool
    slopes: Array | None = None
    quick_marginal: Cost | None = None
    listed: bool = False

    def terms(self, point: Array) -> Array:
        return self.cost(np.arange(len(point)), point)

    def table(self) -> CostTable:
        return list_costs(self.system, self.cost)

    def gap_at(self, point: Array) -> Any:
        """Return what a point of a reduced system could gain if every variable took its own cheapest value."""
        system, everyone = self.system, np.arange(len(point))
        if self.slopes is not None:
            cheapest = np.where(self.slopes > 0, system.lower, system.upper)
        elif self.convex and not system.values:
            cheapest = advance(self.marginals(), everyone, system.lower, system.upper, np.array(0), np.array(-1))
        else:
            return total(self.terms(point)) - total(self.table().extremes(np.minimum))
        return max(0, total(rise(self.cost, everyone, cheapest, point)))

    def marginals(self) -> Cost:
        """Return the cost of moving from each value to the next, in a system without steps or gaps."""
        if (slopes := self.slopes) is not None:
            return lambda variables, values: slopes[variables]
        if self.listed:
            return lambda variables, values: _blunted(rise(self.cost, variables, values, values + 1))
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

    def pieces(self, reduction: Reduction, *, singly: bool) -> Iterator[tuple[Part, "CostedSystem"]]:
        """Yield the independent parts of the reduced system; plain nested ones stay together unless ``singly``."""
        system = reduction.system
        if len(system):
            for part in (recognise(inner, some) for some, inner in Split(system)) if singly else parts(system):
                chosen = reduction.free[part.variables]
                yield part, self._moved(part.system, chosen, reduction.offset[chosen], reduction.stride[part.variables])

    def _moved(self, system: System, chosen: Array, offset: Array, stride: Array) -> "CostedSystem":
        def cost(variables: Array, steps: Array) -> Array:
            return self.cost(chosen[variables], offset[variables] + stride[variables] * steps)

        slopes = None if self.slopes is None else products(self.slopes[chosen], stride)
        return CostedSystem(system, cost, self.convex, slopes, listed=self.listed)


def rise(cost: Cost, variables: Array, start: Array, end: Array) -> Array:
    return np.asarray(roomy(cost(variables, end)) - roomy(cost(variables, start)))


def _blunted(marginals: Array) -> Array:
    """Round off the noise of float differences, so that the equal steps of ``0.1 * x`` tie as the rule says."""
    if not is_float(marginals):
        return marginals
    fractions, exponents = np.frexp(marginals)
    return np.asarray(np.ldexp(np.rint(fractions * 2**_PRECISE_BITS), exponents - _PRECISE_BITS))


def linear(system: System, slopes: Array) -> CostedSystem:
    return CostedSystem(system, lambda variables, values: products(slopes[variables], values), True, slopes)


def padded(cost: Cost, size: int) -> Cost:
    """Return the cost with 0 for each variable from ``size`` on."""

    def extended(variables: Array, values: Array) -> Array:
        real = variables < size
        costs = cost(variables[real], values[real])
        result = np.zeros(len(variables), dtype=costs.dtype)
        result[real] = costs
        return result

    return extended


def price(system: System, costs: Costs, curvature: str | None, sign: int, *, ask_all: bool) -> CostedSystem:
    """Return the system without its forbidden values, and ``sign`` times the cost."""
    size = len(costs.names)
    if costs.coefficients is not None:
        slopes = signed(exact_if_whole(costs.coefficients), sign)
        return linear(system, np.append(slopes, np.zeros(len(system) - size, dtype=np.int64)))
    convex = curvature == ("convex" if sign > 0 else "concave")
    visible = system.first_variables(size)
    cost: Cost
    listed = False
    if convex and costs.tables is None and not ask_all and (size > WIDE or exact_sum(visible.sizes()) > WIDE):
        lattice = Lattice(system, size).without_infinite_ends(costs)
        spots = lattice.checked_spots(costs, lambda spots: check_curvature(spots, curvature, costs.names))
        if not finite(spots.costs).all():
            raise Hole
        system, cost = lattice.system, finite_cost(costs, sign)
        if size == len(system) and is_float(spots.costs):
            return CostedSystem(system, cost, True, quick_marginal=_float_marginal(costs, sign))
    else:
        table = costs.table(visible)
        check_curvature(table, curvature, costs.names)
        cost = table = allowed(table, sign)
        listed = True
        system, convex = table.confine(system), convex or not len(bulges(table, 0))
    return CostedSystem(system, cost if size == len(system) else padded(cost, size), convex, listed=listed)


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
