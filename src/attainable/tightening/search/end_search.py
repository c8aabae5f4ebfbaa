"""The ends of ranges, by CP-SAT. Every solution is a witness for each end that it touches."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from ..box import Box
from .probing import paid_solve

if TYPE_CHECKING:
    from ...backend.options import Options
    from ...backend.ortools_types import CpModel, LinearExpr
    from ...backend.solving import Outcome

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
_BARREN = 2  # solves in a row that find nothing, after which the other ends are asked about together


@dataclass
class Ends:
    """Row 0 is the lower side and row 1 the upper. ``valid`` holds for every solution, and ``seen`` is attained."""

    valid: Array
    seen: Array
    misses: int = 0

    @property
    def open(self) -> Array:
        return np.asarray(self.seen != self.valid)

    def see(self, lowest: Array, highest: Array) -> None:
        np.minimum(self.seen[0], lowest, out=self.seen[0])
        np.maximum(self.seen[1], highest, out=self.seen[1])

    def merge(self, other: "Ends") -> None:
        self.see(*other.seen)
        self.valid = np.array([np.maximum(self.valid[0], other.valid[0]), np.minimum(self.valid[1], other.valid[1])])
        self.misses = max(self.misses, other.misses)

    def copy(self) -> "Ends":
        return Ends(self.valid.copy(), self.seen.copy(), self.misses)

    def box(self) -> Box:
        return Box(self.valid[0], self.valid[1], np.asarray(~self.open.any(axis=0)), "CP-SAT")


class EndSearch:
    """Closes the ``ends`` of some distinct variables of a model without an objective. The model is changed."""

    def __init__(self, model: "CpModel", indices: Array, ends: Ends, options: "Options", seed: int = 0) -> None:
        self._model, self._indices, self._ends, self._options = model, indices, ends, options
        self._variables = [model.get_int_var_from_proto_index(index) for index in indices.tolist()]
        self._lean = {name: value for name, value in _LEAN.items() if f"{name}:" not in options.parameters}
        self._random = np.random.default_rng(seed)

    def restrict(self, declared: Array) -> None:
        """Tell the model what has been proved since its variables had the ``declared`` ends."""
        for i in np.flatnonzero((declared != self._ends.valid).any(axis=0)).tolist():
            self._model.add_linear_constraint(self._variables[i], *self._ends.valid[:, i].tolist())

    def take_turn(self, chosen: Array, turn: int, effort: Effort, pause: Effort | None = None) -> Array:
        """Search beyond each of a mask of ends, for longer in a later ``turn``. Returns the ends left at the ``pause``.

        Where few solutions are left to find, one proof that none passes any end spares a proof for each. It gets half
        the time that those would take, and is tried again only when they have had as long as it did.
        """
        ends, waiting = self._ends, chosen.copy()
        queue, barren, owed = deque(np.argwhere(chosen).tolist()), list[float](), 0.0
        options = self._options if turn else replace(self._options, workers=1)
        while queue and not effort.expired:
            side, i = queue.popleft()
            if not waiting[side, i] or ends.seen[side, i] == ends.valid[side, i]:
                continue
            waiting[side, i], before, began = False, ends.seen.item(side, i), time.monotonic()
            self._push(side, i, effort, _FIRST_SECONDS * _GROWTH**turn, options)
            barren = [*barren, time.monotonic() - began] if ends.seen[side, i] == before else []
            rest = waiting & ends.open
            if len(barren) >= _BARREN and sum(barren) >= owed and rest.sum() > _BARREN and not effort.expired:
                seen, began = ends.seen.copy(), time.monotonic()
                self._push_together(rest, effort, sum(barren) / len(barren) * int(rest.sum()) / 2)
                barren, owed = [], time.monotonic() - began
                queue.extendleft(np.argwhere((ends.seen != seen) & rest).tolist())
            if pause and pause.expired:
                break
        return waiting

    def _see(self, point: Array) -> None:
        self._ends.see(point[self._indices], point[self._indices])

    def _hint(self, model: "CpModel", side: int = 0, first: Sequence[int] = ()) -> None:
        """Hint each variable at an open end, so that one solution may show many. The ``first`` get this side."""
        model.clear_hints()  # type: ignore[no-untyped-call, unused-ignore]
        still_open = self._ends.open
        sides = np.where(still_open.all(axis=0), self._random.integers(2, size=len(self._indices)), still_open[1])
        sides[list(first)] = side
        wanted = np.flatnonzero(still_open.any(axis=0))
        model.proto.solution_hint.vars.extend(self._indices[wanted].tolist())
        model.proto.solution_hint.values.extend(self._ends.valid[sides[wanted], wanted].tolist())

    def _solve(self, model: "CpModel", effort: Effort, seconds: float, options: "Options") -> "Outcome":
        if self._ends.misses < _LEAN_MISSES:
            outcome = paid_solve(model, effort, options, _LEAN_SECONDS, num_workers=1, **self._lean)
            self._ends.misses += not outcome.proved
        else:
            outcome = paid_solve(model, effort, options, seconds, on_point=self._see)
        if outcome.found:
            self._see(outcome.point())
        return outcome

    def _push(self, side: int, i: int, effort: Effort, seconds: float, options: "Options") -> None:
        from ...backend.building import minimize_within

        variable, model, ends, sign = self._variables[i], self._model, self._ends, -1 if side else 1
        minimize_within(model, sign * variable, sign * ends.valid.item(side, i), sign * ends.seen.item(side, i) - 1)
        self._hint(model, side, [i])
        if self._solve(model, effort, seconds, options).proved:
            self._close(side, i)

    def _push_together(self, chosen: Array, effort: Effort, seconds: float) -> None:
        from ...backend.building import weighted_sum

        model, ends = self._model.clone(), self._ends
        model.clear_objective()  # type: ignore[no-untyped-call, unused-ignore]
        passes: list[LinearExpr] = []
        for side, i in np.argwhere(chosen).tolist():
            beyond = (1 if side else -1) * (self._variables[i] - ends.seen.item(side, i))
            if ends.valid.item(1, i) - ends.valid.item(0, i) > 1:
                passes.append(literal := model.new_bool_var(""))
                model.add(beyond >= 1).only_enforce_if(literal)
            else:
                passes.append(beyond)  # which is 0 or 1
        model.add(weighted_sum(passes, [1] * len(passes)) >= 1)
        self._hint(model)
        outcome = self._solve(model, effort, seconds, self._options)
        if outcome.proved and not outcome.found:
            for side, i in np.argwhere(chosen).tolist():
                self._close(side, i)

    def _close(self, side: int, i: int) -> None:
        self._ends.valid[side, i] = proved = self._ends.seen.item(side, i)
        self._model.add(self._variables[i] <= proved if side else self._variables[i] >= proved)
