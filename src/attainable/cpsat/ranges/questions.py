"""The true ranges of variables and expressions in any model."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from ...backend import editing
from ...backend.guards import check_solvable
from ...backend.model_data import Expression, ModelData
from ...backend.options import Options, read_options
from ...backend.ortools_types import CpModel, Parameters, Variables
from ...basics.errors import GaveUp, OutOfTime
from ...basics.integers import Array, assigned, pack
from ...model.hints import Number
from ...model.results import Bounds
from ...structure import progress
from ...structure.effort import Effort
from ...structure.forest import oriented
from ...structure.system import System
from ...tightening.box import Box
from ...tightening.methods import attainable_box
from ...tightening.search.range_search import HERE, RangeSearch, Solvers, read_executor
from ..infeasibility import explaining_model
from ..linear_part import linear_relaxation
from ..narrowing import narrow
from ..near_optimum import Restricted, restricted
from ..selection import Selection, select
from ..validity import read_valid
from .presolved import presolving

_SMALL_PRESOLVE = 0.05  # seconds, in which most models are presolved
_LEAST_SECONDS = 0.25  # for our own arithmetic: a short limit should not give less than none
_FINDING_SHARE, _PROVING_SHARE = 0.9, 0.7  # of the time for the optimum, and of that once there is a solution


@progress.shown
def bounds(
    model: CpModel,
    variables: Variables | None = None,
    *,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
    executor: Executor | None = None,
) -> Bounds:
    """Return the least and the greatest value of variables or linear expressions over a ``CpModel``'s solutions.

    ``variables`` is one of them, or any nesting of lists, arrays, mappings and frames; the default is all.
    Assumptions hold. The objective is ignored, unless ``within`` asks for the solutions at most that far from its
    optimum. When ``time_limit`` seconds have passed, the bounds still hold for all those solutions, and ``exact`` tells
    which had both ends proved attained. ``workers`` and ``parameters`` are CP-SAT's, and an ``executor`` shares out
    the searches.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 99, "x"), model.new_int_var(0, 99, "y")
    >>> _ = model.add_multiplication_equality(12, [x, y])
    >>> found = cpsat.bounds(model, [x, x + y])
    >>> found.lower.tolist(), found.upper.tolist()
    ([1, 7], [12, 13])
    """
    effort, options = read_options(time_limit, workers, parameters)
    solvers = Solvers(options, read_executor(executor))
    data = read_valid(model).assumed()
    return selected_bounds(model, data, select(variables, data), within, effort, solvers)


def selected_bounds(
    model: CpModel, data: ModelData, selection: Selection, within: Number | None, effort: Effort, solvers: Solvers
) -> Bounds:
    expressions = selection.expressions
    # A multiple of one variable has that variable's range. Any other expression gets a variable of its own.
    sums = [expression for expression in expressions if len(expression.terms) != 1]
    added = iter(range(len(data), len(data) + len(sums)))
    terms = [next(iter(e.terms.items())) if len(e.terms) == 1 else (next(added), 1) for e in expressions]
    wanted, position = np.unique(np.array([variable for variable, _ in terms], dtype=np.int64), return_inverse=True)
    box = attained_within(model, data, within, wanted[wanted < len(data)], sums, effort, solvers)
    factors = np.array([factor for _, factor in terms], dtype=object)
    shifts = np.array([expression.offset for expression in expressions], dtype=object)
    lower, upper = oriented(box.lower[position], box.upper[position], factors)
    return Bounds(pack(lower + shifts), pack(upper + shifts), box.exact[position], box.method, selection.labels)


def attained_within(
    model: CpModel,
    data: ModelData,
    within: Number | None,
    variables: Array,
    sums: Sequence[Expression],
    effort: Effort,
    solvers: Solvers,
) -> Box:
    """Return what ``attained`` does, over the solutions near the optimum, or raise an ``InfeasibleError``."""
    with explaining_model(model, data, effort):
        try:
            finding = effort.within(_FINDING_SHARE * effort.left)
            near = restricted(model, data, within, finding, solvers.options or Options(), _PROVING_SHARE)
        except OutOfTime:
            near = Restricted(model, data, proved=False)
    checks = [near.cost] if near.cost and near.cost.terms else []
    with explaining_model(near.model, near.data, effort):
        box = attained(near.model, near.data, variables, [*sums, *checks], effort, solvers, near.incumbent)
    # With the objective capped, presolve alone may finish the proof of the optimum.
    proved = near.proved or any(box.lower.item(-1) + cost.offset >= 0 for cost in checks)
    own = slice(len(variables) + len(sums))
    return Box(box.lower[own], box.upper[own], box.exact[own] & proved, box.method)


def attained(
    model: CpModel,
    data: ModelData,
    variables: Array,
    sums: Sequence[Expression],
    effort: Effort,
    solvers: Solvers = HERE,
    solution: Array | None = None,
) -> Box:
    """Return the ranges of distinct variables and then of sums, without their offsets, or raise ``NoPoint``."""
    system = linear_relaxation(data, [expression.terms for expression in sums])
    wanted = np.concatenate([variables, np.arange(len(system) - len(sums), len(system))])
    # The engine settles every variable, which is a waste where only a few of a hard model are wanted.
    by_engine = not data.others and 2 * len(wanted) >= len(data) and solution is None and effort.left > _LEAST_SECONDS
    if by_engine and effort.left == math.inf:
        box = attainable_box(system, effort, solvers)
    else:
        with presolving(model, data, effort, solvers.options) as cut:
            system = system.within(*cut(system.lower, system.upper, _SMALL_PRESOLVE))
            if by_engine:
                box = attainable_box(system, effort, solvers)
            else:
                box = narrow(data, system, Effort(max(effort.left / 2, _LEAST_SECONDS)))
            if not box.exact[wanted].all():
                box = Box(*cut(box.lower, box.upper, math.inf), box.exact, box.method)
        if not by_engine:
            box = _searched(model, data, system, box, wanted, sums, effort, solvers, solution)
    return Box(pack(box.lower[wanted]), pack(box.upper[wanted]), box.exact[wanted], box.method)


def _searched(
    model: CpModel,
    data: ModelData,
    system: System,
    box: Box,
    wanted: Array,
    sums: Sequence[Expression],
    effort: Effort,
    solvers: Solvers,
    solution: Array | None,
) -> Box:
    """Let CP-SAT prove the wanted ends that are open. The last variables of the system are the ``sums``."""
    unproved = wanted[~box.exact[wanted]]
    if not len(unproved) or effort.expired:
        return box
    clone = editing.feasibility_clone(model, data, box.lower[: len(data)], box.upper[: len(data)])
    own, added = unproved[unproved < len(data)].tolist(), unproved[unproved >= len(data)].tolist()
    terms = [sums[i - len(system)].terms for i in added]
    try:
        totals = [
            editing.add_sum(clone, t, box.lower.item(i), box.upper.item(i)) for i, t in zip(added, terms, strict=True)
        ]
        check_solvable(clone)
        indices = np.array(own + [total.index for total in totals], dtype=np.int64)
        search = RangeSearch(clone, indices, box.lower[unproved], box.upper[unproved], solvers)
        if solution is not None:
            values = [sum(weight * solution.item(i) for i, weight in t.items()) for t in terms]
            search.see(pack([*solution[own].tolist(), *values]))
        found = search.run(effort)
    except GaveUp:
        if data.others:
            raise
        return attainable_box(system.within(box.lower, box.upper), effort, solvers)  # which shifts and scales numbers
    exact = box.exact.copy()
    exact[unproved] = found.exact
    lower, upper = assigned(box.lower, unproved, found.lower), assigned(box.upper, unproved, found.upper)
    return Box(lower, upper, exact, " + ".join(dict.fromkeys([*box.method.split(" + "), found.method])))
