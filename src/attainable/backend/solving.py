"""Every CP-SAT solve: within an effort, guarded against the faults of ortools, and so that Ctrl-C works."""

import enum
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from google.protobuf import text_format
from ortools.sat.python import cp_model

from ..basics.errors import NoPoint, OutOfTime, OverBudget
from ..basics.integers import Array
from ..structure.effort import WORK_PER_SECOND, Effort
from .guards import guarded
from .model_files import is_message, refusal, why_invalid
from .options import Options
from .ortools_types import CpModel, CpSolver

_POLL_SECONDS = 0.1
_STOP_SECONDS = 0.001


class Verdict(enum.Enum):
    OPTIMAL = enum.auto()
    FEASIBLE = enum.auto()
    INFEASIBLE = enum.auto()
    UNKNOWN = enum.auto()


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. ``size`` is the model's number of variables; ``over_budget`` tells that work ran out."""

    verdict: Verdict
    solver: CpSolver
    size: int
    over_budget: bool = False

    @property
    def found(self) -> bool:
        return self.verdict in (Verdict.OPTIMAL, Verdict.FEASIBLE)

    @property
    def proved(self) -> bool:
        return self.verdict in (Verdict.OPTIMAL, Verdict.INFEASIBLE)

    def required(self) -> Self:
        """Return the outcome if it has a point; else raise ``NoPoint``, ``OverBudget`` or ``OutOfTime``."""
        if self.verdict is Verdict.INFEASIBLE:
            raise NoPoint
        return self if self.found else self.settled()

    def settled(self) -> Self:
        """Return the outcome if it is a proof; else raise ``OverBudget`` or ``OutOfTime``."""
        if not self.proved:
            raise OverBudget if self.over_budget else OutOfTime
        return self

    def point(self) -> Array:
        """Return the value of every variable of the model, by index."""
        return _point(self.solver.response_proto, self.size)

    def bound(self) -> int:
        """Return a lower bound on an integer objective that is minimised. Only for an outcome that has a point."""
        return _whole_bound(self.solver.best_objective_bound)


def _point(response: Any, size: int) -> Array:
    return np.fromiter(response.solution, np.int64, size)


def _whole_bound(reported: float) -> int:
    """CP-SAT reports a bound as a float, which may have been rounded up."""
    return math.floor(reported) - int(abs(reported)) // 2**52


def solve(
    model: CpModel,
    effort: Effort | float = math.inf,
    options: Options | int | None = None,
    on_point: Callable[[Array], None] | None = None,
    on_bound: Callable[[int], None] | None = None,
    **settings: object,
) -> Outcome:
    """Solve with no optimality gap, until the effort's deadline or the end of its budget, and pay for the work.

    ``options`` are the user's, or just a number of workers; ``settings`` are further parameters, which override them.
    ``on_point`` gets each solution, and ``on_bound`` each lower bound on an integer objective, on CP-SAT's threads.
    Numbers that are too large for CP-SAT raise ``GaveUp``, and any other invalid model or parameter ``InputError``.
    """
    running = Running(model, effort, options, on_point, on_bound, settings)
    if running.is_brief():
        running.run()
        return running.outcome()
    with running.begun():
        return running.outcome()


def start(
    model: CpModel,
    effort: Effort | float = math.inf,
    options: Options | int | None = None,
    on_point: Callable[[Array], None] | None = None,
    on_bound: Callable[[int], None] | None = None,
    **settings: object,
) -> "Running":
    """Begin ``solve`` in the background. Leaving the result's ``with`` block stops it; the model must not change."""
    return Running(model, effort, options, on_point, on_bound, settings).begun()


