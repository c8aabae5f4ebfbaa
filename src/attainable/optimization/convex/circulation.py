"""Cheapest circulations for costs of any size and scale, from a solver that takes only int64."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from ..costs.arithmetic import is_float, roomy
from ..costs.rounding import Rounded, as_integers, rounded

_MOST_TIED = 2000
_BLUR = 2.0**-44  # the share of the costs in use by which rounding may keep a reduced cost from 0


@dataclass(frozen=True)
class Arcs:
    """The arcs of a network of so many nodes, with int64 bounds on their flow."""

    nodes: int
    tails: Array
    heads: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Circulation:
    """A cheapest flow. On the narrowed ``arcs``, which hold every cheapest one, ``costs`` stand for the true costs."""

    flow: Array
    arcs: Arcs
    costs: Rounded
    scale: Any


def cheapest_circulation(
    arcs: Arcs, costs: Array, excused: Callable[[Array], Any], effort: Effort, seen: Callable[[Array], Any] = len
) -> Circulation:
    """Return a flow that no other betters by more than ``excused(flow)``. ``seen`` gets those found on the way.

    Rounded costs misjudge a cycle by less than one unit for each node. So an arc whose reduced cost is larger than
    that has the same flow in every optimum (Tardos), and the small reduced costs of the rest allow a finer unit.
    """
    from ...backend.flows import min_cost_flow

    scale: Any = 1
    while True:
        rounding = rounded(np.where(arcs.lower < arcs.upper, costs, 0), 2**56 / (arcs.nodes + 1))
        flow = min_cost_flow(arcs.nodes, arcs.tails, arcs.heads, arcs.lower, arcs.upper, rounding.whole)
        error = rounding.misjudged(flow, arcs.lower, arcs.upper)
        if not error or error * scale <= excused(flow):
            return Circulation(flow, arcs, rounding, scale)
        seen(flow)
        reduced = _reduced_costs(arcs, rounding.whole, flow, effort)
        free = (np.abs(reduced) <= arcs.nodes) & (arcs.lower < arcs.upper)
        arcs = replace(arcs, lower=np.where(free, arcs.lower, flow), upper=np.where(free, arcs.upper, flow))
        errors, unit = np.where(free, rounding.errors, 0), rounding.unit
        if is_float(errors):
            exact, scale = as_integers(np.append(errors, unit))
            errors, unit = exact[:-1], exact[-1]
        costs = np.where(free, reduced, 0).astype(object) * unit + errors


def greatest_tied(found: Circulation, costs: Array, order: Array, effort: Effort) -> Array:
    """Raise the arcs of ``order`` in turn, among the flows that are as cheap but for the rounding of floats.

    Each tied arc may take a maximum flow, so with too many of them the flow is left as it is.
    """
    from ...backend.flows import Residual

    arcs, flow = found.arcs, found.flow.copy()
    if arcs.nodes > _MOST_TIED:
        return flow
    blur = 0.0
    if is_float(costs):
        blur = _BLUR * float(np.abs(costs[flow > 0]).max(initial=0)) / (float(found.costs.unit * found.scale) or 1)
    reduced = _reduced_costs(arcs, found.costs.whole, flow, effort)
    tied = _on_cycles(arcs, np.flatnonzero((np.abs(reduced) <= blur) & (arcs.lower < arcs.upper)))
    if not 0 < len(tied) <= _MOST_TIED:
        return flow
    lower, upper = arcs.lower[tied], arcs.upper[tied]
    residual = Residual(arcs.nodes, arcs.tails[tied], arcs.heads[tied], flow[tied])
    for arc in np.searchsorted(tied, order[np.isin(order, tied)]).tolist():
        if residual.flow[arc] < upper[arc] and not effort.expired:
            residual.push(arc, True, lower, upper)
        lower[arc] = upper[arc] = residual.flow[arc]
    flow[tied] = residual.flow
    return flow


def _reduced_costs(arcs: Arcs, costs: Array, flow: Array, effort: Effort) -> Array:
    """Price the nodes by Bellman and Ford. Cheapest flows differ only on the arcs whose reduced cost is 0."""
    costs, rises, falls = roomy(costs, arcs.nodes + 1), flow < arcs.upper, flow > arcs.lower
    starts = np.concatenate([arcs.tails[rises], arcs.heads[falls]])
    stops = np.concatenate([arcs.heads[rises], arcs.tails[falls]])
    lengths = np.concatenate([costs[rises], -costs[falls]])
    prices = np.zeros(arcs.nodes, dtype=costs.dtype)
    while (shorter := (offers := prices[starts] + lengths) < prices[stops]).any():
        effort.check()
        np.minimum.at(prices, stops[shorter], offers[shorter])
    return np.asarray(costs + prices[arcs.tails] - prices[arcs.heads])


def _on_cycles(arcs: Arcs, some: Array) -> Array:
    """Drop the arcs that hang loose, since flow can change only around a cycle."""
    while True:
        ends = np.array([arcs.tails[some], arcs.heads[some]])
        held = (np.bincount(ends.ravel(), minlength=1)[ends] > 1).all(axis=0)
        if held.all():
            return some
        some = some[held]
