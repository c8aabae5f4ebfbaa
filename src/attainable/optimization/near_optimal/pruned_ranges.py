"""The range of each variable over the points that cost no more than a ceiling."""

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...basics.errors import OutOfTime
from ...basics.integers import Array, pack
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import Method
from ...structure.rows import Rows
from ...tightening.box import Box
from ...tightening.methods import attainable_box
from ..costs.arithmetic import products, total
from ..costs.rounding import OBJECTIVE_ROOM, affordable, rounded_slopes, tolerance
from ..pruning.choices import Choices, choices_of
from ..pruning.incumbent import Incumbent
from ..pruning.lagrangian import bounded
from ..pruning.methods import PRUNING, pruning_work
from ..pruning.searches.methods import settle
from .near_part import NearPart

_PROGRAMME_WORK = 2e7
_PROBE_WORK = 200_000


def _capped(near: NearPart, effort: Effort) -> Box:
    """Return the bounds under one more row, which caps a linear cost. Rounded slopes need a cap on either side."""
    system, slopes, point = near.case.system, near.case.slopes, near.point
    assert slopes is not None
    system = system.within(*map(pack, affordable(slopes, system.lower, system.upper, point, near.spare))).snapped()
    rounding = rounded_slopes(slopes, system.lower, system.upper)
    gain = rounding.misjudged(point, system.lower, system.upper)
    loss = replace(rounding, errors=-rounding.errors).misjudged(point, system.lower, system.upper)

    def within(spare: Any) -> Box:
        most = total(products(rounding.whole, point)) + int(min(spare // rounding.unit, 16 * OBJECTIVE_ROOM))
        cap = Rows.of([(dict(enumerate(rounding.whole.tolist())), -math.inf, most)])
        return attainable_box(replace(system, rows=system.rows + cap), effort)

    outer = within(near.spare + gain)
    if gain + loss <= tolerance(near.case.costed.terms(point)) / 1000:
        return outer
    inner = within(near.spare - loss) if near.spare >= loss else Box.attained(point, point, "")
    return replace(outer, exact=inner.exact & (inner.lower == outer.lower) & (inner.upper == outer.upper))


def _pruned(near: NearPart, effort: Effort) -> Box:
    choices = choices_of(near.case.system, near.case.table, effort)
    ceiling = choices.own_cost(near.ceiling)
    root = bounded(choices, effort).under(ceiling)
    ends = _Ends(root.choices, near.point, ceiling, effort)
    with contextlib.suppress(OutOfTime):
        ends.choices = root.sharpened(_PROGRAMME_WORK, effort).under(ceiling).choices
        for variable in range(len(choices)):
            progress.status(partial("{:,} of {:,} ranges proved".format, variable, len(choices)))
            ends.close(variable, 1)
            ends.close(variable, -1)
    lower, upper = ends.choices.point(ends.choices.starts[:-1]), ends.choices.point(ends.choices.starts[1:] - 1)
    return Box(lower, upper, (lower == ends.seen[1]) & (upper == ends.seen[-1]), PRUNING)


class _Ends:
    """``seen[1]`` holds each variable's least value in the points found, and ``seen[-1]`` its greatest."""

    def __init__(self, choices: Choices, point: Array, ceiling: Any, effort: Effort) -> None:
        self.choices, self.seen = choices, {1: point, -1: point}
        self._ceiling, self._effort = ceiling, effort

    def probe(self, choices: Choices) -> bool:
        """Tell whether the choices hold a point under the ceiling."""
        self._effort.check()
        incumbent = Incumbent(choices, ceiling=self._ceiling)
        settle(choices, incumbent, None, self._effort)
        if (point := incumbent.point) is not None:
            self.seen = {1: np.minimum(self.seen[1], point), -1: np.maximum(self.seen[-1], point)}
        return point is not None

    def close(self, variable: int, side: int) -> None:
        """Drop values from one end, in steps that double, until the end is a value that was seen."""
        stride = 1
        while True:
            choices = self.choices
            values = choices.values[choices.entries(variable)][::side]
            unseen = values[side * values < side * (self.seen[side][variable] - choices.origin.item(variable))]
            if not len(unseen):
                return
            cut = unseen[min(stride - 1, (len(unseen) - 1) // 2)]
            outer = (choices.owners == variable) & (side * choices.values <= side * cut)
            if not self.probe(choices.keep(outer | (choices.owners != variable))):
                self.choices = choices.keep(~outer)
            stride *= 2


METHODS: list[Method[NearPart, Box]] = [
    Method(PRUNING, lambda near: (work := pruning_work(near.case)) and work + _PROBE_WORK * len(near.point), _pruned),
    Method(
        "cap on the cost", lambda near: None if near.case.slopes is None else _PROBE_WORK * len(near.point), _capped
    ),
]
