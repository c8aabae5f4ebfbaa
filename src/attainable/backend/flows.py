"""Circulations with lower and upper bounds, by the flow solvers of ortools."""

import numpy as np
from ortools.graph.python import max_flow
from ortools.graph.python import min_cost_flow as cost_flow

from ..basics import limits
from ..basics.errors import GaveUp, NoPoint
from ..basics.integers import Array, exact_sum, magnitude


def _too_large() -> GaveUp:
    return GaveUp("the flow solvers take no sum past 2**62; use larger units or narrower bounds")


def _shifted(nodes: int, tails: Array, heads: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Return each arc's capacity above its lower bound, and what the lower bounds bring to each node."""
    if exact_sum(np.abs(lower)) + exact_sum(np.abs(upper)) > limits.SOLVER_MAGNITUDE:
        raise _too_large()
    lower, supply = lower.astype(np.int64), np.zeros(nodes, dtype=np.int64)
    np.add.at(supply, heads, lower)
    np.subtract.at(supply, tails, lower)
    return upper.astype(np.int64) - lower, supply


def feasible_flow(nodes: int, tails: Array, heads: Array, lower: Array, upper: Array) -> Array:
    """Return some circulation, or raise ``NoPoint``."""
    capacity, supply = _shifted(nodes, tails, heads, lower, upper)
    solver, every = max_flow.SimpleMaxFlow(), np.arange(nodes)
    arcs = solver.add_arcs_with_capacity(tails, heads, capacity)
    solver.add_arcs_with_capacity(np.full(nodes, nodes), every, np.maximum(supply, 0))
    solver.add_arcs_with_capacity(every, np.full(nodes, nodes + 1), np.maximum(-supply, 0))
    if solver.solve(nodes, nodes + 1) != solver.OPTIMAL:
        raise _too_large()
    if solver.optimal_flow() < supply[supply > 0].sum():
        raise NoPoint
    return lower.astype(np.int64) + solver.flows(arcs)


def min_cost_flow(nodes: int, tails: Array, heads: Array, lower: Array, upper: Array, costs: Array) -> Array:
    """Return a cheapest circulation for integer unit costs, or raise ``NoPoint``."""
    capacity, supply = _shifted(nodes, tails, heads, lower, upper)
    if magnitude(costs) > limits.SOLVER_MAGNITUDE:
        raise _too_large()
    solver = cost_flow.SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacity, costs.astype(np.int64))
    solver.set_nodes_supplies(np.arange(nodes), supply)
    status = solver.solve()
    if status == solver.INFEASIBLE:
        raise NoPoint
    if status != solver.OPTIMAL:
        raise _too_large()
    return lower.astype(np.int64) + solver.flows(arcs)


class Residual:
    """A circulation that can be pushed to the extreme of one arc after another."""

    def __init__(self, nodes: int, tails: Array, heads: Array, flow: Array) -> None:
        self.flow = flow
        self._source = nodes
        self._starts, self._stops = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        self._solver = max_flow.SimpleMaxFlow()
        self._arcs = self._solver.add_arcs_with_capacity(self._starts, self._stops, np.zeros_like(self._starts))
        feeds = np.full(nodes, nodes)
        self._feeds = self._solver.add_arcs_with_capacity(feeds, np.arange(nodes), np.zeros_like(feeds))

    def push(self, arc: int, upward: bool, lower: Array, upper: Array) -> None:
        """Raise or lower one arc's flow as far as the bounds allow, by one maximum flow around it."""
        solver, size = self._solver, len(self.flow)
        room = np.concatenate([upper - self.flow, self.flow - lower])
        move = arc if upward else arc + size
        amount = room[move]
        if self._starts[move] != self._stops[move]:
            room[arc] = room[arc + size] = 0
            feed = self._feeds[self._stops[move]]
            solver.set_arcs_capacity(self._arcs, room)
            solver.set_arc_capacity(feed, amount)
            if solver.solve(self._source, self._starts[move]) != solver.OPTIMAL:
                raise _too_large()
            amount, moved = solver.optimal_flow(), solver.flows(self._arcs)
            solver.set_arc_capacity(feed, 0)
            self.flow += moved[:size] - moved[size:]
        self.flow[arc] += amount if upward else -amount
