"""The true ranges of variables and expressions in any model."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..backend import editing
from ..backend.guards import check_solvable
from ..backend.model_data import Expression, ModelData
from ..backend.ortools_types import CpModel, Variables
from ..backend.reading import read_model
from ..basics.errors import GaveUp
from ..basics.integers import Array, assigned, pack
from ..model.results import Bounds
from ..structure import progress
from ..structure.effort import Effort
from ..structure.forest import oriented
from ..structure.rows import Rows
from ..structure.system import System
from ..tightening.box import Box
from ..tightening.methods import attainable_box
from ..tightening.probing import EndSearch
from .infeasibility import explaining_model
from .linear_part import linear_relaxation, with_finite_sums
from .narrowing import narrow
from .selection import select


@progress.shown
def bounds(model: CpModel, variables: Variables | None = None, *, time_limit: float | None = None) -> Bounds:
    """Return the least and the greatest value of variables or linear expressions over a ``CpModel``'s solutions.

    ``variables`` is one of them, or any nesting of lists, arrays, mappings and frames; the default is all.
    Assumptions hold and the objective is ignored. When ``time_limit`` seconds have passed, the bounds still hold for
    every solution, and ``exact`` tells which had both ends proved attained.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 99, "x"), model.new_int_var(0, 99, "y")
    >>> _ = model.add_multiplication_equality(12, [x, y])
    >>> found = cpsat.bounds(model, [x, x + y])
    >>> found.lower.tolist(), found.upper.tolist()
    ([1, 7], [12, 13])
    """
    effort = Effort(time_limit)
    data = read_model(model).assumed()
    check_valid(model)
    if variables is None:
        with explaining_model(model, data, effort):
            box = attained(model, data, np.arange(len(data)), [], effort)
        return Bounds(box.lower, box.upper, box.exact, box.method, [data.name(i) for i in range(len(data))])
    expressions, names = read_queries(variables, data)
    # A multiple of one variable has that variable's range. Any other expression gets a variable of its own.
    sums = [expression for expression in expressions if len(expression.terms) != 1]
    added = iter(range(len(data), len(data) + len(sums)))
    terms = [next(iter(e.terms.items())) if len(e.terms) == 1 else (next(added), 1) for e in expressions]
    wanted, position = np.unique(np.array([variable for variable, _ in terms], dtype=np.int64), return_inverse=True)
    with explaining_model(model, data, effort):
        box = attained(model, data, wanted[wanted < len(data)], sums, effort)
    factors = np.array([factor for _, factor in terms], dtype=object)
    shifts = np.array([expression.offset for expression in expressions], dtype=object)
    lower, upper = oriented(box.lower[position], box.upper[position], factors)
    return Bounds(pack(lower + shifts), pack(upper + shifts), box.exact[position], box.method, names)


def read_queries(variables: Variables, data: ModelData) -> tuple[list[Expression], list[str]]:
    selection = select(variables, data)
    return list(selection.expressions), list(selection.names)


def check_valid(model: CpModel) -> None:
    """Raise ``InputError`` for an invalid model. Numbers too large for CP-SAT pass, since tightening may cure them."""
    with contextlib.suppress(GaveUp):
        check_solvable(model)


def attained(model: CpModel, data: ModelData, variables: Array, sums: Sequence[Expression], effort: Effort) -> Box:
    """Return the ranges of distinct variables and then of sums, without their offsets, or raise ``NoPoint``."""
    system = linear_relaxation(data)
    wanted = np.concatenate([variables, len(system) + np.arange(len(sums))])
    if sums:
        rows = Rows.of((expression.terms, 0, 0) for expression in sums)
        added = dict.fromkeys(range(len(system.rows), len(system.rows) + len(sums)))
        system = with_finite_sums(replace(system, rows=system.rows + rows), added)
    # The engine settles every variable, which is a waste where only a few of a hard model are wanted.
    if not data.others and 2 * len(wanted) >= len(data):
        box = attainable_box(system, effort)
    else:
        box = narrow(data, system, effort)
        box = searched(model, data, system, box, wanted, sums, effort)
    return Box(pack(box.lower[wanted]), pack(box.upper[wanted]), box.exact[wanted], box.method)


def searched(
    model: CpModel, data: ModelData, system: System, box: Box, wanted: Array, sums: Sequence[Expression], effort: Effort
) -> Box:
    """Let CP-SAT prove the wanted ends that are open. The last variables of the system are the ``sums``."""
    unproved = wanted[~box.exact[wanted]]
    if not len(unproved) or effort.expired:
        return box
    clone = editing.feasibility_clone(model, data, box.lower[: len(data)], box.upper[: len(data)])
    try:
        targets = editing.variables_at(clone, unproved[unproved < len(data)].tolist())
        for i in unproved[unproved >= len(data)].tolist():
            targets.append(editing.add_sum(clone, sums[i - len(system)].terms, box.lower.item(i), box.upper.item(i)))
        check_solvable(clone)
        found = EndSearch(clone, targets, box.lower[unproved], box.upper[unproved]).run(effort)
    except GaveUp:
        if data.others:
            raise
        return attainable_box(system.within(box.lower, box.upper), effort)  # which shifts and scales large numbers
    exact = box.exact.copy()
    exact[unproved] = found.exact
    lower, upper = assigned(box.lower, unproved, found.lower), assigned(box.upper, unproved, found.upper)
    return Box(lower, upper, exact, " + ".join(dict.fromkeys([*box.method.split(" + "), found.method])))
