"""The questions that pruning answers: the best point, and the ranges of the points under a ceiling."""

import contextlib
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.effort import Effort
from ...model.errors import NoPoint, OutOfTime
from ...model.integers import Array, pack
from ...model.system import System
from ...tightening.box import Box
from ..costs import CostTable
from .bounding import bounded
from .choices import Choices, choices_of
from .incumbent import Incumbent
from .small_model import SmallModels
from .widening import settle

METHOD = "pruning by cost"
_SPARE_VALUES = 100_000
_PROGRAMME_WORK = 1e9


@dataclass(frozen=True)
class Pruned:
    """A feasible point, which covers the variables of the table, and a cost that no point gets under."""

    point: Array
    bound: Any
    optimal: bool
    solver: Any = None


def solve_by_pruning(system: System, table: CostTable, effort: Effort, workers: int | None = None) -> Pruned:
    """Minimise the table's cost over a finite, snapped system. Raises ``NoPoint`` or ``OutOfTime``."""
    choices = choices_of(system, table, _SPARE_VALUES)
    incumbent = Incumbent(choices)
    settle(choices, incumbent, _models_of(system, choices, workers), effort, complete=True)
    return _result(choices, incumbent, len(table.values))


def solve_model_by_pruning(model: Any, indices: list[int], relaxation: System, table: CostTable, effort: Effort, workers: int | None) -> Pruned:
    """Minimise over a CP-SAT model with no objective, whose variables ``indices`` come first in the relaxation."""
    choices = choices_of(relaxation, table, -1)
    incumbent = Incumbent(choices)
    settle(choices, incumbent, lambda: SmallModels(model, indices, workers), effort, complete=False)
    return _result(choices, incumbent, len(indices))


def _models_of(system: System, choices: Choices, workers: int | None) -> Callable[[], SmallModels]:
    @functools.cache
    def models() -> SmallModels:
        from ...backend import solving

        model = solving.new_model()
        variables = solving.add_system(model, system.computable())
        return SmallModels(model, [variable.index for variable in variables[: choices.listed]], workers)

    return models


def _result(choices: Choices, incumbent: Incumbent, size: int) -> Pruned:
    if incumbent.point is None:
        raise NoPoint if incumbent.settled else OutOfTime
    bound = incumbent.cost if incumbent.settled else incumbent.bound
    return Pruned(incumbent.point[:size], choices.base + bound, incumbent.settled, incumbent.solver)


def ranges_within(system: System, table: CostTable, ceiling: Any, effort: Effort) -> Box:
    """Return the range of each variable of the table over the points that cost ``ceiling`` or less."""
    choices = choices_of(system, table, _SPARE_VALUES)
    most = choices.total(choices.most(choices.costs))
    ceiling = most if ceiling >= most + choices.base else math.floor(ceiling) - choices.base if choices.whole else ceiling
    size = len(table.values)
    root = bounded(choices, effort).under(ceiling)
    ends = _Ends(root.choices, ceiling, _models_of(system, choices, None), effort)
    with contextlib.suppress(OutOfTime):
        ends.choices = root.sharpened(_PROGRAMME_WORK, effort).under(ceiling).choices
        ends.probe(ends.choices)
        for variable in range(size):
            ends.close(variable, 1)
            ends.close(variable, -1)
    lower, upper = ends.choices.point(ends.choices.starts[:size]), ends.choices.point(ends.choices.starts[1 : size + 1] - 1)
    return Box(pack(lower), pack(upper), (lower == ends.seen[1][:size]) & (upper == ends.seen[-1][:size]), METHOD)


class _Ends:
    """``seen[1]`` holds each variable's least value in the points found, and ``seen[-1]`` its greatest."""

    def __init__(self, choices: Choices, ceiling: Any, models: Callable[[], SmallModels], effort: Effort) -> None:
        self.choices = choices
        self.seen = {side: np.full(choices.listed, side * math.inf, dtype=object) for side in (1, -1)}
        self._ceiling, self._models, self._effort = ceiling, models, effort

    def probe(self, choices: Choices) -> bool | None:
        """Tell whether the choices hold a point under the ceiling; None if rounding leaves that open."""
        self._effort.check()
        incumbent = Incumbent(choices, self._ceiling)
        settle(choices, incumbent, self._models, self._effort, complete=True)
        if incumbent.point is None:
            return False if incumbent.settled else None
        self.seen = {1: np.minimum(self.seen[1], incumbent.point), -1: np.maximum(self.seen[-1], incumbent.point)}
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
            found = self.probe(choices.keep(outer | (choices.owners != variable)))
            if found is None:
                return
            if not found:
                self.choices = choices.keep(~outer)
            stride *= 2
