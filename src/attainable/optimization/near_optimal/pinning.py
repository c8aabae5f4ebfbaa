"""Near-optimal ranges of a convex cost on a plain part, by pinning one variable and solving again.

The least extra cost of moving a variable by a distance is convex in that distance, so its near values form an
interval, and a few well-aimed trials find each end.
"""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...basics.integers import Array, pack
from ...structure.effort import Effort
from ...structure.forest import Forest
from ...structure.parts import Part
from ...tightening.box import Box
from ...tightening.methods import attainable_box
from ..candidate import Candidate
from ..convex.decomposition import solve_nested
from ..convex.min_cost_flow import network_of, solve_network
from ..costs.arithmetic import total
from ..costs.costed_system import CostedSystem, rise
from ..methods import own_forest

_AIMED_TRIALS = 6  # after these, every other trial halves the interval


def pinned_ranges(part: Part, costed: CostedSystem, found: Candidate, spare: Any, effort: Effort) -> Box:
    """Return the ranges within ``spare`` of the optimum. Raises ``LimitError`` if the flow solver cannot be used."""
    box, best = attainable_box(part.system, effort.without_search()), found.point.astype(object)
    ends = {-1: box.lower.astype(object), 1: box.upper.astype(object)}
    seen = {-1: best, 1: best}
    solver = _Pinning(part, costed, effort)
    everyone = np.arange(len(best))
    with contextlib.suppress(OutOfTime):
        for variable in range(len(best)):
            for side in (-1, 1):
                trials: list[tuple[int, Any]] = []
                point = found.point
                while (near := abs(seen[side][variable] - best[variable])) < (
                    far := abs(ends[side][variable] - best[variable])
                ):
                    distance = _next_distance(trials, near, far, spare)
                    value, extra = best[variable] + side * distance, math.inf
                    with contextlib.suppress(NoPoint):
                        point = solver.solve(variable, value, point)
                        extra = total(rise(costed.cost, everyone, found.point, point))
                    trials.append((distance, extra))
                    if extra <= spare:
                        seen = {-1: np.minimum(seen[-1], point), 1: np.maximum(seen[1], point)}
                    else:
                        ends[side][variable] = value - side
    return Box(pack(ends[-1]), pack(ends[1]), (ends[-1] == seen[-1]) & (ends[1] == seen[1]), found.method)


def _next_distance(trials: list[tuple[int, Any]], near: int, far: int, spare: Any) -> int:
    """Return a distance above ``near`` and up to ``far``, aimed by a power law through the last two trials."""
    if not trials:
        return near + 1
    aim = (near + far + 1) // 2
    if 0 < trials[-1][1] < math.inf and (len(trials) < _AIMED_TRIALS or len(trials) % 2):
        with contextlib.suppress(ArithmeticError, ValueError):
            (before, earlier), (distance, extra) = trials[-2:][0], trials[-1]
            power = math.log(extra / earlier) / math.log(distance / before) if len(trials) > 1 and earlier > 0 else 1
            aim = int(distance * (spare / extra) ** (1 / max(power, 1)))
    return min(max(aim, near + 1), far)


class _Pinning:
    """Solves a part again and again without recognising it anew."""

    def __init__(self, part: Part, costed: CostedSystem, effort: Effort) -> None:
        self._costed, self._effort = costed, effort
        self._shape = own_forest(part) or network_of(part)

    def solve(self, variable: int, value: int, previous: Array) -> Array:
        """Return an optimum with this value. No variable need move further from an earlier one than the pinned does."""
        self._effort.check()
        system, distance = self._costed.system, abs(value - previous.item(variable))
        lower, upper = np.maximum(system.lower, previous - distance), np.minimum(system.upper, previous + distance)
        lower[variable] = upper[variable] = value
        costed = replace(self._costed, system=system.within(lower, upper))
        if isinstance(self._shape, Forest):
            return solve_nested(replace(self._shape, system=costed.system), self._costed.marginals())
        if self._shape is None:
            raise LimitError("the rows are too many to be arranged as a network")
        network, form = self._shape
        found = solve_network(network, form, costed, self._effort, any_tie=True)
        if found.gap is not None:
            raise OutOfTime
        return found.point
