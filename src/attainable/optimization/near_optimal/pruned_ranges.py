"""The range of each variable over the points that cost no more than a ceiling."""

import contextlib
import math
from typing import Any

import numpy as np

from ...basics.errors import OutOfTime
from ...basics.integers import pack
from ...structure.effort import Effort
from ...structure.system import System
from ...tightening.box import Box
from ..costs.evaluation import CostTable
from ..pruning.choices import Choices, choices_of
from ..pruning.cpsat_core import SmallModels
from ..pruning.incumbent import Incumbent
from ..pruning.lagrangian import bounded
from ..pruning.optimum import METHOD
from ..pruning.turns import settle

_PROGRAMME_WORK = 1e9


def ranges_within(system: System, table: CostTable, ceiling: Any, effort: Effort) -> Box:
    """Return the range of each variable of the table over the points that cost ``ceiling`` or less."""
    choices, size = choices_of(system, table), len(table.values)
    most = choices.total(choices.most(choices.costs))
    if ceiling >= most + choices.base:
        ceiling = most
    elif choices.whole:
        ceiling = math.floor(ceiling) - choices.base
    root = bounded(choices, effort).under(ceiling)
    ends = _Ends(root.choices, ceiling, SmallModels.of_system(system, size, None), effort)
    with contextlib.suppress(OutOfTime):
        ends.choices = root.sharpened(_PROGRAMME_WORK, effort).under(ceiling).choices
        ends.probe(ends.choices)
        for variable in range(size):
            ends.close(variable, 1)
            ends.close(variable, -1)
    starts = ends.choices.starts
    lower, upper = ends.choices.point(starts[:size]), ends.choices.point(starts[1 : size + 1] - 1)
    return Box(pack(lower), pack(upper), (lower == ends.seen[1]) & (upper == ends.seen[-1]), METHOD)


class _Ends:
    """``seen[1]`` holds each variable's least value in the points found, and ``seen[-1]`` its greatest."""

    def __init__(self, choices: Choices, ceiling: Any, models: SmallModels, effort: Effort) -> None:
        self.choices = choices
        self.seen = {side: np.full(models.size, side * math.inf, dtype=object) for side in (1, -1)}
        self._ceiling, self._models, self._effort = ceiling, models, effort

    def probe(self, choices: Choices) -> bool:
        """Tell whether the choices hold a point under the ceiling."""
        self._effort.check()
        incumbent = Incumbent(choices, self._ceiling)
        settle(choices, incumbent, self._models, self._effort)
        if incumbent.point is None:
            if incumbent.settled:
                return False
            raise OutOfTime
        point = incumbent.point[: self._models.size]
        self.seen = {1: np.minimum(self.seen[1], point), -1: np.maximum(self.seen[-1], point)}
        return True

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
