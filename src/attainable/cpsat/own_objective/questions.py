"""The public question of a model's own optimum."""

import time
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...backend import building, editing, solving
from ...backend.model_data import Expression, ModelData, ModelObjective
from ...backend.options import Options, read_options
from ...backend.ortools_types import CpModel, CpSolver, Parameters
from ...backend.reading import read_model
from ...basics.display import number
from ...basics.errors import GaveUp, LimitError, NoPoint, OutOfTime
from ...basics.integer_sets import Domain
from ...basics.integers import Array, exact_sum, pack
from ...model.results import Solution, Status
from ...optimization.costed_part import allowed_loss
from ...optimization.costs.arithmetic import products, total
from ...optimization.costs.cost_table import WIDE
from ...optimization.costs.evaluation import Costs
from ...optimization.costs.rounding import tolerance
from ...optimization.objectives import Separable
from ...optimization.optimizer import distance
from ...optimization.pruning.linear_cpsat import CP_SAT, LinearSearch
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import LAST_RESORT, LINEAR, Method, MethodTable
from ..infeasibility import explaining_model
from ..objectives.costed_model import CostedModel, written
from ..objectives.model_search import Best, ModelSearch
from ..selection import select
from ..validity import read_valid
from .cost_folding import Folding
from .value_booleans import ValueBooleans

_NO_OBJECTIVE = ModelObjective({}, 0, 1, False)
_GLOBAL = ("interval", "circuit", "routes", "reservoir", "automaton", "inverse")  # rows tell next to nothing of these


