"""Building CP-SAT models from systems, and solving them so that Ctrl-C works."""

import concurrent.futures
import enum
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..basics import limits
from ..basics.errors import LimitError, NoPoint, OutOfTime
from ..basics.integers import Array, magnitude
from ..structure.system import System

_POLL_SECONDS = 0.1


class Verdict(enum.Enum):
    OPTIMAL = enum.auto()
    FEASIBLE = enum.auto()
    INFEASIBLE = enum.auto()
    UNKNOWN = enum.auto()


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    solver: Any

    @property
    def found(self) -> bool:
        return self.verdict in (Verdict.OPTIMAL, Verdict.FEASIBLE)

    def required(self) -> "Outcome":
        """Return the outcome if it has a point; else raise ``NoPoint`` or ``OutOfTime``."""
        if not self.found:
            raise NoPoint if self.verdict is Verdict.INFEASIBLE else OutOfTime
        return self

    def point(self) -> Array:
        """Return the value of every variable of the model, by index."""
        return np.array(list(self.solver.response_proto.solution), dtype=np.int64)


def new_model() -> Any:
    return cp_model.CpModel()


def weighted_sum(variables: Sequence[Any], weights: Sequence[int]) -> Any:
    return cp_model.LinearExpr.weighted_sum(variables, weights)


def new_variable(model: Any, intervals: Sequence[tuple[int, int]], name: str = "") -> Any:
    flat = list(itertools.chain.from_iterable(intervals))
    return model.new_int_var_from_domain(cp_model.Domain.from_flat_intervals(flat), name)


def minimize_within(model: Any, expression: Any, least: int, most: int) -> None:
    """Replace the objective by an expression without a constant, and admit only these values of it."""
    model.minimize(expression)
    model.proto.objective.domain.extend([least, most])


def add_system(model: Any, system: System, names: Sequence[str] = (), row_names: Sequence[str] = ()) -> list[Any]:
    """Add the variables and the rows of a snapped, computable system, and return the variables.

    A step becomes a further variable, since CP-SAT would store each multiple as an interval of its own.
    """
    rows = system.rows
    if magnitude(system.lower, system.upper, rows.weights, rows.lower, rows.upper) > limits.SOLVER_MAGNITUDE:
        raise LimitError("CP-SAT takes no number past 2**62; use larger units or narrower bounds")
    names = names or [""] * len(system)
    steps = [1] * len(system) if system.step is None else system.step.tolist()
    variables = []
    for i, (lower, upper) in enumerate(zip(system.lower.tolist(), system.upper.tolist(), strict=True)):
        if i in system.values:
            variables.append(new_variable(model, system.domain(i).intervals, names[i]))
            continue
        variables.append(model.new_int_var(lower, upper, names[i]))
        if steps[i] > 1 and lower < upper:
            model.add(variables[i] == steps[i] * model.new_int_var(lower // steps[i], upper // steps[i], ""))
    columns, weights = rows.columns.tolist(), rows.weights.tolist()
    for row, (start, stop) in enumerate(itertools.pairwise(rows.starts.tolist())):
        if start < stop:
            expression = weighted_sum([variables[j] for j in columns[start:stop]], weights[start:stop])
            constraint = model.add_linear_constraint(expression, rows.lower.item(row), rows.upper.item(row))
            if row_names:
                constraint.with_name(row_names[row])
    return variables


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_point: Callable[[Array], None]) -> None:
        super().__init__()
        self._on_point = on_point

    def on_solution_callback(self) -> None:
        self._on_point(np.array(list(self.response_proto.solution), dtype=np.int64))


def solve(
    model: Any,
    seconds: float = math.inf,
    workers: int | None = None,
    on_point: Callable[[Array], None] | None = None,
    **parameters: Any,
) -> Outcome:
    """Solve with no optimality gap. ``on_point`` gets each solution. An invalid model is a ``LimitError``."""
    solver = cp_model.CpSolver()
    settings = {"max_time_in_seconds": seconds, "num_workers": workers or 0, "absolute_gap_limit": 0.0}
    for key, value in (settings | {"catch_sigint_signal": False} | parameters).items():
        setattr(solver.parameters, key, value)
    listener = _Listener(on_point) if on_point else None
    brief = seconds <= _POLL_SECONDS and listener is None
    status = solver.status_name(solver.solve(model) if brief else _interruptibly(solver, model, listener))
    if status == "MODEL_INVALID":
        reason = (model.validate() or solver.solution_info()).splitlines()[0]
        raise LimitError(f"CP-SAT refuses the model ({reason}); use larger units or narrower bounds")
    return Outcome(Verdict[status], solver)


def _interruptibly(solver: Any, model: Any, listener: Any) -> Any:
    """Solve in a thread of its own, since Python delivers Ctrl-C only to a main thread that is not in C++."""
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.solve, model, listener)
        try:
            while concurrent.futures.wait([running], _POLL_SECONDS).not_done:
                pass
        finally:
            while not running.done():
                solver.stop_search()
                concurrent.futures.wait([running], 0.01)
    return running.result()
