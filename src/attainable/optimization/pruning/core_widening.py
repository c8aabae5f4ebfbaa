"""Let CP-SAT solve the values within a gap of the bound, and widen the gap until the best point is proved."""

import math
import time

import numpy as np

from ...basics.errors import OutOfTime
from ...structure.effort import Effort
from .cpsat_core import SmallModels
from .incumbent import Incumbent, as_float
from .lagrangian import Bounded

_GROWTH = 4
_TRIAL_SECONDS = 2.0
_PROGRAMME_WORK = 2e8


class Widening:
    """A search that can be resumed: it remembers how wide a gap it has tried."""

    def __init__(self, root: Bounded, incumbent: Incumbent, models: SmallModels) -> None:
        self._root, self._incumbent, self._models = root, incumbent, models
        self._count = max(models.size, 32)
        self._values = len(root.best)
        self._sharp = self._stalled = False

    def advance(self, effort: Effort) -> None:
        """Search until the incumbent is settled. Raises ``NoPoint`` or ``OutOfTime``."""
        incumbent, started = self._incumbent, time.monotonic()
        while self._pruned(effort):
            root = self._root
            ceiling = root.ceiling(self._count)
            if ceiling >= as_float(incumbent.cutoff) or 3 * np.count_nonzero(root.best <= ceiling) > len(root.best):
                ceiling = math.inf
                if self._stalled or 3 * len(root.best) > self._values:
                    self._models.solve(root.choices, ceiling, incumbent, effort)
                    continue  # which happens only if costs were rounded for CP-SAT
            # A trial may be as hard as the whole, so it gets no more time than all before it.
            trial = effort.within(min(max(_TRIAL_SECONDS, time.monotonic() - started), effort.left / 2))
            try:
                self._models.solve(root.under(ceiling).choices, ceiling, incumbent, trial, lean=not self._stalled)
            except OutOfTime:
                self._stalled |= effort.left > _TRIAL_SECONDS / 2
            self._count *= _GROWTH

    def _pruned(self, effort: Effort) -> bool:
        """Drop the values that the incumbent rules out, and tell whether a search is still needed."""
        if self._incumbent.settled:
            return False
        effort.check()
        self._root = self._root.under(self._incumbent.cutoff)
        if not self._sharp:
            self._root = self._root.sharpened(_PROGRAMME_WORK, effort).under(self._incumbent.cutoff)
            self._sharp = True
        self._incumbent.raise_bound(self._root.bound)
        return not self._incumbent.settled
