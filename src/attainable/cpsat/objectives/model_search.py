"""The best solution of a CP-SAT model. Its linear constraints get the methods for a problem, and CP-SAT the rest."""

import contextlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...backend import editing, encoding, solving
from ...backend.options import Options
from ...backend.ortools_types import CpModel, CpSolver
from ...basics.display import number
from ...basics.errors import InfeasibleError, NoPoint, OutOfTime
from ...basics.integer_sets import Domain
from ...basics.integers import Array, assigned, exact_sum, pack, plain
from ...model.group import Group
from ...model.labels import Labels
from ...model.problem import Problem, with_labels
from ...model.results import Status
from ...optimization.candidate import GRACE_SECONDS
from ...optimization.costed_part import allowed_loss
from ...optimization.costs.arithmetic import exact_if_whole, signed, total
from ...optimization.costs.cost_table import WIDE, CostTable
from ...optimization.costs.costed_system import CostedSystem
from ...optimization.costs.evaluation import Costs, NoCost
from ...optimization.costs.rounding import tolerance
from ...optimization.methods import solve_separable
from ...optimization.objectives import Bottleneck
from ...optimization.pruning.choices import Choices, choices_of
from ...optimization.pruning.core_model import Host
from ...optimization.pruning.core_search import CoreSearch
from ...optimization.pruning.incumbent import Incumbent
from ...optimization.pruning.lagrangian import bounded
from ...optimization.pruning.linear_cpsat import CP_SAT, LinearSearch
from ...optimization.pruning.methods import PRUNING
from ...optimization.pruning.searches.methods import head_start
from ...optimization.questions import optimum
from ...structure import progress
from ...structure.effort import Effort
from ...structure.rows import Rows
from ...structure.system import System
from ..projection import projected
from .costed_model import CostedModel, add_piecewise, box_of, reasons_by_value

_FEW_VALUES = 10_000
_RELAXATION_SHARE = 0.8  # of a time limit, so that CP-SAT can still check the relaxation's point


@dataclass(frozen=True)
class Best:
    """A solution's values of the costed variables, and a cost to minimise that no solution gets under."""

    point: Array
    bound: Any
    optimal: bool
    method: str
    solver: CpSolver


