"""A linear cost on any rows, handed to CP-SAT as it stands, so that wide domains cost nothing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...basics.errors import GaveUp
from ...basics.integers import Array
from ...structure import progress
from ...structure.effort import Effort
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.arithmetic import products, total
from ..costs.rounding import minimize_rounded

CP_SAT = "CP-SAT"


def solve_linear(case: CostedPart, effort: Effort) -> Candidate:
    from ...backend import building

    if not effort.search:
        raise GaveUp("the costs have too many values to search without CP-SAT")
    model, system = building.new_model(), case.system
    indices = [variable.index for variable in building.add_system(model, system)]
    assert case.slopes is not None
    search = LinearSearch(model, indices, case.slopes, case.workers, case.allowed_loss, effort)
    point, gap = search.run(system.lower, system.upper, case.costed.terms, case.costed.sign)
    return Candidate(point, CP_SAT, gap)


class LinearSearch:
    """Minimises ``slopes`` times the variables ``indices`` of a model. ``solver`` holds the solution returned."""

    def __init__(
        self,
        model: Any,
        indices: list[int],
        slopes: Array,
        options: Any,
        allowed_loss: Callable[[Any], Any],
        effort: Effort,
    ) -> None:
        self._model, self._indices, self._slopes = model, indices, slopes
        self._options, self._allowed_loss, self._effort = options, allowed_loss, effort
        self._solved: list[tuple[Array, Any]] = []
        self._figures: dict[str, Any] = {}
        self.solver: Any = None

    def run(self, lower: Array, upper: Array, terms: Callable[[Array], Array], sign: int) -> tuple[Array, Any]:
        """Return a point and its gap, or None if it is optimal. ``terms`` gives the true costs of a point."""
        self._box, self._terms = (lower, upper), terms
        progress.status(lambda: ", ".join(f"{name} {sign * cost:,.10g}" for name, cost in dict(self._figures).items()))
        point, gap = minimize_rounded(self._slopes, lower, upper, terms, self._solve)
        self.solver = next(solver for own, solver in self._solved if own is point)
        return point, gap

    def _solve(self, whole: Array, lower: Array, upper: Array) -> tuple[Array, Any]:
        from ...backend import building, editing, solving

        model = self._model.clone()
        variables = editing.variables_at(model, self._indices)
        for i in np.flatnonzero((lower != self._box[0]) | (upper != self._box[1])).tolist():
            model.add_linear_constraint(variables[i], lower.item(i), upper.item(i))
        model.minimize(building.weighted_sum(variables, whole.tolist()))
        steepest = int(np.abs(whole).argmax())
        unit = self._slopes.item(steepest) / whole.item(steepest) if whole.any() else 0
        latest: list[Any] = []

        def on_point(solution: Array) -> None:
            point = solution[self._indices]
            self._figures["best"] = cost = total(self._terms(point))
            latest[:] = cost, total(products(whole, point))

        def on_bound(bound: int) -> None:
            if latest:
                cost, objective = latest
                self._figures["bound"] = cost - (loss := (objective - bound) * unit)
                if loss < self._allowed_loss(cost):
                    running.interrupt()

        running = solving.Running(model, self._effort, self._options, on_point, on_bound, {})
        with running.begun():
            outcome = running.outcome()
        if self._solved and not outcome.found:
            # A finer solve that finds nothing leaves the last point, with no better bound than that of the box.
            point = self._solved[-1][0]
            return point, max(1, total(products(whole, point - np.where(whole > 0, lower, upper))))
        point = outcome.required().point()[self._indices]
        self._solved.append((point, outcome.solver))
        return point, 0 if outcome.proved else total(products(whole, point)) - outcome.bound()
