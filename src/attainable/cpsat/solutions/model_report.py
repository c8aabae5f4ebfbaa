"""What tightening removes from the box of a model's variables."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...backend.model_data import Expression, ModelData
from ...backend.options import Options, read_options
from ...backend.ortools_types import CpModel, Parameters, Variables
from ...backend.solution_stream import SolutionStream
from ...basics import limits
from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...basics.integer_sets import ends
from ...enumeration.sampling.estimates import Estimate, interval
from ...enumeration.sampling.methods import estimated_points
from ...model.hints import Number
from ...model.problem import Problem
from ...reporting.summary import Report, assembled
from ...structure import progress
from ...structure.effort import Effort
from ...tightening.search.range_search import Solvers
from ..conversion import unique_names
from ..infeasibility import explaining_model
from ..linear_part import linear_relaxation
from ..near_optimum import Restricted, restricted
from ..objectives.costed_model import values_of
from ..ranges.questions import selected_bounds
from ..selection import select
from ..validity import read_valid
from .named_points import NamedPoints
from .questions import counted

_SHARE = 0.6  # of the time that is left, for each figure that another follows
_LISTING_WORK = 5 * limits.QUICK_WORK
_ESTIMATE_WORK = 3 * limits.QUICK_WORK
_ERROR = 0.01


@progress.shown
def report(
    model: CpModel,
    variables: Variables | None = None,
    *,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Report:
    """Return the declared and the attainable range of ``variables``, and how many infeasible points tightening removes.

    The two boxes are always there. Where the feasible points cannot be counted, the notes say why.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 99, "x"), model.new_int_var(0, 99, "y")
    >>> _ = model.add_multiplication_equality(12, [x, y])
    >>> found = cpsat.report(model)
    >>> found.specified_points, found.tightened_points, found.feasible_points
    (10000, 144, 6)
    """
    effort, options = read_options(time_limit, workers, parameters)
    data = read_valid(model).assumed()
    selection = select(variables, data)
    problem = _box(data, selection.expressions, selection.names)
    with explaining_model(model, data, effort):
        try:
            near = restricted(model, data, within, effort.within(_SHARE * effort.left), options, _SHARE)
        except OutOfTime:
            near = Restricted(model, data, proved=False)
    found = selected_bounds(
        near.model, near.data, selection, None, effort.within(_SHARE * effort.left), Solvers(options)
    )
    found = replace(found, exact=found.exact & near.proved)
    if not near.proved:
        return assembled(problem, found, None, ["The number of feasible points is unknown: the optimum is not proved."])
    with explaining_model(near.model, near.data, effort):
        feasible, estimate, notes = _feasible(near, selection.expressions, effort, options)
    return assembled(problem, found, feasible, notes, estimate)


def _box(data: ModelData, expressions: Sequence[Expression], names: Sequence[str]) -> Problem:
    """Return the values that the declared domains alone allow."""
    system, lower, upper, gapped = linear_relaxation(data), [], [], {}
    for position, own in enumerate(expressions):
        if not own.offset and list(own.terms.values()) == [1] and (i := min(own.terms)) not in data.gaps:
            first, last = data.lower.item(i), data.upper.item(i)  # which is ten times quicker than a set of values
        else:
            first, last = ends(values := values_of(own, system))
            if values.size <= last - first:
                gapped[position] = values
        lower.append(first)
        upper.append(last)
    return Problem(None, lower, upper, names=unique_names(names), values=gapped)


def _feasible(
    near: Restricted, expressions: Sequence[Expression], effort: Effort, options: Options
) -> tuple[int | None, Estimate | None, list[str]]:
    def too_long(stream: SolutionStream) -> bool:
        return stream.work > _LISTING_WORK and effort.left == math.inf

    counting = effort.within(_SHARE * effort.left)
    points = NamedPoints(near.model, near.data, expressions, counting, options)
    try:
        if not (feasible := counted(points, counting, too_long)):
            raise NoPoint
        return feasible, None, []
    except LimitError as error:
        reason = "time ran out" if isinstance(error, OutOfTime) else str(error)
    if points.rows is not None and points.is_determined:
        try:  # with a fixed seed, so that a model has one report
            found = estimated_points(points.rows, _ERROR, np.random.default_rng(0), effort.budgeted(_ESTIMATE_WORK))
        except LimitError:
            pass
        else:
            if not found.points:
                raise NoPoint
            if found.exact:
                return found.points, None, []
            note = f"The number of feasible points is an estimate ({interval(found)}). Not counted: {reason}."
            return None, found, [note]
    return None, None, [f"The number of feasible points is unknown: {reason}."]
