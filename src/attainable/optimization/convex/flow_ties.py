"""Of the cheapest flows, the one that is lexicographically greatest."""

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from ...structure.network import Network
from ..costs.arithmetic import roomy

_MOST_TIED = 2000


def greatest_tied(network: Network, costs: Array, flow: Array, order: Array, effort: Effort) -> Array:
    """Raise the arcs of ``order`` in turn, among the flows as cheap as this cheapest one. The costs are integers.

    Each tied arc may take a maximum flow, so with too many of them the flow is left as it is.
    """
    from ...backend.flows import Residual

    if network.nodes > _MOST_TIED:
        return flow
    lower, upper = network.arc_ranges()
    tied = np.flatnonzero((_reduced_costs(network, costs, flow) == 0) & (lower < upper))
    tied = _on_cycles(network, tied)
    if not 0 < len(tied) <= _MOST_TIED:
        return flow
    lower, upper = lower[tied].astype(np.int64), upper[tied].astype(np.int64)
    residual = Residual(network.nodes, network.tails[tied], network.heads[tied], flow[tied].astype(np.int64))
    for arc in np.searchsorted(tied, order[np.isin(order, tied)]).tolist():
        if residual.flow[arc] < upper[arc] and not effort.expired:
            residual.push(arc, True, lower, upper)
        lower[arc] = upper[arc] = residual.flow[arc]
    flow = flow.copy()
    flow[tied] = residual.flow
    return flow


def _reduced_costs(network: Network, costs: Array, flow: Array) -> Array:
    """Price the nodes by Bellman and Ford. Cheapest flows differ only on the arcs whose reduced cost is 0."""
    lower, upper = network.arc_ranges()
    costs = roomy(costs, network.nodes + 1)
    starts = np.concatenate([network.tails[flow < upper], network.heads[flow > lower]])
    stops = np.concatenate([network.heads[flow < upper], network.tails[flow > lower]])
    lengths = np.concatenate([costs[flow < upper], -costs[flow > lower]])
    prices = np.zeros(network.nodes, dtype=costs.dtype)
    while (shorter := (offers := prices[starts] + lengths) < prices[stops]).any():
        np.minimum.at(prices, stops[shorter], offers[shorter])
    return np.asarray(costs + prices[network.tails] - prices[network.heads])


def _on_cycles(network: Network, arcs: Array) -> Array:
    """Drop the arcs that hang loose, since flow can change only around a cycle."""
    while True:
        ends = np.array([network.tails[arcs], network.heads[arcs]])
        held = (np.bincount(ends.ravel(), minlength=1)[ends] > 1).all(axis=0)
        if held.all():
            return arcs
        arcs = arcs[held]
