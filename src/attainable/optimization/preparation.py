"""The values from which every method starts, and the errors that depend on what is attainable."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ..basics.errors import LimitError, NoPoint, forbidden
from ..basics.integers import dtype_for, exact_sum, magnitude, pack
from ..model.problem import Problem, name_of, system_of
from ..structure.effort import Effort
from ..structure.forest import Forest, as_plain_forest
from ..structure.system import System
from ..tightening.conflicts.explanation import explaining
from ..tightening.enclosure import finite_system
from ..tightening.methods import attainable_box, find_point
from ..tightening.nested import nested_ranges
from ..tightening.one_sum.closed_form import one_sum_bounds
from ..tightening.propagation import propagate
from ..tightening.value_sets import value_sets
from .candidate import GRACE_SECONDS
from .costs.cost_table import TooManyValues
from .costs.evaluation import NoCost
from .costs.spot_checks import Hole

Result = TypeVar("Result")


class Names(Sequence[str]):
    """A problem's names, made only when asked for: a million of them take longer than the optimisation."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def __len__(self) -> int:
        return len(self._problem)

    def __getitem__(self, variable: Any) -> Any:
        return name_of(self._problem, range(len(self))[variable])


@dataclass(frozen=True)
class StartingBox:
    """A finite, snapped system, with its ``forest`` if it is plain nested sums.

    ``ask_all`` tells that a cost function has forbidden values between allowed ones, so no shape can be relied on.
    """

    system: System
    forest: Forest | None = None
    ask_all: bool = False


def _starting(problem: Problem, effort: Effort) -> StartingBox:
    """Narrow the bounds as far as costs next to nothing: exactly on nested sums, else by propagation."""
    system, rows = system_of(problem), system_of(problem).rows
    if system.is_one_sum and (ends := one_sum_bounds(system.lower, system.upper, rows.lower.item(), rows.upper.item())):
        system, size = system.within(*ends), len(system)
        root, ones = np.zeros(size, dtype=np.int64), np.ones(size + 1, dtype=np.int64)
        least, most = max(rows.lower.item(), exact_sum(ends[0])), min(rows.upper.item(), exact_sum(ends[1]))
        finite = replace(system, rows=replace(rows, lower=pack([least]), upper=pack([most])))
        return StartingBox(system, Forest(finite, ones[:1], root, [0], ones[1:], ones[:1]))
    system = finite_system(problem, effort)
    if forest := as_plain_forest(system):
        # The tree gives the rows finite bounds too, which spares the passes over every entry that ``computable`` makes.
        size, dtype = len(system), dtype_for(2 * (magnitude(system.lower, system.upper) + 1) * len(system))
        box = system.within(system.lower.astype(dtype), system.upper.astype(dtype))
        lower, upper = nested_ranges(replace(forest, system=box))
        rows = replace(system.rows, lower=lower[size:], upper=upper[size:])
        system = system.within(pack(lower[:size]), pack(upper[:size]))
        return StartingBox(system, replace(forest, system=replace(system, rows=rows)))
    return StartingBox(propagate(system))


def from_attainable(problem: Problem, effort: Effort, method: Callable[[StartingBox], Result]) -> Result:
    """Run a method, and run it again on exact domains if it stumbles over values that no point has."""
    with explaining(problem, effort):
        start = _starting(problem, effort)
        with _forbidding(start.system, effort):
            try:
                return _attempt(method, start)
            except NoCost as error:
                if _is_attained(start.system, error.variable, error.value, effort):
                    raise
            except TooManyValues:
                if start.forest:
                    raise
            box = attainable_box(start.system, effort.quick())
            start = StartingBox(start.system.within(box.lower, box.upper).snapped())
            with contextlib.suppress(NoCost):
                return _attempt(method, start)
            exact = replace(start.system, values=dict(enumerate(value_sets(start.system, effort))))
            return _attempt(method, StartingBox(exact.snapped()))


def _attempt(method: Callable[[StartingBox], Result], start: StartingBox) -> Result:
    try:
        return method(start)
    except Hole:
        return method(replace(start, ask_all=True))


def _is_attained(system: System, variable: int, value: int, effort: Effort) -> bool:
    """A value counts as attained until it is shown not to be."""
    try:
        find_point(system.restricted(variable, value, value), effort)
    except NoPoint:
        return False
    except LimitError:
        pass
    return True


@contextlib.contextmanager
def _forbidding(system: System, effort: Effort) -> Iterator[None]:
    """Tell a problem that has no point from one whose points are all forbidden by their cost."""
    try:
        yield
    except NoPoint:
        try:
            find_point(system, Effort(max(effort.left, GRACE_SECONDS)))
        except LimitError:
            raise forbidden(proved_feasible=False) from None
        raise forbidden() from None
