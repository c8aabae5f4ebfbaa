"""Checking given points against a problem as it was written."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.display import number, requirement
from ..basics.errors import InputError
from ..basics.integers import Array, pack
from ..model import inputs
from ..model.problem import Problem, name_of, row_names, system_of
from ..structure.rows import Rows
from ..structure.system import System


def stated_rows(problem: Problem) -> tuple[Rows, dict[int, int]]:
    """Return the rows over the problem's own variables, and the hidden variable of each row that has ``values``."""
    system, size = system_of(problem), len(problem)
    rows = system.rows
    hidden = rows.columns >= size
    if not hidden.any():
        return rows, {}
    owners, sums = rows.spread(np.arange(len(rows)))[hidden], rows.columns[hidden]
    lower, upper = rows.lower.astype(object), rows.upper.astype(object)
    lower[owners], upper[owners] = system.lower[sums], system.upper[sums]
    rows = replace(rows, lower=lower, upper=upper).keep_entries(~hidden)
    return rows, dict(zip(owners.tolist(), sums.tolist(), strict=True))


def completed(problem: Problem, point: Any) -> Array:
    """Return a feasible point with its hidden variables, or raise an ``InputError`` that says what it breaks."""
    system = system_of(problem)
    given = inputs.aligned(point, problem.names, "the point") if inputs.is_labelled(point) else point
    given = inputs.sequence(given, "the point")
    if len(given) != len(problem):
        raise InputError(f"the point has {len(given)} values but the problem has {len(problem)} variables")
    values = inputs.integers(given, lambda i: f"the value of {name_of(problem, i)!r}").tolist()
    for i, value in enumerate(values):
        if not _allows(system, i, value):
            raise InputError(f"the point is not feasible: {name_of(problem, i)!r} cannot be {number(value)}")
    rows, hidden = stated_rows(problem)
    sums = rows.sums(np.array(values, dtype=object)).tolist()
    for row, (value, least, most) in enumerate(zip(sums, rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        if not least <= value <= most:
            wanted = requirement(least, most)
        elif row in hidden and not _allows(system, hidden[row], value):
            wanted = "one of its values"
        else:
            continue
        raise InputError(f"the point is not feasible: {row_names(problem)[row]} is {number(value)}, not {wanted}")
    return pack(values + [sums[row] for row in hidden])


def _allows(system: System, variable: int, value: int) -> bool:
    return (
        system.lower.item(variable) <= value <= system.upper.item(variable)
        and (system.step is None or value % system.step.item(variable) == 0)
        and (variable not in system.values or value in system.values[variable])
    )
