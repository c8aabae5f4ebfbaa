"""The distinct values that some variables take in a model's solutions, streamed from CP-SAT."""

import math
import struct
import threading
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..basics.integers import Array, magnitude
from ..structure.effort import WORK_PER_SECOND, Effort
from .building import weighted_sum
from .editing import variables_at
from .options import Options
from .ortools_types import CpModel
from .solving import Running, Verdict

_SOLUTION_WORK = 400  # and a unit for each variable; CP-SAT's deterministic time leaves this out
_CONSTRAINT_WORK = 20
_REPEATS_PER_POINT, _FREE_REPEATS = 4, 100
_KEY_RANGE = 2**52
_POLL_SECONDS = 0.05
_SILENT_POLLS = 3
_LEAN_WORK, _LEAN_SOLUTION_WORK = 1_000_000, 30_000


class SolutionStream:
    """A search that runs only while it is asked to. ``model`` has no objective, and is the stream's to change.

    It begins as CP-SAT's own enumeration. Where that mostly repeats points, sweeps take over. A sweep forbids the
    points seen, and meets the others in lexicographic order, as the improving solutions of an objective that numbers
    them. Only a search that enumerated to its end, or that proved no point to be left, finishes the stream.

    Where solutions are many, CP-SAT lists them up to 40 times faster without its linear relaxation. Where they are few
    it may need that badly, so a search in which they come slowly begins again with it.
    """

    def __init__(
        self, model: CpModel, indices: Sequence[int], lower: Array, upper: Array, effort: Effort, options: Options
    ) -> None:
        self._model, self._indices, self._effort, self._options = model, indices, effort, options
        self._widths = (upper.astype(object) - lower + 1).tolist()
        self._lower = lower.tolist()
        self._taken = _Collector(indices, np.min_scalar_type(-magnitude(lower, upper) - 1), len(model.proto.variables))
        self._running: Running | None = None
        self._stopping: Any = None
        self._polls, self._idle, self._is_paused = 0, 0.0, False
        self._is_lean = "linearization_level:" not in options.parameters
        self.work, self.finished = 0.0, False

    def __len__(self) -> int:
        return len(self._taken.seen)

    def seen(self) -> Array:
        """Return the points so far, in an order that does not depend on the search."""
        return self._taken.block(sorted(self._taken.seen))

    def advance(self, work: float) -> Array:
        """Search for about so much more work, or for a moment, and return the new points. Raises ``OutOfTime``."""
        taken = self._taken
        if self._is_paused or not self._running:
            self._is_paused, self._polls = False, 0
            taken.resume(work, self._running is not None)
        running, solutions = self._running or self._begin(), taken.solutions
        if taken.paused.wait(_POLL_SECONDS):
            self._is_paused, self.work = not running.done, taken.work + self._idle
        else:
            self._polls = self._polls + 1 if taken.solutions == solutions else 0
            if self._polls > _SILENT_POLLS:
                # A search that finds nothing reports no work, so only then does the clock stand in for it.
                self._idle += _POLL_SECONDS * WORK_PER_SECOND
                self.work += _POLL_SECONDS * WORK_PER_SECOND
        if running.done and taken.paused.is_set():
            self._end(running)
        elif self._effort.expired:
            self.close()
            self._effort.check()
        elif self._is_lean and self.work - taken.setup > _LEAN_WORK + _LEAN_SOLUTION_WORK * taken.solutions:
            self.close()
            self._running, self._is_lean = None, False
        count = len(taken.fresh)
        fresh, taken.fresh[:count] = taken.fresh[:count], []
        return taken.block(fresh)

    def close(self) -> None:
        if self._stopping:
            self._stopping()

    def _begin(self) -> Running:
        taken, model = self._taken, self._model
        settings: dict[str, object] = {"num_workers": 1, "enumerate_all_solutions": not taken.sweeping}
        if taken.sweeping:
            model = self._sweep()
            settings.update(search_branching=cp_model.FIXED_SEARCH, keep_all_feasible_solutions_in_presolve=True)
            settings.update(cp_model_probing_level=0, symmetry_level=0)
        if self._is_lean:
            settings.update(linearization_level=0)
        taken.begin(_CONSTRAINT_WORK * (len(model.proto.constraints) + len(self) * len(self._indices)))
        self._running = Running(model, Effort(self._effort.left), self._options, None, None, settings, taken.take)
        self._stopping = weakref.finalize(self, _stop, taken, self._running)  # which also runs when Python exits
        return self._running.begun(taken.paused.set)

    def _sweep(self) -> CpModel:
        model = self._model.clone()
        variables = variables_at(model, self._indices)
        model.add_forbidden_assignments(variables, self.seen().tolist())
        model.add_decision_strategy(variables, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
        # Where the numbers would be too large, they tell only the last variables apart, and it takes more sweeps.
        weights: list[int] = []
        place = 1
        for width, least in zip(self._widths[::-1], self._lower[::-1], strict=True):
            if place * (width + abs(least)) > _KEY_RANGE and weights:
                break
            weights.append(place)
            place *= width
        model.maximize(weighted_sum(variables[::-1][: len(weights)], weights))
        return model

    def _end(self, running: Running) -> None:
        taken, self._running = self._taken, None
        self._stopping.detach()
        outcome = running.outcome()
        if taken.repeating and not taken.sweeping:
            taken.sweeping = bool(self._indices)
            self.finished = not self._indices
        else:
            self.finished = outcome.settled().verdict is Verdict.INFEASIBLE or not taken.sweeping


class _Collector:
    """What CP-SAT's thread shares with the stream. It holds no reference to the stream, so that one can be dropped."""

    def __init__(self, indices: Sequence[int], dtype: np.dtype[Any], size: int) -> None:
        self._indices, self._dtype, self._each = indices, dtype, _SOLUTION_WORK + size
        self._pack = struct.Struct(f"{len(indices)}{dtype.char}").pack
        self.seen: set[bytes] = set()
        self.fresh: list[bytes] = []
        self.work = self.setup = self._allowance = self._solver_work = 0.0
        self.solutions = 0
        self.sweeping = self.repeating = False
        self.paused, self._resumed = threading.Event(), threading.Semaphore(0)

    def block(self, points: list[bytes]) -> Array:
        return np.frombuffer(b"".join(points), self._dtype).reshape(len(points), len(self._indices))

    def begin(self, work: float) -> None:
        self.work, self.setup, self._solver_work = self.work + work, self.setup + work, 0.0
        # What ended the last search must not reach this one.
        self.paused, self._resumed = threading.Event(), threading.Semaphore(0)

    def resume(self, work: float, is_waiting: bool) -> None:
        self._allowance = self.work + work
        self.paused.clear()
        if is_waiting:
            self._resumed.release()

    def take(self, solution: Any) -> None:
        if (point := self._pack(*map(solution.SolutionIntegerValue, self._indices))) not in self.seen:
            self.seen.add(point)
            self.fresh.append(point)
        self.solutions += 1
        solver_work = solution.DeterministicTime() * WORK_PER_SECOND
        self.work += self._each + solver_work - self._solver_work
        self._solver_work = solver_work
        if not self.sweeping and self.solutions > _REPEATS_PER_POINT * len(self.seen) + _FREE_REPEATS:
            self.repeating = True
            solution.stop_search()
        elif self.work >= self._allowance:
            self.paused.set()
            self._resumed.acquire()


def _stop(taken: _Collector, running: Running) -> None:
    taken.resume(math.inf, True)
    running.stop()
