"""A point and sets of values, by CP-SAT. Every solution is a witness for each value that it has."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...basics import limits
from ...basics.errors import LimitError, NoPoint, OverBudget
from ...basics.integer_sets import Domain
from ...basics.integers import Array, exact_sum
from ...structure import progress
from ...structure.effort import Effort
from ...structure.system import System
from ..propagation import propagate

if TYPE_CHECKING:
    from ...backend.options import Options
    from ...backend.ortools_types import CpModel
    from ...backend.solving import Outcome

SOLVE_WORK = 40_000  # what an easy solve takes


def searched_point(system: System, effort: Effort) -> Array:
    """Return a point of a snapped, computable system."""
    model, indices = model_of(system)
    return paid_solve(model, effort).required().point()[indices]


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


def model_of(system: System) -> tuple["CpModel", Array]:
    """Return a model of a snapped, computable system, and the index of each variable in it."""
    from ...backend import building

    model = building.new_model()
    return model, np.array([variable.index for variable in building.add_system(model, system)], dtype=np.int64)


def paid_solve(
    model: "CpModel", effort: Effort, options: "Options | None" = None, seconds: float = math.inf, **how: Any
) -> "Outcome":
    """Solve for at most so long, or raise ``OverBudget``."""
    from ...backend import solving

    if not effort.spend(SOLVE_WORK):
        raise OverBudget
    outcome = solving.solve(model, effort, options, max_time_in_seconds=min(seconds, effort.left), **how)
    if outcome.over_budget and not (outcome.found or outcome.proved):
        raise OverBudget
    return outcome
