"""The library's objectives on a CP-SAT model with any constraints."""

from collections.abc import Sequence

from ...backend import encoding, solving
from ...backend.options import Options, read_options
from ...backend.ortools_types import CpModel, LinearExpr, Parameters, Variables
from ...basics import limits
from ...basics.errors import InputError, LimitError, NoPoint, forbidden
from ...basics.integers import Array, magnitude, plain
from ...model import inputs
from ...model.results import Solution, Status
from ...optimization.candidate import GRACE_SECONDS
from ...optimization.costs.arithmetic import is_float, total
from ...optimization.costs.evaluation import Costs, table_of
from ...optimization.objectives import Bottleneck, Linear, Piecewise, Separable, Termwise
from ...optimization.optimizer import distance
from ...optimization.pruning.core_model import check_encodable
from ...structure import progress
from ...structure.effort import Effort
from ..infeasibility import explaining_model
from ..selection import select
from ..validity import read_valid
from .costed_model import CostedModel, add_piecewise, narrowed_relaxation, reasons_by_value, values_of, written
from .model_search import ModelSearch


def add_objective(model: CpModel, variables: Variables, objective: Linear | Separable | Piecewise) -> LinearExpr:
    """Return a linear expression that equals the objective in every solution; the caller sets the direction.

    A ``Separable`` or a ``Piecewise`` adds variables to the ``CpModel``. Only values of infinite cost are removed.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model, solver = cp_model.CpModel(), cp_model.CpSolver()
    >>> x = cpsat.add_problem(model, Problem(3, upper=[3, 3]))
    >>> cost = cpsat.add_objective(model, x, Separable([[0, 5, 6, 7], [0, 1, 4, 9]]))
    >>> _ = model.maximize(cost), solver.solve(model)
    >>> solver.value(cost)
    9
    """
    if not isinstance(objective, Linear | Separable | Piecewise):
        raise InputError(f"the objective must be a Linear, a Separable or a Piecewise, not {inputs.shown(objective)}")
    data = read_valid(model)
    chosen = select(variables, data)
    expressions, names = chosen.expressions, chosen.labels
    terms = [written(model, expression) for expression in expressions]
    if (costs := Costs(objective, names)).coefficients is not None:
        _check_room(costs.coefficients)
        for i in costs.barred:
            model.add(terms[i] == 0)
        return _dot(costs.coefficients, terms)
    with explaining_model(model, data, Effort().quick()):
        system = narrowed_relaxation(data, Effort())
    domains = [values_of(expression, system) for expression in expressions]
    try:
        if costs.breakpoints and terms:
            added, _, slopes = add_piecewise(model, terms, domains, costs, 1)
            _check_room(slopes)
            return _dot(slopes, added)
        check_encodable(sum(values.size for values in domains))
        table = table_of(objective, domains, names, 1)
    except NoPoint:
        raise forbidden() from None
    _check_room(table.costs)
    linked, parts = reasons_by_value(data), zip(terms, map(table.entries, range(len(table))), strict=True)
    return encoding.total(
        [
            encoding.add_table(model, x, table.values[own].tolist(), table.costs[own].tolist(), linked)
            for x, own in parts
        ]
    )


def _dot(factors: Array, terms: Sequence[LinearExpr]) -> LinearExpr:
    return encoding.total([factor * term for factor, term in zip(factors.tolist(), terms, strict=True)])


def _check_room(costs: Array) -> None:
    if not is_float(costs) and magnitude(costs) > limits.SOLVER_MAGNITUDE:
        raise LimitError("CP-SAT takes no cost past 2**62; use larger units, or cpsat.minimize")


@progress.shown
def minimize(
    model: CpModel,
    variables: Variables,
    objective: Termwise,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Solution:
    """Return a solution of a ``CpModel`` at which the objective of ``variables`` is least.

    ``variables`` are variables or linear expressions, in sequences, mappings or pandas objects. The model
    is not changed; its assumptions hold and its own objective is ignored. The result's ``solver`` reads any variable.
    The search may stop at the relative ``gap``, and ``parameters`` go to CP-SAT.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x = cpsat.add_problem(model, Problem(12, upper=[9, 9, 9]))
    >>> _ = model.add_all_different(x)
    >>> best = cpsat.minimize(model, x, Separable(lambda i, x: (10 + i) * x**2))
    >>> best.x, best.value, best.solver.value(x[0])
    ((5, 4, 3), 534, 5)
    """
    return _optimum(model, variables, objective, 1, gap, *read_options(time_limit, workers, parameters))


@progress.shown
def maximize(
    model: CpModel,
    variables: Variables,
    objective: Termwise,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Solution:
    """Return a solution of a ``CpModel`` at which the objective is greatest. The arguments are those of ``minimize``.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 99, "x"), model.new_int_var(0, 99, "y")
    >>> _ = model.add_multiplication_equality(12, [x, y])
    >>> cpsat.maximize(model, [x, y], Separable(lambda i, x: -((x - 3 - i) ** 2))).x
    (3, 4)
    """
    return _optimum(model, variables, objective, -1, gap, *read_options(time_limit, workers, parameters))


def _optimum(
    model: CpModel,
    variables: Variables,
    objective: Termwise,
    sign: int,
    gap: float,
    effort: Effort,
    options: Options,
) -> Solution:
    if not isinstance(objective, Termwise):
        raise InputError(
            f"the objective must be a Linear, a Separable, a Piecewise or a Bottleneck, not {inputs.shown(objective)}; "
            "attainable.minimize takes any function, and cpsat.to_problem converts a linear model for it"
        )
    gap, data = float(distance(gap, "gap")), read_valid(model).assumed()
    chosen = select(variables, data)
    expressions = chosen.expressions
    if isinstance(objective, Bottleneck) and not expressions:
        raise InputError("a Bottleneck needs at least one variable")
    costs = Costs(objective, chosen.labels)
    with explaining_model(model, data, effort):
        costed = CostedModel.of(model, data, expressions, effort)
        try:
            found = ModelSearch(costed, effort, options, gap, sign).run(objective, costs)
        except NoPoint:
            verdict = solving.solve(costed.model, max(effort.left, GRACE_SECONDS), options).verdict
            if verdict is solving.Verdict.INFEASIBLE:
                raise
            raise forbidden(proved_feasible=verdict is not solving.Verdict.UNKNOWN) from None
    terms = costs.terms(found.point)
    value = plain(terms.max() if sign > 0 else terms.min()) if isinstance(objective, Bottleneck) else total(terms)
    bound = value if found.optimal else sign * min(found.bound, sign * value)
    status = Status.OPTIMAL if found.optimal else Status.FEASIBLE
    return Solution(tuple(found.point.tolist()), value, bound, status, found.method, found.solver, costs.names)
