"""Proving ends with CP-SAT. Every solution is a witness for each end that it touches."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..basics.errors import NoPoint
from ..basics.integers import Array
from ..structure.effort import Effort
from .box import Box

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


def probe(
    model: Any,
    variables: Sequence[Any],
    lower: Array,
    upper: Array,
    effort: Effort,
    walk: Callable[[Array], Iterable[Array]] = lambda point: (),
) -> Box:
    """Return the ranges of variables of a model without an objective, starting from valid bounds.

    ``walk`` turns one solution into more.
    """
    from ..backend import solving

    search = _Search(model, variables, lower, upper)
    start = solving.solve(search.model, effort.left)
    if start.verdict == solving.Verdict.INFEASIBLE:
        raise NoPoint
    if not start.found:
        return Box.unproved(lower, upper)
    for point in (start.point(), *walk(start.point())):
        search.see(point)
    seconds, workers = _FIRST_SECONDS, 1
    while search.open.any() and not effort.expired:
        for side, i in np.argwhere(search.open).tolist():
            if search.open[side, i] and not effort.expired:
                search.push(side, i, min(seconds, effort.left), workers or None)
        seconds, workers = seconds * _GROWTH, 0
    return Box(search.ends[0], search.ends[1], ~(search.open[0] | search.open[1]), "CP-SAT")


class _Search:
    """Side 0 is the lower end and side 1 the upper. ``seen`` is attained, and ``ends`` is valid."""

    def __init__(self, model: Any, variables: Sequence[Any], lower: Array, upper: Array) -> None:
        self.model = model.clone()
        self.model.clear_hints()
        self.ends = np.array([lower, upper], dtype=np.int64)
        self._seen = self.ends[::-1].copy()
        self._variables = variables
        self._indices = np.array([variable.index for variable in variables], dtype=np.int64)
        self._misses = 0
        self._random = np.random.default_rng(0)

    @property
    def open(self) -> Array:
        return np.asarray(self._seen != self.ends)

    def see(self, point: Array) -> None:
        np.minimum(self._seen[0], point[self._indices], out=self._seen[0])
        np.maximum(self._seen[1], point[self._indices], out=self._seen[1])

    def push(self, side: int, i: int, seconds: float, workers: int | None) -> None:
        """Look beyond what was seen of one end, with the other variables hinted at their own open ends."""
        from ..backend import solving

        variable, model, sign = self._variables[i], self.model, -1 if side else 1
        solving.minimize_within(
            model, sign * variable, sign * self.ends.item(side, i), sign * self._seen.item(side, i) - 1
        )
        model.clear_hints()
        still_open = self.open
        sides = np.where(still_open.all(axis=0), self._random.integers(2, size=len(self._indices)), still_open[1])
        sides[i] = side
        wanted = np.flatnonzero(still_open.any(axis=0))
        for j in wanted[np.unique(self._indices[wanted], return_index=True)[1]].tolist():
            model.add_hint(self._variables[j], self.ends.item(sides[j], j))
        settled = solving.Verdict.OPTIMAL, solving.Verdict.INFEASIBLE
        if self._misses < _LEAN_MISSES:
            outcome = solving.solve(model, min(seconds, _LEAN_SECONDS), 1, None, **_LEAN)
            self._misses += outcome.verdict not in settled
        else:
            outcome = solving.solve(model, seconds, workers, self.see)
        if outcome.found:
            self.see(outcome.point())
        if outcome.verdict in settled:
            self.ends[side, i] = proved = self._seen.item(side, i)
            self.model.add(variable <= proved if side else variable >= proved)
