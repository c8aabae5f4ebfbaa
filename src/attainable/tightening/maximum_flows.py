"""Rows that form a flow network: one feasible flow, then one maximum flow for each end that no flow has shown."""

import math

import numpy as np

from ..basics import limits
from ..basics.errors import NoPoint
from ..basics.integers import Array, exact_sum
from ..structure import progress
from ..structure.effort import WORK_PER_SECOND, Effort
from ..structure.graphs import strong_components
from ..structure.network import Network
from .box import Box, ends_proved

_PUSHES = 30  # about the maximum flows that one cheapest flow costs


def network_work(network: Network) -> float | None:
    """Return the work of the first flow, or None if the numbers are too large for the flow solvers."""
    lower, upper = network.arc_ranges()
    if exact_sum(np.abs(lower)) + exact_sum(np.abs(upper)) > limits.SOLVER_MAGNITUDE:
        return None
    return 5_000 + 10 * len(lower)


def network_flow(network: Network) -> Array:
    """Return a feasible value for each variable, and then for each row."""
    from ..backend.flows import feasible_flow

    return feasible_flow(network.nodes, network.tails, network.heads, *network.arc_ranges())


def network_box(network: Network, wanted: Array, effort: Effort) -> Box:
    """Return the ranges of the ``wanted`` arcs of a reduced system, exact as far as the effort reaches."""
    from ..backend.flows import Residual, min_cost_flow

    flow = network_flow(network)
    tails, heads = network.tails, network.heads
    lower, upper = (ends.astype(np.int64) for ends in network.arc_ranges())
    # An arc moves only along a cycle of arcs with room. For an arc of width 1, such a cycle is also enough.
    rises, falls = flow < upper, flow > lower
    label = strong_components(network.nodes, np.r_[tails[rises], heads[falls]], np.r_[heads[rises], tails[falls]])
    stuck = label[tails] != label[heads]
    lower[stuck] = upper[stuck] = flow[stuck]
    narrow = upper - lower <= 1
    seen_low, seen_high = np.where(narrow, lower, flow), np.where(narrow, upper, flow)
    progress.status(lambda: ends_proved(np.array([seen_low == lower, seen_high == upper])[:, wanted]))

    # A cheapest flow is a vertex, so where caps are what binds, it shows many ends at once.
    random, is_wanted = np.random.default_rng(0), np.isin(np.arange(len(flow)), wanted)
    unseen = math.inf
    longest = len(flow) * (50 + network.nodes / 10) / WORK_PER_SECOND  # a cheapest flow cannot be interrupted
    while not effort.expired and effort.left > longest:
        sides = np.array([seen_low != lower, seen_high != upper]) & is_wanted
        before, unseen = unseen, int(sides.sum())
        if min(unseen // 4, before - unseen) < _PUSHES or not effort.spend(3 * _PUSHES * len(flow)):
            break
        costs = np.where(sides.all(axis=0), random.choice([-1, 1], len(flow)), sides[0].astype(int) - sides[1])
        vertex = min_cost_flow(network.nodes, tails, heads, lower, upper, costs)
        np.minimum(seen_low, vertex, out=seen_low)
        np.maximum(seen_high, vertex, out=seen_high)

    residual = Residual(network.nodes, tails, heads, flow)
    for upward, ends, seen in (True, upper, seen_high), (False, lower, seen_low):
        for arc in wanted[(seen != ends)[wanted]].tolist():
            if seen[arc] != ends[arc]:
                if effort.expired or not effort.spend(200 + 3 * len(flow)):
                    break
                residual.push(arc, upward, lower, upper)
                ends[arc] = flow[arc]
                np.minimum(seen_low, flow, out=seen_low)
                np.maximum(seen_high, flow, out=seen_high)
    return Box(lower[wanted], upper[wanted], ((seen_low == lower) & (seen_high == upper))[wanted], "maximum flows")


def table_margins(network: Network) -> tuple[Array, Array] | None:
    """Return Frechet's bounds if every cell of a table with fixed margins is free and has no cap that binds."""
    system, rows = network.system, network.system.rows
    tails, heads = network.tails[: len(system)], network.heads[: len(system)]
    sources, sinks = np.unique(tails), np.unique(heads)
    if (
        not rows.ones
        or (rows.lower != rows.upper).any()
        or system.lower.any()
        or len(sources) + len(sinks) != len(rows)
        or not np.array_equal(np.union1d(sources, sinks), np.arange(len(rows)))
        or not len(sources) * len(sinks) == len(np.unique(tails * len(rows) + heads)) == len(system)
    ):
        return None
    upper = np.minimum(rows.lower[tails], rows.lower[heads])
    if (system.upper < upper).any():
        return None
    total = exact_sum(rows.lower[sources])
    if total != exact_sum(rows.lower[sinks]):
        raise NoPoint
    both = rows.lower[tails] + rows.lower[heads]
    lower = np.maximum(both - min(total, int(both.max())), 0)
    return np.concatenate([lower, rows.lower]), np.concatenate([upper, rows.upper])
