"""The choice of a method for an objective on a CP-SAT model."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..backend import editing, encoding, solving
from ..basics.errors import InfeasibleError, NoPoint, OutOfTime
from ..basics.integers import SAFE, Array, plain
from ..model.group import Group
from ..model.problem import Problem
from ..model.results import Status
from ..optimization.candidate import GRACE_SECONDS
from ..optimization.costs.arithmetic import TOLERANCE, is_float, signed, total
from ..optimization.costs.evaluation import Costs, CostTable, products
from ..optimization.linear_cpsat import scaled
from ..optimization.objectives import Bottleneck
from ..optimization.pruning.cpsat_core import SmallModels
from ..optimization.pruning.optimum import METHOD, solve_model_by_pruning
from ..optimization.pruning.projection import projected
from ..optimization.questions import maximize, minimize
from ..structure.effort import Effort
from ..structure.system import System
from .costed_model import Costed, reasons_by_value


@dataclass(frozen=True)
class Best:
    """A solution's values of the costed variables, and a cost to minimise that no solution gets under."""

    point: Array
    bound: Any
    optimal: bool
    method: str
    solver: Any


@dataclass(frozen=True)
class Search:
    """Minimises ``sign`` times the objective."""

    costed: Costed
    objective: Any
    costs: Costs
    sign: int
    effort: Effort
    workers: int | None

    def run(self) -> Best:
        """Raises ``NoPoint`` or ``OutOfTime``."""
        costed = self.costed
        if not costed.indices:
            point, solver = self._among([], max(self.effort.left, GRACE_SECONDS))
            return Best(point, 0, True, "CP-SAT", solver)
        system = projected(costed.system, costed.indices)
        if not costed.data.others and len(system) == len(costed.indices):
            return self._as_problem(system)
        if self.costs.coefficients is not None and (best := self._linear(signed(self.costs.coefficients, self.sign))):
            return best
        table = costed.tabulated(self.objective, self.costs.names, self.sign, self.effort)
        try:
            if isinstance(self.objective, Bottleneck):
                return self._bottleneck(table)
            models = SmallModels.of_model(costed.model, costed.indices, self.workers, reasons_by_value(costed.data))
            found = solve_model_by_pruning(system, table, models, self.effort)
            return Best(found.point, found.bound, found.optimal, METHOD, found.solver)
        except OutOfTime:
            point, solver = self._among([values.tolist() for values in table.values], GRACE_SECONDS)
            floors = [plain(costs.min()) for costs in table.costs]
            bound = max(floors) if isinstance(self.objective, Bottleneck) else sum(floors)
            return Best(point, bound, False, "any feasible point", solver)

    def _as_problem(self, system: System) -> Best:
        """Rows on the costed variables alone are a problem, for which every method of the library is at hand."""
        rows = system.rows
        groups = [
            Group(rows.columns[rows.entries(row)], lower, upper, weights=rows.weights[rows.entries(row)])
            for row, (lower, upper) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True))
        ]
        problem = Problem(None, system.lower, system.upper, names=self.costs.names, values=system.values, groups=groups)
        try:
            found = (minimize if self.sign > 0 else maximize)(
                problem, self.objective, time_limit=self.effort.left, workers=self.workers
            )
        except InfeasibleError:
            raise NoPoint from None  # to be explained by the names of the model
        point, solver = self._among([[value] for value in found.x], math.inf)
        return Best(point, self.sign * found.bound, found.status is Status.OPTIMAL, found.method, solver)

    def _linear(self, slopes: Array) -> Best | None:
        """Hand the slopes to CP-SAT as they stand, so that wide domains cost nothing; None if they are too large."""
        costed = self.costed
        reach = np.maximum(np.abs(costed.system.lower), np.abs(costed.system.upper))[costed.indices]
        extent = total(np.abs(products(slopes, reach)))
        if not is_float(slopes) and (extent > SAFE or slopes.dtype == object):
            return None
        whole, unit, error = scaled(slopes, reach)
        model, variables = self._clone()
        model.minimize(solving.weighted_sum(variables, whole.tolist()))
        outcome = self._solved(model, max(self.effort.left, GRACE_SECONDS))
        point = outcome.point()[costed.indices]
        optimal = outcome.verdict is solving.Verdict.OPTIMAL
        bound = total(products(whole, point)) if optimal else encoding.proved_bound(outcome.solver)
        if is_float(slopes):
            bound, optimal = bound * unit - error, optimal and error <= TOLERANCE * extent
        return Best(point, bound, optimal, "CP-SAT", outcome.solver)

    def _bottleneck(self, table: CostTable) -> Best:
        """Halve the range of thresholds. A threshold only narrows domains, so the model needs no table."""
        levels, tables = np.unique(np.concatenate(table.costs)), list(zip(table.values, table.costs, strict=True))
        low, high = int(levels.searchsorted(max(costs.min() for costs in table.costs))), len(levels)
        found, middle = None, high - 1
        while low < high:
            try:
                self.effort.check()
                under = [values[costs <= levels[middle]].tolist() for values, costs in tables]
                found = self._among(under, self.effort.left)
                terms = (costs[values.searchsorted(x)] for (values, costs), x in zip(tables, found[0], strict=True))
                high = int(levels.searchsorted(max(terms)))
            except NoPoint:
                low = middle + 1
            except OutOfTime:
                break
            middle = (low + high) // 2
        if found is None:
            raise NoPoint if low == high else OutOfTime
        return Best(found[0], levels.item(low), low == high, "threshold search with CP-SAT", found[1])

    def _among(self, values: list[list[int]], seconds: float) -> tuple[Array, Any]:
        """Return any solution in which each costed variable takes one of its values, and its solver."""
        model, variables = self._clone()
        for variable, own in zip(variables, values, strict=True):
            encoding.restrict(model, variable, own)
        outcome = self._solved(model, seconds)
        return outcome.point()[self.costed.indices], outcome.solver

    def _clone(self) -> tuple[Any, list[Any]]:
        model = self.costed.model.clone()
        return model, editing.variables_at(model, self.costed.indices)

    def _solved(self, model: Any, seconds: float) -> solving.Outcome:
        return solving.solve(model, seconds, self.workers).required()