@progress.shown
def solve(
    model: CpModel,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Solution:
    """Return a solution of a ``CpModel`` that is best for its own objective. The result has every variable.

    Where the objective is a sum of costs of single variables, values are pruned by cost. Any other model goes to CP-SAT
    as it is. With a ``gap``, the search may stop that share short of the optimum.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x = cpsat.add_problem(model, Problem(3, upper=[3, 3]))
    >>> costs = [model.new_int_var(0, 99, "") for _ in x]
    >>> _ = model.add_element(x[0], [0, 5, 7, 7], costs[0]), model.add_element(x[1], [0, 1, 4, 9], costs[1])
    >>> _ = model.minimize(sum(costs))
    >>> best = cpsat.solve(model)
    >>> best.value, best.solver.value(x[0])
    (7, 3)
    """
    effort, options = read_options(time_limit, workers, parameters)
    began, data = time.monotonic(), read_valid(model)
    case = _Case(model, data, options, effort, float(distance(gap, "gap")))
    try:
        best = OWN_OPTIMUM.answer(case, effort)
    except NoPoint:
        # Whoever calls this in place of a solve does not want to wait much longer for the reason.
        with explaining_model(model, data.assumed(), effort.within((time.monotonic() - began) / 10)):
            raise
    value = case.reported(case.cost(best.point))
    bound, status = (value, Status.OPTIMAL) if best.optimal else (case.reported(best.bound), Status.FEASIBLE)
    return Solution(
        tuple(best.point.tolist()), value, bound, status, best.method, best.solver, select(None, data).labels
    )


@dataclass(frozen=True)
class _Case:
    model: CpModel
    data: ModelData
    options: Options
    effort: Effort
    gap: float

    @property
    def objective(self) -> ModelObjective:
        return self.data.objective or _NO_OBJECTIVE

    @cached_property
    def slopes(self) -> Array:
        weights = list(self.objective.terms.values())
        return np.array(weights, dtype=float) if self.objective.is_float else pack(weights)

    def terms(self, point: Array) -> Array:
        return products(self.slopes, point[list(self.objective.terms)])

    def cost(self, point: Array) -> Any:
        return total(self.terms(point))

    def reported(self, cost: Any) -> Any:
        """Return the objective as the user wrote it. CP-SAT stores its constant and its sign as floats."""
        scale, offset = self.objective.scale, self.objective.offset
        if not self.objective.is_float and scale % 1 == offset % 1 == 0:
            scale, offset = int(scale), int(offset)
        return scale * (cost + offset) + 0

    @cached_property
    def folded(self) -> tuple[Folding, ValueBooleans] | None:
        """The costs of single variables, if they are most of the objective and few constraints tie them together."""
        data = self.data
        if not self.objective.terms or self.objective.domain or any(k.endswith(_GLOBAL) for k in data.others.values()):
            return None
        booleans = ValueBooleans(folding := Folding(data, self.effort))
        curved = sum(bool(curve.parts) for curve in folding.curves.values())
        left = {*data.row_constraints.tolist(), *data.others} - folding.dropped
        ties = len(left) + sum(len(terms) > 1 for terms, _, _ in booleans.rows.values())
        pays = 2 * curved > len(folding.curves) and ties <= curved and not self._is_linear_programme(folding)
        return (folding, booleans) if pays else None

    def _is_linear_programme(self, folding: Folding) -> bool:
        """CP-SAT's own relaxation is about exact on absolute values and other convex maxima, under plain sums."""
        data = self.data
        if set(data.others.values()) - {"lin_max"} or not all(curve.convex for curve in folding.curves.values()):
            return False
        ties = data.rows.take(~np.isin(data.row_constraints, list(folding.dropped)))
        return ties.unit and not (data.gaps or data.row_gaps)

    def __str__(self) -> str:
        return f"a model of {len(self.data):,} variables and {len(self.data.constraints):,} constraints"


def _plainly(case: _Case, effort: Effort) -> Best:
    objective, figures = case.objective, {}
    if objective.is_float and objective.terms:
        return _with_floats(case, effort)

    def on_point(point: Array) -> None:
        figures["best"] = case.reported(case.cost(point))

    progress.status(lambda: ", ".join(f"{name} {number(figure)}" for name, figure in dict(figures).items()))
    listeners = (on_point, partial(figures.__setitem__, "bound")) if objective.terms else (None, None)
    gap = case.gap / (1 + case.gap)
    outcome = solving.solve(case.model, effort, case.options, *listeners, relative_gap_limit=gap).required()
    # The bound on the sum itself, which unlike the reported one was never a float.
    point, bound = outcome.point(), outcome.solver.response_proto.inner_objective_lower_bound
    optimal = (outcome.proved and not gap) or not objective.terms or bound >= case.cost(point)
    return Best(point, bound, optimal, CP_SAT, outcome.solver)


def _with_floats(case: _Case, effort: Effort) -> Best:
    """CP-SAT would round the weights its own way, and call the result optimal."""
    (model := case.model.clone()).clear_objective()
    indices, data = list(case.objective.terms), case.data

    def loss(cost: float) -> float:
        return allowed_loss(cost + case.objective.offset, case.gap)

    search = LinearSearch(model, indices, case.slopes, case.options, loss, effort)
    sign = int(case.objective.scale)
    _, gap = search.run(data.lower[indices], data.upper[indices], partial(products, case.slopes), sign)
    point = _values(search.solver)[: len(data)]
    return Best(point, case.cost(point) - (gap or 0), gap is None, CP_SAT, search.solver)


def _values(solver: CpSolver) -> Array:
    return np.array(list(solver.response_proto.solution), dtype=np.int64)


def _by_costs(case: _Case, effort: Effort) -> Best:
    """Solve the folded model, which is a relaxation, and let CP-SAT fill in the variables that were folded away."""
    assert case.folded
    (folding, booleans), size = case.folded, len(case.data)
    relaxed = _relaxed(case, folding, booleans)
    expressions = [Expression({variable: 1}) for variable in folding.curves]
    costed = CostedModel.of(relaxed, read_model(relaxed).assumed(), expressions, effort)
    curves = list(folding.curves.values())
    if exact_sum(costed.system.sizes()[costed.indices]) > WIDE and all(curve.convex for curve in curves):
        objective = Separable([curve.unguarded for curve in curves], curvature="convex")
    else:
        objective = Separable(curves)
    costs = Costs(objective, [f"x{variable}" for variable in folding.curves])
    gap = 0 if folding.constant + case.objective.offset else case.gap  # a constant would change what the share is of
    try:
        found = ModelSearch(costed, effort, case.options, gap).run(objective, costs)
    except OutOfTime:
        raise
    except LimitError as error:
        raise GaveUp(str(error)) from None

    values, fixed = _values(found.solver), case.data
    kept = np.ones(size, dtype=bool)
    kept[list(folding.gone)] = False
    lower, upper = (np.where(kept, values[:size], ends) for ends in (fixed.lower, fixed.upper))
    completed = editing.narrowed_clone(case.model, fixed, lower, upper)
    for flags, value in zip(booleans.added, values[size:].tolist(), strict=False):
        completed.add(written(completed, Expression(flags)) == value)
    try:
        best = _plainly(replace(case, model=completed, options=Options(1), gap=0), Effort())
    except NoPoint:
        raise GaveUp("the best values break the domain of a cost") from None
    least = total(costs.terms(found.point)) + folding.constant
    if found.optimal and case.cost(best.point) > least + 2 * tolerance(case.terms(best.point)):
        raise GaveUp("the best values break the domain of a cost")
    return replace(best, bound=found.bound + folding.constant, optimal=found.optimal, method=found.method)


def _relaxed(case: _Case, folding: Folding, booleans: ValueBooleans) -> CpModel:
    model = case.model.clone()
    editing.erase_constraints(model, folding.dropped)
    for flags in booleans.added:
        building.new_variable(model, Domain(flags.values()).intervals)
    for terms, least, most in booleans.rows.values():
        if terms or not least <= 0 <= most:
            model.add_linear_constraint(written(model, Expression(terms)), max(least, -(2**63)), min(most, 2**63 - 1))
    return model


OWN_OPTIMUM: MethodTable[_Case, Best] = MethodTable(
    "a model's own optimum",
    [
        Method("separable costs", lambda case: case.folded and LINEAR, _by_costs),
        Method(CP_SAT, lambda case: LAST_RESORT, _plainly),
    ],
)