class Running:
    """A solve on a thread of its own. Python delivers Ctrl-C only to a main thread that is not in C++.

    ``on_solution``, in place of ``on_point``, gets CP-SAT's own callback object.
    """

    def __init__(
        self,
        model: CpModel,
        effort: Effort | float,
        options: Options | int | None,
        on_point: Callable[[Array], None] | None,
        on_bound: Callable[[int], None] | None,
        settings: dict[str, object],
        on_solution: Callable[[Any], None] | None = None,
    ) -> None:
        self._effort = effort if isinstance(effort, Effort) else Effort(effort)
        self._size = len(model.proto.variables)
        self._solver = _solver(self._effort, options if isinstance(options, Options) else Options(options), settings)
        self._model, guards = guarded(model, self._solver.parameters.cp_model_presolve)
        for name, value in guards.items():
            setattr(self._solver.parameters, name, value)
        if on_point:
            size = self._size
            on_solution = lambda solution: on_point(_point(solution.response_proto, size))  # noqa: E731
        self._listener = on_solution and _Listener(self._caught(on_solution))
        if on_bound:
            self._solver.best_bound_callback = self._caught(lambda b: math.isfinite(b) and on_bound(_whole_bound(b)))
        self._finished = threading.Event()
        self._on_end: Callable[[], object] = bool
        self._status: Any = None
        self._error: BaseException | None = None
        self._outcome: Outcome | None = None

    def is_brief(self) -> bool:
        """Tell whether the solve ends too soon for Ctrl-C to matter, so that it needs no thread."""
        limits = self._solver.parameters
        return min(limits.max_time_in_seconds, limits.max_deterministic_time) <= _POLL_SECONDS and not self._listener

    def begun(self, on_end: Callable[[], object] = bool) -> Self:
        self._on_end = on_end
        threading.Thread(target=self.run, name="CP-SAT", daemon=True).start()
        return self

    def run(self) -> None:
        try:
            self._status = self._solver.solve(self._model, self._listener)
        except BaseException as error:
            self._error = error
        finally:
            self._finished.set()
            self._on_end()

    def _caught(self, callback: Callable[[Any], object]) -> Callable[[Any], None]:
        """An exception must not pass through C++. It stops the search, and ``outcome`` raises it."""

        def calling(argument: Any) -> None:
            try:
                if self._error is None:
                    callback(argument)
            except BaseException as error:
                self._error = error
                self._solver.stop_search()

        return calling

    @property
    def done(self) -> bool:
        return self._finished.is_set()

    def wait(self, seconds: float) -> bool:
        return self._finished.wait(seconds)

    def interrupt(self) -> None:
        """Ask a search that has begun to end, without waiting. A callback may call this."""
        self._solver.stop_search()

    def stop(self) -> None:
        """Return once the search has ended. A request that comes before it begins is lost, so it is repeated."""
        while not self.done:
            self.interrupt()
            self.wait(_STOP_SECONDS)

    def outcome(self) -> Outcome:
        """Wait for the end, beating the progress line, and pay for the work."""
        while not self.wait(_POLL_SECONDS):
            if self._effort.expired:
                self.interrupt()
        if self._error is not None:
            raise self._error
        if self._outcome is None:
            solver, effort = self._solver, self._effort
            if (status := solver.status_name(self._status)) == "MODEL_INVALID":
                raise refusal(why_invalid(self._model), solver.solution_info())
            budgeted = effort.work < math.inf
            if budgeted:
                effort.spend(min(effort.work, solver.response_proto.deterministic_time * WORK_PER_SECOND))
            over_budget = budgeted and effort.left > 0 and solver.wall_time < solver.parameters.max_time_in_seconds
            self._outcome = Outcome(Verdict[status], solver, self._size, over_budget)
        return self._outcome

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def _solver(effort: Effort, options: Options, settings: dict[str, object]) -> CpSolver:
    solver = CpSolver()
    parameters = solver.parameters
    if options.parameters and is_message(parameters):
        text_format.Merge(options.parameters, parameters)
    elif options.parameters:
        parameters.merge_text_format(options.parameters)
    parameters.max_time_in_seconds = effort.left
    parameters.max_deterministic_time = effort.work / WORK_PER_SECOND
    parameters.num_workers = options.workers or 0
    parameters.absolute_gap_limit = 0.0
    parameters.catch_sigint_signal = False
    for name, value in settings.items():
        setattr(parameters, name, value)
    return solver


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Any], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self)
