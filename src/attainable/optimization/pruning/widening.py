"""Keep the values within a gap of the bound, solve what is left, and widen the gap until the best point is proved."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.effort import Effort
from ...model.errors import NoPoint, OutOfTime
from .bounding import Bounded, bounded
from .branching import branch_and_bound
from .choices import Choices
from .incumbent import Incumbent, as_float
from .small_model import SmallModels

_FEW_ROWS = 8
_OWN_SECONDS = 30.0
_PROGRAMME_WORK = 2e8
import os
_G = float(os.environ.get("G", 3))


def settle(choices: Choices, incumbent: Incumbent, models: Callable[[], SmallModels], effort: Effort, *, complete: bool) -> None:
    """Improve the incumbent until it is settled or time is up. ``complete`` tells that the rows are all the constraints."""
    searchable = complete and choices.listed == len(choices)
    try:
        root = bounded(choices, effort)
        incumbent.raise_bound(root.bound)
        if searchable and len(choices.rows) <= _FEW_ROWS:
            with contextlib.suppress(OutOfTime):
                _by_branching(root, incumbent, effort.within(min(_OWN_SECONDS, 0.75 * effort.left)))
        if not incumbent.settled:
            _by_small_models(root, incumbent, models, effort)
        if searchable:
            # Costs that span more digits than CP-SAT holds leave a gap that only the exact search closes.
            _by_branching(root, incumbent, effort)
    except NoPoint:
        incumbent.raise_bound(math.inf)
    except OutOfTime:
        pass


def _ceiling(root: Bounded, count: float) -> float:
    """Return the cost under which about ``count`` values stay, beyond one for each variable."""
    best = root.best[: root.choices.starts[root.choices.listed]]
    place = root.choices.listed + int(count)
    return max(root.bound, float(np.partition(best, place)[place])) if place < len(best) else math.inf


def _by_branching(root: Bounded, incumbent: Incumbent, effort: Effort) -> None:
    count = 32.0
    while not incumbent.settled:
        effort.check()
        ceiling: Any = _ceiling(root, count)
        count *= _G
        if ceiling >= incumbent.cutoff:
            ceiling = incumbent.cutoff
        elif incumbent.whole:
            ceiling = math.floor(ceiling)
        if ceiling >= incumbent.bound:
            if os.environ.get("V"): print("round", count, root.bound, ceiling)
            with contextlib.suppress(NoPoint):
                branch_and_bound(root.under(ceiling).choices, ceiling, incumbent, effort)
            incumbent.exclude(min(ceiling, incumbent.cutoff))


def _by_small_models(root: Bounded, incumbent: Incumbent, models: Callable[[], SmallModels], effort: Effort) -> None:
    started = time.monotonic()
    root = root.under(incumbent.cutoff).sharpened(_PROGRAMME_WORK, effort)
    count = float(max(root.choices.listed, 32))
    while True:
        incumbent.raise_bound(root.bound)
        if incumbent.settled:
            return
        effort.check()
        root = root.under(incumbent.cutoff)
        ceiling = _ceiling(root, count)
        count *= 4
        if 3 * np.count_nonzero(root.best <= ceiling) > len(root.best) or ceiling >= as_float(incumbent.cutoff):
            break
        # A trial may be as hard as the whole, so it gets no more time than all before it.
        trial = effort.within(min(max(1.0, time.monotonic() - started), effort.left / 4))
        with contextlib.suppress(NoPoint, OutOfTime):
            incumbent.raise_bound(min(ceiling, models().solve(root.under(ceiling).choices, incumbent, trial)))
    while not incumbent.settled:
        effort.check()
        incumbent.raise_bound(models().solve(root.choices, incumbent, effort))
        if incumbent.settled:
            return
        # The costs were rounded for CP-SAT. Fewer values allow a finer unit.
        size, root = len(root.best), root.under(incumbent.cutoff)
        if len(root.best) == size:
            return
