"""Linear and convex costs on tables and other networks, by min-cost flow."""

from dataclasses import replace

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, exact_sum, magnitude, pack, runs
from ...structure.effort import Effort
from ...structure.network import Network, as_network
from ...structure.parts import Part
from ...structure.subtotals import Subtotals
from ...structure.system import System
from ..candidate import Candidate
from ..costs.arithmetic import is_float, total, whole_multiples
from ..costs.costed_system import CostedSystem, rise
from .flow_ties import greatest_tied

_METHOD = "min-cost flow"
_SEGMENTS = 4  # how many steps an arc may move each way in one flow problem
_ALL_SEGMENTS = 20_000  # with no more units than this, one flow problem holds them all


def network_of(part: Part) -> tuple[Network, Subtotals] | None:
    """Return the network of a plain part, and how its arcs give the variables."""
    if isinstance(part.shape, Network):
        return part.shape, part.subtotals
    for form in (Subtotals.none(part.system), part.subtotals):
        if network := as_network(form.system):
            return network, form
    return None


def solve_network(
    network: Network, form: Subtotals, costed: CostedSystem, effort: Effort, *, any_tie: bool = False
) -> Candidate:
    """Minimise a convex cost. Steps halve from the widest range down to 1, where a local optimum is the optimum."""
    network = _confined(network, form, costed.system)
    lower, upper = network.arc_ranges()
    slopes = np.zeros(len(lower), dtype=np.int64 if costed.slopes is None else costed.slopes.dtype)
    if costed.slopes is not None:
        slopes[form.source] = costed.slopes
    slopes = _whole(network, slopes)
    flow = _cheapest(network, np.arange(len(lower)), lower, upper, slopes)
    if costed.slopes is not None:
        flow = flow if any_tie else greatest_tied(network, slopes, flow, form.source, effort)
        return Candidate(form.restore(flow), _METHOD)
    widths = costed.system.upper - costed.system.lower
    segments = magnitude(widths) if exact_sum(widths) <= _ALL_SEGMENTS else _SEGMENTS
    step = 1 << (magnitude(widths) // (segments + 1)).bit_length()
    while step:
        if effort.expired:
            return Candidate(form.restore(flow), _METHOD, costed.gap_at(form.restore(flow)))
        moves = _best_moves(network, form, costed, flow, step, segments)
        moved = flow + moves.astype(flow.dtype) * step
        gain = total(rise(costed.cost, np.arange(len(widths)), form.restore(moved), form.restore(flow)))
        if gain > 0:
            flow = moved
        if gain <= 0 or magnitude(moves[form.source]) < segments:
            step //= 2
    return Candidate(form.restore(flow), _METHOD)


def _confined(network: Network, form: Subtotals, box: System) -> Network:
    """Return the network with the bounds of the variables, and of the rows that stand for subtotals, cut to a box."""
    lower, upper = network.arc_ranges()
    lower[form.source] = np.maximum(lower[form.source], box.lower - form.shift)
    upper[form.source] = np.minimum(upper[form.source], box.upper - form.shift)
    if (lower > upper).any():
        raise NoPoint
    size = len(network.system)
    rows = replace(network.system.rows, lower=lower[size:], upper=upper[size:])
    return replace(network, system=System(lower[:size], upper[:size], rows))


def _best_moves(
    network: Network, form: Subtotals, costed: CostedSystem, flow: Array, step: int, segments: int
) -> Array:
    """Return how many steps each arc moves in the cheapest circulation around ``flow``."""
    lower, upper = network.arc_ranges()
    reach = segments * len(flow)
    down, up = (np.minimum(room // step, reach).astype(np.int64) for room in (flow - lower, upper - flow))
    free = np.setdiff1d(np.arange(len(flow)), form.source)
    behind, ahead = np.minimum(down[form.source], segments), np.minimum(up[form.source], segments)
    variables, places = np.repeat(np.arange(len(behind)), behind + ahead), runs(-behind, behind + ahead)
    starts = form.restore(flow)[variables] + places.astype(flow.dtype) * step
    costs = rise(costed.cost, variables, starts, starts + step)
    arcs, back = np.concatenate([form.source[variables], free]), (places < 0).astype(np.int64)
    least, most = np.concatenate([-back, -down[free]]), np.concatenate([1 - back, up[free]])
    moves = np.zeros(len(flow), dtype=np.int64)
    np.add.at(moves, arcs, _cheapest(network, arcs, least, most, np.append(costs, 0 * free)).astype(np.int64))
    return moves


def _whole(network: Network, costs: Array) -> Array:
    return whole_multiples(costs, 2**56 / (network.nodes + 1))[0] if is_float(costs) else pack(costs)


def _cheapest(network: Network, arcs: Array, lower: Array, upper: Array, costs: Array) -> Array:
    from ...backend.flows import min_cost_flow

    flow = min_cost_flow(network.nodes, network.tails[arcs], network.heads[arcs], lower, upper, _whole(network, costs))
    return flow.astype(lower.dtype)
