"""A finite box for an optimum, where the constraints alone leave some variable unbounded."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.errors import GaveUp, NoPoint, unbounded
from ..basics.integers import Array, ceil_div, magnitude, pack, split_missing, with_missing
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.enclosure import enclose, with_implied_bounds
from ..tightening.methods import find_point
from .costs.arithmetic import allowance, finite, signed, total
from .costs.costed_system import price
from .costs.evaluation import Costs
from .costs.rounding import tolerance
from .methods import solve_separable

_DOUBLINGS = 53  # a cost that is level so far from a bound counts as level for ever
_GROWTH = 2**10  # of a box in which a first point or a ray is sought
_SIDES = (-1, 1)


class Enclosure:
    """Bounds that keep every point at most ``spare`` from the optimum, or with None, one optimum.

    They follow from a cost that is linear, convex or monotone. ``adds_up`` tells a sum from a ``Bottleneck``.
    """

    def __init__(self, costs: Costs | None, sign: int, spare: Any, adds_up: bool, effort: Effort) -> None:
        self._sign, self._spare, self._adds_up, self._effort = sign, spare, adds_up, effort
        self._linear = costs is not None and costs.coefficients is not None
        self._convex = costs is not None and costs.curvature == ("convex" if sign > 0 else "concave")
        self._shaped = costs is not None and costs.tables is None and (self._linear or self._convex or costs.monotone)
        self._given = costs

    @property
    def _costs(self) -> Costs:
        assert self._given
        return self._given

    def finite(self, system: System, name: Callable[[int], str]) -> System:
        """Return a snapped, finite system, or raise ``NoPoint`` or ``UnboundedError``."""
        system = with_implied_bounds(system)
        if self._shaped and self._spare is None and object in (system.lower.dtype, system.upper.dtype):
            system = self._undominated(system)
        box, endless = enclose(system, self._effort)
        if endless is None:
            return box
        if self._shaped and self._adds_up and (self._spare or 0) < 10**200:
            if narrow := self._affordable(system, box):
                box, endless = enclose(narrow, self._effort)
            if endless is None or (self._linear and self._spare is None and not self._has_ray(system, box)):
                return box
        find_point(box, self._effort)  # without a point, nothing is unbounded
        raise unbounded(repr(name(endless[0])), endless[1])

    def _cost(self, variables: Array, values: Array) -> Array:
        costs = self._costs(variables, pack(values))
        return np.where(finite(costs), signed(costs, self._sign).astype(object), math.inf)

    def _missing(self, system: System, side: int) -> Array:
        return np.asarray((system.upper if side > 0 else system.lower) == side * math.inf)

    def _outward(self, system: System, variables: Array, starts: Array, side: int, doubling: int) -> Array:
        return np.asarray(
            starts + side * (2**doubling - 1) * (1 if system.step is None else system.step[variables].astype(object))
        )

    def _turning_points(self, system: System, variables: Array, side: int) -> Array:
        """Return values past which the costs never fall, or an infinity."""
        inner = (system.lower if side > 0 else system.upper)[variables].astype(object)
        starts = np.where(inner == -side * math.inf, 0, inner)
        if self._linear:
            assert self._costs.coefficients is not None
            rises = np.sign(self._costs.coefficients[variables]) * self._sign * side >= 0
            return np.where(rises, starts, side * math.inf)
        result, pending = np.full(len(variables), side * math.inf, dtype=object), np.arange(len(variables))
        before = self._cost(variables, starts)
        for doubling in range(1, _DOUBLINGS):
            values = self._outward(system, variables[pending], starts[pending], side, doubling)
            after = self._cost(variables[pending], values)
            known = before < math.inf
            level, rose = known & (after == before), known & (after > before)
            new = (level | rose) & (result[pending] == side * math.inf)
            result[pending[new]] = values[new]
            fell = known & (after < before)
            result[pending[fell]] = side * math.inf
            done = (level | rose) if self._convex else (rose | fell)
            if not len(pending := pending[~done]):
                break
            before = after[~done]
        return result

    def _undominated(self, system: System) -> System:
        """Stop a variable that no row holds back where it meets its rows alone, if going on cannot lower its cost."""
        rows, size = system.rows, len(self._costs.names)
        for side in _SIDES:
            weights, row = side * rows.weights.astype(object), rows.spread(np.arange(len(rows)))
            ahead, behind = (np.where(way * weights > 0, rows.upper[row], rows.lower[row]) for way in (1, -1))
            loose = self._missing(system, side) & (np.arange(len(system)) < size)
            loose[rows.columns[np.abs(ahead) < math.inf]] = False
            if not len(variables := np.flatnonzero(loose)):
                continue
            # Counted outward, at 1 or more, a variable keeps its place among those that are not 0.
            reach = np.ones(len(system), dtype=object)
            reach[variables] = np.maximum(side * self._turning_points(system, variables, side), 1)
            own = np.flatnonzero(loose[rows.columns] & (np.abs(behind) < math.inf))
            for way in _SIDES:
                entries = own[way * weights[own] > 0]
                others, unknown = _least_of_the_others(system, way)
                needs = ceil_div(way * behind[entries] - others[entries], way * weights[entries])
                np.maximum.at(reach, rows.columns[entries], np.where(unknown[entries], math.inf, needs))
            variables = variables[reach[variables] < math.inf]
            step = 1 if system.step is None else system.step[variables].astype(object)
            system = _with_ends(system, side, variables, side * step * ceil_div(reach[variables], step))
        return system

    def _affordable(self, system: System, box: System) -> System | None:
        """Stop each variable where it costs more than all could save on a known point; None if they can without end."""
        size = len(self._costs.names)
        alone = system.first_variables(size)
        for side in _SIDES:
            variables = np.flatnonzero(self._missing(alone, side))
            ends = self._turning_points(alone, variables, side)
            if (np.abs(ends) == math.inf).any():
                return None
            alone = _with_ends(alone, side, variables, ends)
        point = self._first_point(system, box)[:size].astype(object)
        terms, cheapest = self._optimum_terms(point), self._optimum_terms(self._optimum(alone.snapped()))
        saving = total(terms) - total(cheapest) + allowance(terms, self._spare or 0) + tolerance(cheapest)
        for side in _SIDES:
            pending = np.flatnonzero(self._missing(system, side)[:size])
            for doubling in range(1, _DOUBLINGS):
                values = self._outward(system, pending, point[pending], side, doubling)
                dear = self._cost(pending, values) > cheapest[pending].astype(object) + saving
                system = _with_ends(system, side, pending[dear], values[dear])
                if not len(pending := pending[~dear]):
                    break
        return system

    def _optimum_terms(self, point: Array) -> Array:
        return signed(self._costs.terms(pack(point)), self._sign)

    def _optimum(self, system: System) -> Array:
        return solve_separable(price(system, self._costs, self._sign, self._effort), self._effort).point

    def _first_point(self, system: System, box: System) -> Array:
        """Return the optimum in a small box, since the one that is sure to have a point may be vast."""
        ends = (system.lower, system.upper, system.rows.lower, system.rows.upper)
        radius = 4 * magnitude(*(pack(own[np.abs(own) < math.inf]) for own in ends)) + _GROWTH
        while radius < magnitude(box.lower, box.upper):
            try:
                return self._optimum(enclose(_clipped(system, radius), self._effort)[0])
            except NoPoint:
                radius *= _GROWTH
        return self._optimum(box)

    def _has_ray(self, system: System, box: System) -> bool:
        """Tell whether a linear cost may fall without end. If it cannot, the box holds an optimum."""
        rows = system.rows
        sides = ((system.lower, -math.inf), (system.upper, math.inf), (rows.lower, -math.inf), (rows.upper, math.inf))
        ends = [with_missing(np.zeros(len(own), dtype=np.int64), own == far, far) for own, far in sides]
        cone = System(ends[0], ends[1], replace(rows, lower=ends[2], upper=ends[3]), system.step)
        try:
            for radius in (_GROWTH, magnitude(box.lower, box.upper)):
                terms = self._optimum_terms(self._optimum(_clipped(cone, radius).snapped()))
                if total(terms) < -allowance(terms, 0):
                    return True
        except GaveUp:
            return True
        return False


def _least_of_the_others(system: System, way: int) -> tuple[Array, Array]:
    """Return, for each entry, the least sum of the rest of its row times ``way``, and whether there is none."""
    rows, weights = system.rows, way * system.rows.weights.astype(object)
    low, high = split_missing(system.lower, -math.inf), split_missing(system.upper, math.inf)
    ends, endless = (np.where(weights > 0, low[k][rows.columns], high[k][rows.columns]) for k in (0, 1))
    terms = weights * ends.astype(object)
    return rows.spread(rows.fold(terms)) - terms, rows.spread(rows.fold(endless)) > endless


def _with_ends(system: System, side: int, variables: Array, values: Array) -> System:
    ends = (system.upper if side > 0 else system.lower).astype(object)
    ends[variables] = values
    return system.within(system.lower, pack(ends)) if side > 0 else system.within(pack(ends), system.upper)


def _clipped(system: System, radius: int) -> System:
    lower, upper = system.lower.astype(object), system.upper.astype(object)
    lower[lower == -math.inf], upper[upper == math.inf] = -radius, radius
    return system.within(pack(lower), pack(upper))
