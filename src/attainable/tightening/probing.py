"""Searching with CP-SAT. Every solution is a witness for each end and each value that it touches."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..basics import limits
from ..basics.errors import LimitError, NoPoint, OverBudget
from ..basics.integer_sets import Domain
from ..basics.integers import Array, exact_sum
from ..structure import progress
from ..structure.effort import Effort
from ..structure.system import System
from .box import Box, ends_proved
from .propagation import propagate

if TYPE_CHECKING:
    from ..backend.ortools_types import CpModel, IntVar
    from ..backend.solving import Outcome

SOLVE_WORK = 40_000  # what an easy solve takes
# Each end gets a short turn before any gets a long one, so that a deadline finds the easy ones done.
_FIRST_SECONDS = 0.5
_GROWTH = 6
# Most of an easy solve goes into presolve and cuts. These settings hold until a few solves turn out to be hard.
_LEAN = {
    "cp_model_presolve": False,
    "symmetry_level": 0,
    "cp_model_probing_level": 0,
    "cut_level": 0,
    "hint_conflict_limit": 200,
}
_LEAN_SECONDS, _LEAN_MISSES = 0.1, 3


def searched_point(system: System, effort: Effort) -> Array:
    """Return a point of a snapped, computable system."""
    model, variables = _model_of(system)
    outcome = _solve(model, effort).required()
    return outcome.point()[[variable.index for variable in variables]]


def searched_sets(system: System, effort: Effort) -> list[Domain]:
    """Return every attainable value: ask for a point with a value not yet seen, until there is none."""
    if exact_sum(system.sizes()) > limits.DOMAIN_SEARCH_VALUES:
        raise LimitError(
            f"more than {limits.DOMAIN_SEARCH_VALUES:,} values would each need a search; "
            "use bounds for the ranges, or witness for single values"
        )
    seen = [{value} for value in searched_point(system, effort).tolist()]
    progress.status(lambda: f"{sum(map(len, seen)):,} values found")
    for i, own in enumerate(seen):
        while unseen := Domain(value for value in system.domain(i) if value not in own):
            try:
                point = searched_point(propagate(replace(system, values={**system.values, i: unseen})), effort)
            except NoPoint:
                break
            for values, value in zip(seen, point.tolist(), strict=True):
                values.add(value)
    return [Domain(values) for values in seen]


def _model_of(system: System) -> tuple["CpModel", list["IntVar"]]:
    from ..backend import building

    model = building.new_model()
    return model, building.add_system(model, system)


def _solve(model: "CpModel", effort: Effort, seconds: float = math.inf, **how: Any) -> "Outcome":
    """Solve for at most so long, or raise ``OverBudget``."""
    from ..backend import solving

    if not effort.spend(SOLVE_WORK):
        raise OverBudget
    outcome = solving.solve(model, effort, max_time_in_seconds=min(seconds, effort.left), **how)
    if outcome.over_budget and not (outcome.found or outcome.proved):
        raise OverBudget
    return outcome


class EndSearch:
    """The ranges of variables of a model without an objective, from valid bounds on.

    Side 0 is the lower end and side 1 the upper. ``_seen`` is attained, and ``_ends`` is valid.
    """

    def __init__(self, model: "CpModel", variables: Sequence["IntVar"], lower: Array, upper: Array) -> None:
        self._model, self._variables = model, variables
        self._indices = np.array([variable.index for variable in variables], dtype=np.int64)
        self._ends = np.array([lower, upper], dtype=np.int64)
        self._seen = self._ends[::-1].copy()
        self._feasible, self._misses = False, 0
        self._random = np.random.default_rng(0)

    @classmethod
    def of(cls, system: System) -> "EndSearch":
        return cls(*_model_of(system), system.lower, system.upper)

    @property
    def box(self) -> Box:
        if not self._feasible:
            return Box.unproved(self._ends[0], self._ends[1])
        return Box(self._ends[0], self._ends[1], np.asarray(~self._open.any(axis=0)), "CP-SAT")

    def run(self, effort: Effort, walk: Callable[[Array], Iterable[Array]] = lambda point: ()) -> Box:
        """Search until every end is proved or time is up. After ``OverBudget`` it can be run again.

        ``walk`` turns one solution into more.
        """
        from ..backend.solving import Verdict

        progress.status(lambda: ends_proved(~self._open & self._feasible))
        if not self._feasible:
            start = _solve(self._model, effort)
            if start.verdict is Verdict.INFEASIBLE:
                raise NoPoint
            if not start.found:
                return self.box
            self._feasible = True
            for point in (start.point(), *walk(start.point())):
                self._see(point)
        seconds, workers = _FIRST_SECONDS, 1
        while self._open.any() and not effort.expired:
            for side, i in np.argwhere(self._open).tolist():
                if self._seen[side, i] != self._ends[side, i] and not effort.expired:
                    self._push(side, i, effort, seconds, workers or None)
            seconds, workers = seconds * _GROWTH, 0
        return self.box

    @property
    def _open(self) -> Array:
        return np.asarray(self._seen != self._ends)

    def _see(self, point: Array) -> None:
        np.minimum(self._seen[0], point[self._indices], out=self._seen[0])
        np.maximum(self._seen[1], point[self._indices], out=self._seen[1])

    def _push(self, side: int, i: int, effort: Effort, seconds: float, workers: int | None) -> None:
        """Look beyond what was seen of one end, with the other variables hinted at their own open ends."""
        from ..backend.building import minimize_within

        variable, model, sign = self._variables[i], self._model, -1 if side else 1
        minimize_within(model, sign * variable, sign * self._ends.item(side, i), sign * self._seen.item(side, i) - 1)
        model.clear_hints()  # type: ignore[no-untyped-call, unused-ignore]
        still_open = self._open
        sides = np.where(still_open.all(axis=0), self._random.integers(2, size=len(self._indices)), still_open[1])
        sides[i] = side
        wanted = np.flatnonzero(still_open.any(axis=0))
        for j in wanted[np.unique(self._indices[wanted], return_index=True)[1]].tolist():
            model.add_hint(self._variables[j], self._ends.item(sides[j], j))
        if self._misses < _LEAN_MISSES:
            outcome = _solve(model, effort, _LEAN_SECONDS, num_workers=1, **_LEAN)
            self._misses += not outcome.proved
        else:
            outcome = _solve(model, effort, seconds, options=workers, on_point=self._see)
        if outcome.found:
            self._see(outcome.point())
        if outcome.proved:
            self._ends[side, i] = proved = self._seen.item(side, i)
            model.add(variable <= proved if side else variable >= proved)
