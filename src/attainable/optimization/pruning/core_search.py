"""CP-SAT in the background, on the values within a gap of the bound. The gap widens until the best point is proved."""

import collections
import contextlib
import math
import os
import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any

import numpy as np

from ...basics.errors import GaveUp, NoPoint, OutOfTime, OverBudget
from ...basics.integers import Array
from ...structure.effort import WORK_PER_SECOND, Effort
from .core_model import CoreModel, Host
from .incumbent import Incumbent, as_float
from .lagrangian import Bounded

_GROWTH = 4
_TRIAL_WORK = WORK_PER_SECOND
_PROGRAMME_WORK = 4e6
_POLL_SECONDS = 0.02
_PATIENCE = 0.2  # seconds for CP-SAT to stop and hand over its bound
# Presolve takes longer over the Booleans of long tables than the search that it saves.
_LIGHT = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
_LEAN = _LIGHT | {"cp_model_presolve": False, "linearization_level": 2, "num_workers": 1}


class _Settled(Exception):
    """CP-SAT has finished, which ends the search beside it."""


class CoreSearch:
    """Shares one incumbent with a search of ours. ``root`` is asked for only if CP-SAT starts."""

    def __init__(
        self, root: Callable[[], Bounded], incumbent: Incumbent, host: Host | None, options: Any, effort: Effort
    ) -> None:
        self._bounded, self._incumbent, self._host, self._options, self._effort = root, incumbent, host, options, effort
        self._running: Any = None
        self._alone = False
        self._steps = self._until_settled()

    def beside(self, search: Callable[[Effort], None], head_start: float) -> None:
        """Run ``search``, and CP-SAT too once that has done some work, until the incumbent is settled.

        If either gives up, the other goes on. Raises ``NoPoint``, ``OutOfTime`` or ``GaveUp``.
        """
        refusals: list[GaveUp] = []

        def tend() -> None:
            if ours.spent > head_start and not refusals:
                try:
                    next(self._steps, None)
                except GaveUp as refusal:
                    refusals.append(refusal)
            if self._incumbent.settled:
                raise _Settled

        ours = self._effort.watched(tend)
        with contextlib.closing(self._steps):
            try:
                search(ours)
            except OverBudget:
                raise
            except (_Settled, GaveUp):
                pass
            self._alone = True
            if refusals and not self._incumbent.settled:
                raise refusals[0]
            if not self._incumbent.settled:
                for _ in self._steps:
                    if self._incumbent.settled:
                        break
                    self._running.wait(_POLL_SECONDS)
        if not self._incumbent.settled:
            raise OutOfTime

    def _until_settled(self) -> Generator[None, None, None]:
        try:
            yield from self._widening()
        except NoPoint:
            self._incumbent.raise_bound(math.inf)

    def _widening(self) -> Iterator[None]:
        incumbent, effort, root = self._incumbent, self._effort, self._bounded()
        values, count, work, stalled = len(root.best), max(len(root.choices), 32), _TRIAL_WORK, False
        # Straight costs need no Booleans, so a narrow core is no quicker to load than the whole.
        straight = not root.choices.bent.any()
        if values > 3 * len(root.choices) and not straight:
            root = root.under(incumbent.cutoff).sharpened(_PROGRAMME_WORK, effort)
        while True:
            effort.check()
            # The incumbent's own values stay, so that it can be a hint.
            root = root.under(incumbent.cutoff if incumbent.point is None else incumbent.cost)
            incumbent.raise_bound(root.bound)
            if incumbent.settled:
                return
            ceiling = math.inf if straight else root.ceiling(count)
            if ceiling >= as_float(incumbent.cutoff) or 3 * np.count_nonzero(root.best <= ceiling) > len(root.best):
                ceiling = math.inf
                if straight or stalled or 3 * len(root.best) > values:
                    yield from self._solve(root, ceiling, effort, lean=False)
                    continue
            count *= _GROWTH
            if ceiling >= incumbent.bound:
                # A trial may be as hard as the whole, so it gets about as much work as all before it.
                trial = effort.within(effort.left / 2).budgeted(work)
                try:
                    yield from self._solve(root.under(ceiling), ceiling, trial, lean=not stalled)
                except (OutOfTime, OverBudget):
                    work, stalled = 2 * work, True

    def _solve(self, core: Bounded, ceiling: Any, effort: Effort, lean: bool) -> Iterator[None]:
        """Offer the best point of a core, which holds every point of interest that costs less than ``ceiling``.

        It yields while CP-SAT works, and ends early once the other search has made the core out of date.
        ``lean`` asks for one worker and no presolve, which is quickest on an easy model.
        """
        from ...backend import solving
        from ...backend.options import Options

        incumbent, choices = self._incumbent, core.choices
        try:
            model = CoreModel(choices, self._host, incumbent, not lean, effort)
        except NoPoint:
            incumbent.raise_bound(ceiling)
            return
        settings: dict[str, Any] = _LEAN if lean else _LIGHT if model.mostly_tables else {}
        settings = settings | {"stop_after_first_solution": incumbent.any_point}
        # Our search keeps one core, and stands in for CP-SAT's heuristics once it has a point.
        chosen = self._options.workers if isinstance(self._options, Options) else self._options
        if not (self._alone or chosen or self._host) and incumbent.point is not None:
            settings = {"num_workers": max(1, (os.cpu_count() or 1) - 1)} | settings
        points: collections.deque[Array] = collections.deque(maxlen=1)
        bounds: collections.deque[int] = collections.deque(maxlen=1)
        # Each callback makes CP-SAT wait for the interpreter, which our search holds.
        on_bound = bounds.append if self._alone or self._host or incumbent.allowed_loss(1e9) else None
        half, cutoff = core.ceiling((len(core.best) - len(choices)) // 2), incumbent.cutoff
        self._running = running = solving.start(model.model, effort, self._options, points.append, on_bound, **settings)
        try:
            while not (running.done or effort.expired):
                yield
                if incumbent.bound > ceiling or incumbent.cutoff < min(half, cutoff):
                    return
                if points:
                    incumbent.offer(choices, model.picks(points.pop()))
                if bounds:
                    incumbent.raise_bound(min(ceiling, model.cost(bounds.pop())))
                cutoff = incumbent.cutoff
        finally:
            # Presolve can be deaf for a second. The thread is no daemon, so that Python does not exit under CP-SAT.
            threading.Thread(target=running.stop, name="stopping CP-SAT", daemon=False).start()
            if stopped := running.wait(_POLL_SECONDS / 4 if incumbent.settled else _PATIENCE):
                self._learn(model, running.outcome(), ceiling)
            elif points:
                incumbent.offer(choices, model.picks(points.pop()))
        if not incumbent.settled:
            if not stopped:
                raise OutOfTime
            running.outcome().settled()

    def _learn(self, model: CoreModel, outcome: Any, ceiling: Any) -> None:
        incumbent = self._incumbent
        if outcome.found:
            picks = model.picks(outcome.point())
            incumbent.offer(model.choices, picks)
            if np.array_equal(point := model.choices.point(picks), incumbent.point):  # type: ignore[arg-type]
                incumbent.solver = outcome.solver
            if model.cost(objective := model.objective(picks)) <= incumbent.cutoff:
                incumbent.rejected.append(point)
            incumbent.raise_bound(min(ceiling, model.cost(objective if outcome.proved else outcome.bound())))
        elif outcome.proved:
            incumbent.raise_bound(ceiling)
