"""The search for ranges as a whole: a first solution, then the open ends in turns, here or on an executor."""

import concurrent.futures
import functools
import itertools
import math
import os
import platform
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...basics.errors import InputError, NoPoint
from ...basics.integers import Array
from ...model import inputs
from ...structure import progress
from ...structure.effort import Effort
from ..box import Box, ends_proved
from .end_search import Ends, EndSearch
from .probing import SOLVE_WORK, paid_solve

if TYPE_CHECKING:
    from ...backend.options import Options
    from ...backend.ortools_types import CpModel

_TASK_SECONDS = 0.3  # after which a task hands in its witnesses, and starts on no further end
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2  # for the workers to hand in what they had at the deadline


@dataclass(frozen=True)
class Solvers:
    """How and where CP-SAT runs."""

    options: "Options | None" = None
    executor: concurrent.futures.Executor | None = None


HERE = Solvers()


def read_executor(executor: Any) -> concurrent.futures.Executor | None:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor()  # a Dask client, whose own futures are not those of concurrent.futures
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {inputs.shown(executor)}")
    return executor


class RangeSearch:
    """The ranges of some distinct variables of a model without an objective, from valid bounds on."""

    def __init__(self, model: "CpModel", indices: Array, lower: Array, upper: Array, solvers: Solvers = HERE) -> None:
        from ...backend.options import Options

        self._model, self._indices, self._executor = model, indices, solvers.executor
        self._options = solvers.options or Options()
        valid = np.array([lower, upper], dtype=np.int64)
        self._ends, self._feasible = Ends(valid, valid[::-1].copy()), False

    @property
    def box(self) -> Box:
        return self._ends.box() if self._feasible else Box.unproved(self._ends.valid[0], self._ends.valid[1])

    def see(self, values: Array) -> None:
        """Take the values that a solution gives the variables."""
        self._ends.see(values, values)
        self._feasible = True

    def run(self, effort: Effort, walk: Callable[[Array], Iterable[Array]] = lambda point: ()) -> Box:
        """Search until every end is proved or time is up. After ``OverBudget`` it can be run again.

        ``walk`` turns one solution into more.
        """
        ends = self._ends
        progress.status(lambda: ends_proved(~ends.open & self._feasible))
        if not self._feasible:
            start = paid_solve(self._model, effort, self._options)
            if not start.found:
                if start.proved:
                    raise NoPoint
                return self.box
            first = start.point()[self._indices]
            for values in itertools.chain([first], walk(first)):
                self.see(values)
        if self._executor is not None and ends.open.any():
            self._share_out(self._executor, effort)
            return self.box
        search, turn = EndSearch(self._model, self._indices, ends, self._options), 0
        while ends.open.any() and not effort.expired:
            search.take_turn(ends.open, turn, effort)
            turn += 1
        return self.box

    def _share_out(self, executor: concurrent.futures.Executor, effort: Effort) -> None:
        """Give out the open ends in short tasks, each with all that is known when it is submitted.

        An executor does not tell its size. Only a few tasks more than the workers that have answered are kept in
        flight, since one that waits in a queue misses the witnesses found meanwhile.
        """
        from ...backend.model_files import serialize_model

        ends, options = self._ends, replace(self._options, workers=self._options.workers or 1)
        job = _Job(serialize_model(self._model, False), self._indices, ends.valid.copy(), options)
        turns, busy = np.zeros(ends.valid.shape, dtype=int), np.zeros(ends.valid.shape, dtype=bool)
        running: dict[concurrent.futures.Future[tuple[Ends, Array, object]], Array] = {}
        workers: set[object] = set()
        seeds, last = itertools.count(), Effort(effort.left + _GRACE_SECONDS)
        try:
            while ends.open.any() and not last.expired:
                window = max(len(workers) * 3 // 2, len(workers) + 1, 2)
                while len(running) < window and not effort.expired and (free := ends.open & ~busy).any():
                    turn = int(turns[free].min())
                    due = np.flatnonzero(free & (turns == turn))
                    chosen = np.zeros_like(busy)
                    chosen.flat[due[: math.ceil(len(due) / window)]] = True
                    task = executor.submit(job.run, ends.copy(), chosen, turn, time.time() + effort.left, next(seeds))
                    running[task], busy = chosen, busy | chosen
                if not running:
                    break
                for task in concurrent.futures.wait(running, _POLL_SECONDS, concurrent.futures.FIRST_COMPLETED).done:
                    (found, left, worker), chosen = task.result(), running.pop(task)
                    ends.merge(found)
                    workers.add(worker)
                    turns, busy = turns + (chosen & ~left), busy & ~chosen
                    if not effort.expired:
                        effort.charge(SOLVE_WORK * int((chosen & ~left).sum()))
        finally:
            for task in running:
                task.cancel()


@dataclass(frozen=True)
class _Job:
    """What all the tasks of one search share. A task has no state, so an executor may run it again."""

    model: bytes
    indices: Array
    declared: Array
    options: "Options"

    def run(self, ends: Ends, chosen: Array, turn: int, deadline: float, seed: int) -> tuple[Ends, Array, object]:
        """Return what is known after a short while, the chosen ends that were not reached, and who did the work."""
        ends = ends.copy()  # an executor may hand over arrays that cannot be written
        search = EndSearch(_parsed(self.model).clone(), self.indices, ends, self.options, seed)
        search.restrict(self.declared)
        left = search.take_turn(chosen, turn, Effort(max(0.0, deadline - time.time())), Effort(_TASK_SECONDS))
        return ends, left, (platform.node(), os.getpid(), threading.get_ident())


@functools.lru_cache(maxsize=1)
def _parsed(model: bytes) -> "CpModel":
    from ...backend.model_files import parse_model

    return parse_model(model, False)  # type: ignore[no-any-return, unused-ignore]
