"""From a problem to a CP-SAT model, and from a linear model to a problem."""

import itertools
from collections.abc import Iterable

from ..backend.building import add_system, new_model
from ..backend.guards import check_solvable
from ..backend.model_files import check_model
from ..backend.ortools_types import CpModel, IntVar
from ..basics.errors import InputError
from ..basics.integers import magnitude
from ..model.group import Group
from ..model.problem import Problem, namer, row_names
from ..structure.effort import Effort
from ..tightening.conflicts.explanation import explaining
from ..tightening.enclosure import finite_system
from ..tightening.methods import attainable_box
from .linear_part import relaxation_row_names, row_values, variable_values
from .validity import read_valid

_SAFE_MAGNITUDE = 2**16  # below this no sum that fits in memory is too large for CP-SAT


def add_problem(model: CpModel, problem: Problem) -> list[IntVar]:
    """Add the problem's variables, with tightened bounds, and its constraints to a ``CpModel``; return the variables.

    It does not search, so bounds that are hard to prove stay valid but wider than those of ``attainable.bounds``.
    Numbers that CP-SAT would refuse even after tightening are a ``LimitError``. A variable with a fractional
    step counts steps: under ``step=0.01`` it is in cents.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x = cpsat.add_problem(model, Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    >>> list(model.proto.variables[x[1].index].domain)
    [5, 8]
    """
    check_model(model)
    with explaining(problem, Effort().quick()):
        system = finite_system(problem, Effort().quick())
        box = attainable_box(system, Effort().quick())
        system = system.within(box.lower, box.upper).snapped().computable()
    if system.values or magnitude(system.lower, system.upper, system.rows.weights) > _SAFE_MAGNITUDE:
        trial = new_model()  # a refusal must leave the caller's model as it was
        add_system(trial, system)
        check_solvable(trial)
    names = list(map(namer(problem), range(len(system))))
    return add_system(model, system, names, row_names(problem))[: len(problem)]


def to_problem(model: CpModel) -> Problem:
    """Return the problem whose points are the solutions of a linear ``CpModel``, with the variables in index order.

    Assumptions hold and the objective is ignored. An enforced or non-linear constraint is an ``InputError``.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> _ = model.add_exactly_one(model.new_bool_var(name) for name in "abc")
    >>> count(cpsat.to_problem(model))
    3
    """
    data = read_valid(model).assumed()
    for index, kind in itertools.islice(data.others.items(), 1):
        name = data.constraint_names[index]
        raise InputError(
            f"constraint {repr(name) if name else index} ({kind}) is not an unconditional linear constraint, so the "
            "model is no Problem; tighten and cpsat.bounds take any model"
        )
    rows, sums, labels = data.rows, row_values(data), unique_names(relaxation_row_names(data))
    columns, weights, starts = rows.columns.tolist(), rows.weights.tolist(), rows.starts.tolist()
    groups = []
    for row, (least, most) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        entries = slice(starts[row], starts[row + 1])
        factors = weights[entries] if any(weight != 1 for weight in weights[entries]) else None
        groups.append(Group(columns[entries], least, most, weights=factors, values=sums.get(row), name=labels[row]))
    total = weighting = None
    if len(groups) == 1 and len(groups[0].members) == len(data) > 0 and not sums:
        # One sum over every variable is the paper's problem, which ``explain`` and the report know by its total.
        whole = groups.pop()
        total, terms = (whole.lower, whole.upper), dict(zip(whole.members, whole.weights or (), strict=False))
        weighting = [terms.get(variable, 1) for variable in range(len(data))]
    names = unique_names(map(data.name, range(len(data))))
    values = variable_values(data)
    return Problem(total, data.lower, data.upper, names=names, weights=weighting, values=values, groups=groups)


def unique_names(names: Iterable[str]) -> list[str]:
    """Tell repeated names apart as ``name``, ``name#2``, ``name#3`` and so on."""
    result = list(names)
    taken, times = set(result), dict.fromkeys(result, 0)
    for position, name in enumerate(result):
        times[name] += 1
        if times[name] > 1:
            while f"{name}#{times[name]}" in taken:
                times[name] += 1
            result[position] = f"{name}#{times[name]}"
    return result
