"""How far each variable can move from the optimum of a convex cost on one sum.

A variable that takes k more units pays for its next k, and the others give up their k dearest.
"""

from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, exact_sum, offsets, pack, runs
from ...structure.effort import Effort
from ...structure.planner import LINEAR, Method
from ...tightening.box import Box
from ..convex.thresholds import advance
from ..costs.arithmetic import products, roomy
from ..costs.costed_system import CostedSystem, rise
from .near_part import NearPart

_NAME = "marginal costs"


def _applies(near: NearPart) -> bool:
    rows = near.case.system.rows
    return near.case.plain_convex and len(rows) <= 1 and rows.ones


def _run(near: NearPart, effort: Effort) -> Box:
    down, up = _moves(near.case.costed, near.point, near.spare, effort)
    return Box.attained(near.point - down, near.point + up, _NAME)


MARGINAL_EXCHANGES = Method(_NAME, lambda near: LINEAR if _applies(near) else None, _run)


def _moves(costed: CostedSystem, point: Array, spare: Any, effort: Effort) -> list[Array]:
    """Return how far each variable can move down, and up, within ``spare`` of the optimum."""
    system, rows = costed.system, costed.system.rows
    rooms = {-1: point - system.lower, 1: system.upper - point}
    if not len(rows):
        return [_alone(costed, point, side, rooms[side], 0, spare) for side in (-1, 1)]
    # The unused part of a range of totals acts as one more variable, which costs nothing.
    amount = exact_sum(point)
    idle = {1: amount - rows.lower.item(0), -1: rows.upper.item(0) - amount}
    if costed.slopes is not None:
        return [_linear(costed.slopes, side, rooms, idle[-side], spare) for side in (-1, 1)]
    reach = {}
    for side in (-1, 1):
        movable = np.flatnonzero(rooms[-side])
        firsts = rise(costed.cost, movable, point[movable], point[movable] - side).tolist() + [0] * (idle[-side] > 0)
        reach[side] = _alone(costed, point, side, rooms[side], min(firsts), spare) if firsts else 0 * point
    if exact_sum(reach[-1]) + exact_sum(reach[1]) > limits.COST_VALUES // 4:
        raise GaveUp("too many units are near the optimum to list them; use a smaller distance, or a step")
    reach = {side: units.astype(np.int64) for side, units in reach.items()}
    units = {side: _units(costed, point, side, reach[side]) for side in (-1, 1)}
    return [_together(units[side], reach[side], units[-side], idle[-side], spare, effort) for side in (-1, 1)]


def _linear(slopes: Array, side: int, rooms: dict[int, Array], idle: int, spare: Any) -> Array:
    """Return how far each variable can move when all units of a variable cost the same, and so need no listing."""
    slopes = roomy(slopes)
    lengths, prices = roomy(np.append(rooms[-side], pack([idle])), len(slopes) + 1), np.append(-side * slopes, 0)
    if lengths.any():  # measured from the cheapest price, floats of another scale cancel nowhere
        cheapest = prices[lengths > 0].min()
        prices, slopes = roomy(prices - cheapest), roomy(slopes + side * cheapest)
    order = np.argsort(prices, kind="stable")
    starts = offsets(lengths[order])
    paid = np.append(0, np.cumsum(roomy(products(prices[order], lengths[order]), len(order))))
    own_start = starts[np.argsort(order)]

    def excess(variables: Array, steps: Array) -> Array:
        # Past its own place in the order, a variable skips its own units, whose cost is the opposite of its slope.
        units = steps + 1 + np.where(steps >= own_start[variables], lengths[variables], 0)
        place = np.searchsorted(starts, units) - 1
        rest = products(prices[order[place]], units - starts[place])
        return np.asarray(roomy(paid[place]) + rest + products(side * slopes[variables], units))

    room = np.minimum(rooms[side], starts[-1] - lengths[:-1])
    return advance(excess, np.arange(len(room)), 0 * room, room, np.array(spare), np.array(len(room)))


def _alone(costed: CostedSystem, point: Array, side: int, room: Array, price: Any, spare: Any) -> Array:
    """Return how far each variable could move if every unit that balances it came at this price."""

    def excess(variables: Array, steps: Array) -> Array:
        own = rise(costed.cost, variables, point[variables], point[variables] + side * (steps + 1))
        return np.asarray(roomy(own) + products(np.array([price]), steps + 1))

    return advance(excess, np.arange(len(point)), 0 * room, room, np.array(spare), np.array(len(point)), 15)


def _units(costed: CostedSystem, point: Array, side: int, reach: Array) -> tuple[Array, Array]:
    """Return the variable and the cost of each unit step away from the point."""
    owners = np.repeat(np.arange(len(point)), reach)
    starts = point[owners] + side * runs(0 * reach, reach)
    return owners, roomy(rise(costed.cost, owners, starts, starts + side), 2 * len(owners))


def _together(
    own: tuple[Array, Array], reach: Array, opposite: tuple[Array, Array], idle: int, spare: Any, effort: Effort
) -> Array:
    """Return how far each variable can move, balanced by the cheapest opposite units of the others."""
    idle = min(idle, int(reach.max()))
    owners = np.append(opposite[0], np.full(idle, -1))
    costs = np.append(opposite[1], np.zeros(idle, dtype=opposite[1].dtype))
    order = np.argsort(costs, kind="stable")
    owners, costs = owners[order], costs[order]
    starts, needed = offsets(reach).tolist(), (reach + np.bincount(opposite[0], minlength=len(reach))).tolist()
    result = np.zeros_like(reach)
    for i in np.flatnonzero(reach).tolist():
        effort.check()
        others = costs[: needed[i]][owners[: needed[i]] != i][: starts[i + 1] - starts[i]]
        result[i] = np.count_nonzero(np.cumsum(others + own[1][starts[i] : starts[i] + len(others)]) <= spare)
    return result
