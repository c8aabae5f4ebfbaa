"""Near-optimal ranges by pushing one variable out and solving again.

The least extra cost of moving a variable by a distance or more grows with that distance, so a few well-aimed trials
find each end. For a convex cost on a plain part, each trial is quick.
"""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.errors import NoPoint, OutOfTime
from ...basics.integers import Array, pack
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import Method
from ...tightening.box import Box
from ...tightening.methods import attainable_box
from ...tightening.propagation import propagate
from ..convex.decomposition import solve_nested
from ..convex.min_cost_flow import Flows, fits_flow
from ..costed_part import CostedPart
from ..costs.arithmetic import total
from ..costs.costed_system import rise
from ..methods import solve_separable
from .near_part import NearPart

_AIMED_TRIALS = 6  # after these, every other trial halves the interval
_SOLVE_WORK = 20_000  # of solving again, before the share of each variable


def _is_quick(case: CostedPart) -> bool:
    return case.plain_convex and (case.forest is not None or fits_flow(case))


def _estimate(near: NearPart) -> float | None:
    case, size = near.case, len(near.point)
    trials = size * math.log2(case.values / size + 2) / 2
    if _is_quick(case):
        return trials * (_SOLVE_WORK + 30 * size)
    return None if case.slopes is not None else trials * 50 * _SOLVE_WORK * (1 + size / 10)


def _run(near_part: NearPart, effort: Effort) -> Box:
    case, optimum, spare = near_part.case, near_part.point, near_part.spare
    box, best = attainable_box(case.system, effort.without_search()), optimum.astype(object)
    ends = {-1: box.lower.astype(object), 1: box.upper.astype(object)}
    seen = {-1: best, 1: best}
    everyone = np.arange(len(best))
    variable = 0
    progress.status(lambda: f"{variable:,} of {len(best):,} ranges proved")
    with contextlib.suppress(OutOfTime):
        for variable in range(len(best)):
            for side in (-1, 1):
                trials: list[tuple[int, Any]] = []
                point = optimum
                while (near := abs(seen[side][variable] - best[variable])) < (
                    far := abs(ends[side][variable] - best[variable])
                ):
                    distance = _next_distance(trials, near, far, spare)
                    value, extra = best[variable] + side * distance, math.inf
                    with contextlib.suppress(NoPoint):
                        point = _pushed(case, variable, value, side, point, effort)
                        extra = total(rise(case.costed.cost, everyone, optimum, point))
                    trials.append((distance, extra))
                    if extra <= spare:
                        seen = {-1: np.minimum(seen[-1], point), 1: np.maximum(seen[1], point)}
                    else:
                        ends[side][variable] = value - side
    return Box(pack(ends[-1]), pack(ends[1]), (ends[-1] == seen[-1]) & (ends[1] == seen[1]), PINNING.name)


PINNING = Method("pinning and solving again", _estimate, _run)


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


def _pushed(case: CostedPart, variable: int, value: int, side: int, previous: Array, effort: Effort) -> Array:
    """Return an optimum among the points that reach this value."""
    effort.check()
    if not _is_quick(case):
        box = case.system.restricted(variable, *sorted((value, side * (case.system.upper.item(variable) + 1))))
        found = solve_separable(replace(case.costed, system=propagate(box.snapped())), effort)
        if found.gap is not None:
            raise OutOfTime
        return found.point
    # The optimum has just that value, and no variable need move further from an earlier one than this one does.
    system, distance = case.system, abs(value - previous.item(variable))
    lower, upper = np.maximum(system.lower, previous - distance), np.minimum(system.upper, previous + distance)
    lower[variable] = upper[variable] = value
    costed = replace(case.costed, system=system.within(lower, upper))
    if case.forest:
        return solve_nested(replace(case.forest, system=costed.system), case.costed.marginals(), effort)
    assert case.network
    return Flows(*case.network, costed, effort, len).solve()
