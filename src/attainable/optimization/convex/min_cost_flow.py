"""Linear and convex costs on tables and other networks, by min-cost flow."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import NoPoint, OutOfTime
from ...basics.integers import Array, exact_sum, magnitude, runs
from ...structure.effort import Effort
from ...structure.network import Network
from ...structure.planner import LINEAR, Method
from ...structure.subtotals import Subtotals
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.arithmetic import allowance, total
from ..costs.costed_system import CostedSystem, rise
from ..costs.rounding import tolerance
from .circulation import Arcs, cheapest_circulation, greatest_tied

_NAME = "min-cost flow"
_SEGMENTS = 4  # how many steps an arc may move each way in one flow problem
_ALL_SEGMENTS = 20_000  # with no more units than this, one flow problem holds them all
_ERRORS = 64  # the tolerance must cover the rounding at every size of step


def fits_flow(case: CostedPart) -> bool:
    if not case.plain_convex or not case.network:
        return False
    return exact_sum(np.abs(np.concatenate(case.network[0].arc_ranges()))) <= limits.SOLVER_MAGNITUDE


def _run(case: CostedPart, effort: Effort) -> Candidate:
    assert case.network
    flows = Flows(*case.network, case.costed, effort, lambda point: case.offer(point, _NAME))
    return Candidate(flows.solve(break_ties=True), _NAME)


MIN_COST_FLOW = Method(_NAME, lambda case: LINEAR if fits_flow(case) else None, _run)


class Flows:
    """The flows of a network within the box of a convex cost. ``offer`` gets the points on the way to the optimum."""

    def __init__(
        self, network: Network, form: Subtotals, costed: CostedSystem, effort: Effort, offer: Callable[[Array], Any]
    ) -> None:
        self._form, self._costed, self._effort, self._offer = form, costed, effort, offer
        lower, upper = (ends.astype(np.int64) for ends in network.arc_ranges())
        lower[form.source] = np.maximum(lower[form.source], costed.system.lower - form.shift)
        upper[form.source] = np.minimum(upper[form.source], costed.system.upper - form.shift)
        if (lower > upper).any():
            raise NoPoint
        self._arcs = Arcs(network.nodes, network.tails, network.heads, lower, upper)

    def solve(self, *, break_ties: bool = False) -> Array:
        slopes = self._costed.slopes
        return self._point(self._convex() if slopes is None else self._linear(slopes, break_ties))

    def _point(self, flow: Array) -> Array:
        return self._form.restore(flow).astype(self._costed.system.lower.dtype, copy=False)

    def _terms(self, flow: Array) -> Array:
        return self._costed.terms(self._point(flow))

    def _excused(self, flow: Array) -> Any:
        return (excess := tolerance(self._terms(flow))) and excess / _ERRORS

    def _linear(self, slopes: Array, break_ties: bool) -> Array:
        costs = np.zeros(len(self._arcs.lower), dtype=slopes.dtype)
        costs[self._form.source] = slopes
        found = cheapest_circulation(
            self._arcs, costs, self._excused, self._effort, lambda flow: self._offer(self._point(flow))
        )
        if break_ties:
            with contextlib.suppress(OutOfTime):
                greatest, terms = greatest_tied(found, costs, self._form.source, self._effort), self._terms(found.flow)
                if total(self._terms(greatest)) <= total(terms) + allowance(terms, 0):
                    return greatest
        return found.flow

    def _convex(self) -> Array:
        """Steps halve from the widest range down to 1, where a local optimum is the optimum."""
        flow = cheapest_circulation(self._arcs, 0 * self._arcs.lower, self._excused, self._effort).flow
        widths = self._costed.system.upper - self._costed.system.lower
        segments = magnitude(widths) if exact_sum(widths) <= _ALL_SEGMENTS else _SEGMENTS
        step = 1 << (magnitude(widths) // (segments + 1)).bit_length()
        while step:
            self._offer(self._point(flow))
            self._effort.check()
            moves = self._best_moves(flow, step, segments)
            moved = flow + moves * step
            gain = total(rise(self._costed.cost, np.arange(len(widths)), self._point(moved), self._point(flow)))
            if gain > 0:
                flow = moved
            if gain <= 0 or magnitude(moves[self._form.source]) < segments:
                step //= 2
        return flow

    def _best_moves(self, flow: Array, step: int, segments: int) -> Array:
        """Return how many steps each arc moves in the cheapest circulation around ``flow``."""
        arcs, source = self._arcs, self._form.source
        down, up = (np.minimum(room // step, segments * len(flow)) for room in (flow - arcs.lower, arcs.upper - flow))
        free = np.setdiff1d(np.arange(len(flow)), source)
        behind, ahead = np.minimum(down[source], segments), np.minimum(up[source], segments)
        variables, places = np.repeat(np.arange(len(behind)), behind + ahead), runs(-behind, behind + ahead)
        starts = self._point(flow)[variables] + places * step
        costs = np.append(rise(self._costed.cost, variables, starts, starts + step), 0 * free)
        copied, back = np.concatenate([source[variables], free]), (places < 0).astype(np.int64)
        least, most = np.concatenate([-back, -down[free]]), np.concatenate([1 - back, up[free]])
        copies = replace(arcs, tails=arcs.tails[copied], heads=arcs.heads[copied], lower=least, upper=most)

        def moves(on_copies: Array) -> Array:
            result = np.zeros(len(flow), dtype=np.int64)
            np.add.at(result, copied, on_copies)
            return result

        found = cheapest_circulation(copies, costs, lambda own: self._excused(flow + moves(own) * step), self._effort)
        return moves(found.flow)
