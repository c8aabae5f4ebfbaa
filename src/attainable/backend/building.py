"""Building CP-SAT models from systems."""

import itertools
from collections.abc import Sequence

from ortools.sat.python import cp_model

from ..basics import limits
from ..basics.errors import GaveUp
from ..basics.integers import magnitude
from ..structure.system import System
from .ortools_types import CpModel, IntVar, LinearExpr


def new_model() -> CpModel:
    return cp_model.CpModel()


def weighted_sum(variables: Sequence[LinearExpr], weights: Sequence[int]) -> LinearExpr:
    return cp_model.LinearExpr.weighted_sum(variables, weights)


def new_variable(model: CpModel, intervals: Sequence[tuple[int, int]], name: str = "") -> IntVar:
    flat = list(itertools.chain.from_iterable(intervals))
    return model.new_int_var_from_domain(cp_model.Domain.from_flat_intervals(flat), name)


def minimize_within(model: CpModel, expression: LinearExpr, least: int, most: int) -> None:
    """Replace the objective by an expression without a constant, and admit only these values of it."""
    model.minimize(expression)
    model.proto.objective.domain.extend([least, most])


def add_system(
    model: CpModel, system: System, names: Sequence[str] = (), row_names: Sequence[str] = ()
) -> list[IntVar]:
    """Add the variables and the rows of a snapped, computable system, and return the variables.

    A step becomes a further variable, since CP-SAT would store each multiple as an interval of its own.
    """
    rows = system.rows
    if magnitude(system.lower, system.upper, rows.weights, rows.lower, rows.upper) > limits.SOLVER_MAGNITUDE:
        raise GaveUp("CP-SAT takes no number past 2**62; use larger units or narrower bounds")
    names = names or [""] * len(system)
    steps = [1] * len(system) if system.step is None else system.step.tolist()
    variables = []
    for i, (lower, upper) in enumerate(zip(system.lower.tolist(), system.upper.tolist(), strict=True)):
        if i in system.values:
            variables.append(new_variable(model, system.domain(i).intervals, names[i]))
            continue
        variables.append(model.new_int_var(lower, upper, names[i]))
        if steps[i] > 1 and lower < upper:
            model.add(variables[i] == steps[i] * model.new_int_var(lower // steps[i], upper // steps[i], ""))
    columns, weights = rows.columns.tolist(), rows.weights.tolist()
    for row, (start, stop) in enumerate(itertools.pairwise(rows.starts.tolist())):
        if start < stop:
            expression = weighted_sum([variables[j] for j in columns[start:stop]], weights[start:stop])
            constraint = model.add_linear_constraint(expression, rows.lower.item(row), rows.upper.item(row))
            if row < len(row_names):
                constraint.with_name(row_names[row])
    return variables