@dataclass(frozen=True)
class ModelSearch:
    """Minimises ``sign`` times an objective, to within the share ``gap``. Raises ``NoPoint`` or ``OutOfTime``."""

    costed: CostedModel
    effort: Effort
    options: Options
    gap: float = 0
    sign: int = 1

    @cached_property
    def _system(self) -> System:
        """The linear constraints, with the costed variables first."""
        return projected(self.costed.system, self.costed.indices)

    @property
    def _is_problem(self) -> bool:
        return not self.costed.data.others and len(self._system) == len(self.costed.indices)

    @property
    def _own_rows(self) -> Rows:
        """The linear constraints on the costed variables alone."""
        rows = self._system.rows
        return rows.take(rows.fold(rows.columns >= len(self.costed.indices)) == 0)

    def _allowed_loss(self, cost: Any) -> Any:
        return allowed_loss(cost, self.gap)

    def run(self, objective: Any, costs: Costs) -> Best:
        if not self.costed.indices:
            outcome = solving.solve(self.costed.model, self._at_least_grace(), self.options).required()
            return Best(np.zeros(0, dtype=np.int64), 0, True, CP_SAT, outcome.solver)
        if self._is_problem:
            return self._as_problem(self._system, objective, costs.names)
        if costs.coefficients is not None:
            found = self._linear(costs)
            # Slopes that are too fine for CP-SAT can still be told apart in short tables.
            few = exact_sum(self.costed.system.sizes()[self.costed.indices]) <= _FEW_VALUES
            if found.optimal or self.gap or self.effort.left < math.inf or not few:
                return found
        domains = self.costed.domains(self.effort)
        if costs.breakpoints:
            return self._piecewise(costs, domains)
        if (costs.curvature or costs.monotone) and sum(values.size for values in domains) > WIDE:
            # A declared shape spares listing the costs, if the optimum under the linear constraints is a solution.
            with contextlib.suppress(NoPoint, NoCost):
                return self._as_problem(replace(box_of(domains), rows=self._own_rows), objective, costs.names)
        table = self.costed.tabulated(objective, domains, costs.names, self.sign, self.effort)
        if not isinstance(objective, Bottleneck):
            return self.minimize_table(table)
        try:
            return self._bottleneck(table)
        except OutOfTime:
            return self._any_solution(table, plain(table.extremes(np.minimum).max()))

    def minimize_table(self, table: CostTable) -> Best:
        """Minimise finite costs, listed for values of the costed variables' domains. Others are forbidden."""
        system, incumbent, bound = table.confine(self._system), None, total(table.extremes(np.minimum))
        with contextlib.suppress(OutOfTime):
            choices = choices_of(system, table, self.effort)
            incumbent = Incumbent(choices, self._allowed_loss)
            self._settle(system, len(table), choices, incumbent)
        if incumbent is not None:
            bound = choices.true_cost(incumbent.proved)
            if incumbent.point is not None:
                solver = incumbent.solver or self._completed(incumbent.point, Effort())
                return Best(incumbent.point, bound, incumbent.optimal, PRUNING, solver)
            if incumbent.settled:
                raise NoPoint
        return self._any_solution(table, bound)

    def _settle(self, system: System, size: int, choices: Choices, incumbent: Incumbent) -> None:
        """The optimum under the linear constraints alone is a bound, and often a solution."""
        costed, kept = self.costed, len(choices)
        if choices.listed < len(choices):
            system, kept = replace(system.first_variables(size), rows=self._own_rows), size

        def relax(share: Effort) -> None:
            own = slice(choices.starts[kept])
            values = pack(choices.values[own] + choices.origin[choices.owners[own]])
            costs = CostTable(choices.starts[: kept + 1], values, choices.costs[own])
            found = solve_separable(CostedSystem(system, costs, False), share.within(_RELAXATION_SHARE * share.left))
            picks = costs.find(np.arange(size), point := pack(found.point[:size]))
            incumbent.raise_bound(total(costs.costs[picks]) - (found.gap or tolerance(costs.costs[picks])))
            with contextlib.suppress(NoPoint, OutOfTime):
                incumbent.offer(choices, picks, self._completed(point, self._at_least_grace(self.effort.left / 2)))

        def status() -> str:
            figures = {"best": choices.true_cost(incumbent.cost), "bound": choices.true_cost(incumbent.proved)}
            return ", ".join(f"{name} {number(self.sign * cost)}" for name, cost in figures.items() if cost < math.inf)

        progress.status(status)
        root = bounded(choices, self.effort)
        incumbent.raise_bound(root.bound)
        host = Host(costed.model, costed.indices, reasons_by_value(costed.data))
        CoreSearch(lambda: root, incumbent, host, self.options, self.effort).beside(relax, head_start(choices))

    def _as_problem(self, system: System, objective: Any, labels: Labels) -> Best:
        rows = system.rows
        groups = [
            Group(rows.columns[rows.entries(row)], lower, upper, weights=rows.weights[rows.entries(row)])
            for row, (lower, upper) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True))
        ]
        problem = with_labels(Problem(None, system.lower, system.upper, values=system.values, groups=groups), labels)
        try:
            found = optimum(problem, objective, self.sign, self._at_least_grace(), self.options, self.gap)
        except InfeasibleError:
            raise NoPoint from None  # to be explained by the names of the model
        point, optimal = pack(found.x), found.status is Status.OPTIMAL
        return Best(point, self.sign * found.bound, optimal, found.method, self._completed(point, Effort()))

    def _linear(self, costs: Costs) -> Best:
        assert costs.coefficients is not None
        model, indices = self.costed.model.clone(), self.costed.indices
        box, slopes = (
            costs.confine(self._system.first_variables(len(indices))),
            signed(exact_if_whole(costs.coefficients), self.sign),
        )
        for variable in editing.variables_at(model, [indices[i] for i in costs.barred]):
            model.add(variable == 0)
        return self._by_slopes(model, indices, slopes, box.lower, box.upper, costs)

    def _piecewise(self, costs: Costs, domains: list[Domain]) -> Best:
        model, indices, box = self.costed.model.clone(), self.costed.indices, box_of(domains)
        added, upper, slopes = add_piecewise(model, editing.variables_at(model, indices), domains, costs, self.sign)
        slopes = np.append(np.zeros(len(indices), dtype=slopes.dtype), slopes)
        ends = np.append(box.lower, 0 * upper), np.append(box.upper, upper)
        return self._by_slopes(model, [*indices, *(variable.index for variable in added)], slopes, *ends, costs)

    def _by_slopes(
        self, model: CpModel, indices: list[int], slopes: Array, lower: Array, upper: Array, costs: Costs
    ) -> Best:
        """Minimise a linear cost of some variables, which begin with the costed ones."""
        search = LinearSearch(model, indices, slopes, self.options, self._allowed_loss, self._at_least_grace())
        point, gap = search.run(lower, upper, lambda point: signed(costs.terms(point), self.sign), self.sign)
        bound = self.sign * total(costs.terms(point)) - (gap or 0)
        return Best(point[: len(costs.names)], bound, gap is None, CP_SAT, search.solver)

    def _bottleneck(self, table: CostTable) -> Best:
        """Halve the range of thresholds. A threshold only narrows domains, so the model needs no table."""
        levels = np.unique(table.costs)
        low, high = int(levels.searchsorted(table.extremes(np.minimum).max())), len(levels)
        found, middle = None, high - 1
        while low < high:
            try:
                self.effort.check()
                found = self._among(table.only(table.costs <= levels[middle]), self.effort)
                high = int(levels.searchsorted(table(np.arange(len(table)), found[0]).max()))
            except NoPoint:
                low = middle + 1
            except OutOfTime:
                break
            middle = (low + high) // 2
        if found is None:
            raise NoPoint if low == high else OutOfTime
        return Best(found[0], levels.item(low), low == high, "threshold search with CP-SAT", found[1])

    def _any_solution(self, table: CostTable, bound: Any) -> Best:
        point, solver = self._among(table, Effort(GRACE_SECONDS))
        return Best(point, bound, False, "any feasible point", solver)

    def _completed(self, point: Array, effort: Effort) -> CpSolver:
        """Return a solver that holds a solution with these values of the costed variables."""
        data, indices = self.costed.data, self.costed.indices
        ends = (assigned(own, np.array(indices), point) for own in (data.lower, data.upper))
        fixed = editing.narrowed_clone(self.costed.model, data, *ends)
        return solving.solve(fixed, effort, self.options).required().solver

    def _among(self, table: CostTable, effort: Effort) -> tuple[Array, CpSolver]:
        """Return any solution in which each costed variable takes a value of the table, and its solver."""
        model = self.costed.model.clone()
        for i, variable in enumerate(editing.variables_at(model, self.costed.indices)):
            encoding.restrict(model, variable, table.values[table.entries(i)].tolist())
        outcome = solving.solve(model, effort, self.options).required()
        return outcome.point()[self.costed.indices], outcome.solver

    def _at_least_grace(self, seconds: float = math.inf) -> Effort:
        return Effort(max(min(seconds, self.effort.left), GRACE_SECONDS))
