"""Tables of costs as expressions of a CP-SAT model."""

import itertools
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from ..basics.errors import NoPoint
from ..basics.integer_sets import Domain, from_runs
from .building import weighted_sum
from .editing import variables_at
from .ortools_types import CpModel, LinearExpr
from .solving import Verdict, solve


def restrict(model: CpModel, variable: LinearExpr, values: Sequence[int]) -> None:
    model.add_linear_expression_in_domain(variable, cp_model.Domain.from_values(values))


def replace_hints(model: CpModel, indices: Sequence[int], values: Sequence[int]) -> None:
    model.clear_hints()
    for variable, value in zip(variables_at(model, indices), values, strict=True):
        model.add_hint(variable, value)


def presolved_domains(model: CpModel, indices: Sequence[int], seconds: float) -> list[Domain] | None:
    """Return what presolve leaves of some domains in a model with no objective; None if it does not finish."""
    outcome = solve(
        model,
        seconds,
        1,
        stop_after_presolve=True,
        fill_tightened_domains_in_response=True,
        keep_all_feasible_solutions_in_presolve=True,
        symmetry_level=0,
    )
    if outcome.verdict is Verdict.INFEASIBLE:
        raise NoPoint
    if not len(variables := outcome.solver.response_proto.tightened_variables):
        return None
    flats = (list(variables[index].domain) for index in indices)
    return [from_runs(flat[::2], flat[1::2]) for flat in flats]


def add_table(model: CpModel, variable: LinearExpr, values: list[int], costs: list[Any], linked: bool) -> Any:
    """Hold a variable to some increasing values, and return an expression that equals the cost of its value.

    ``linked`` lets CP-SAT reuse the Boolean of each value for other constraints on that value.
    """
    restrict(model, variable, values)
    if len(values) == 1:
        return costs[0]
    slope = costs[1] - costs[0]
    if isinstance(slope, int):
        slope //= values[1] - values[0]
        on_line = all(cost == costs[0] + slope * (value - values[0]) for value, cost in zip(values, costs, strict=True))
        if on_line and abs(slope) * max(-values[0], values[-1]) < 2**40:
            return slope * (variable - values[0]) + costs[0]
    chosen = [model.new_bool_var("") for _ in values]
    model.add_exactly_one(chosen)
    model.add(variable - weighted_sum(chosen, [value - values[0] for value in values]) == values[0])
    if linked:
        for flag, value in zip(chosen, values, strict=True):
            model.add(variable == value).only_enforce_if(flag)
            model.add(variable != value).only_enforce_if(~flag)
    return weighted_sum(chosen, costs)


def add_epigraph(model: CpModel, variable: LinearExpr, values: list[int], costs: list[int], linked: bool) -> Any:
    """Like ``add_table``, for a cost that is minimised: a convex one only needs to be held from below."""
    slopes = [after - before for before, after in itertools.pairwise(costs)]
    convex = len(values) == values[-1] - values[0] + 1 and slopes == sorted(slopes)
    if not convex or len(set(slopes)) < 3 or max(-slopes[0], slopes[-1]) * max(-values[0], values[-1]) >= 2**40:
        return add_table(model, variable, values, costs, linked)
    restrict(model, variable, values)
    cost = model.new_int_var(min(costs), max(costs), "")
    for slope, at in {slope: at for at, slope in enumerate(slopes)}.items():
        model.add(cost - slope * variable >= costs[at] - slope * values[at])
    return cost


def add_segments(model: Any, variable: Any, spans: Sequence[tuple[int, int]]) -> list[Any]:
    """Hold a variable to one of some disjoint spans. Returns each one's Boolean, and how far it is filled."""
    picks = [model.new_bool_var("") for _ in spans]
    fillings = [model.new_int_var(0, last - first, "") for first, last in spans]
    model.add_exactly_one(picks)
    for pick, filling, (first, last) in zip(picks, fillings, spans, strict=True):
        model.add(filling <= (last - first) * pick)
    start = spans[0][0]
    model.add(variable - weighted_sum(picks, [first - start for first, _ in spans]) - total(fillings) == start)
    return [own for pair in zip(picks, fillings, strict=True) for own in pair]


def restrict_to(model: Any, variable: Any, values: Domain) -> None:
    model.add_linear_expression_in_domain(variable, cp_model.Domain.from_intervals(values.intervals))


def total(terms: Sequence[Any]) -> LinearExpr:
    """Return the sum of expressions and numbers as an expression, even when no term has a variable."""
    return cp_model.LinearExpr.sum([cp_model.LinearExpr.constant(0), *terms])
