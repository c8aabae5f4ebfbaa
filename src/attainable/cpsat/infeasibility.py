"""Naming the constraints of a model that clash."""

import contextlib
from collections.abc import Iterator
from functools import partial

from ..backend import editing, solving
from ..backend.model_data import ModelData
from ..backend.ortools_types import CpModel
from ..basics.display import listing
from ..basics.errors import GaveUp, InfeasibleError, NoPoint
from ..structure.effort import Effort
from ..tightening.conflicts.explanation import clash
from ..tightening.conflicts.minimal_rows import by_deletion, conflict_effort
from ..tightening.methods import attainable_box
from .linear_part import linear_relaxation, relaxation_row_names
from .narrowing import narrow


@contextlib.contextmanager
def explaining_model(model: CpModel, data: ModelData, effort: Effort) -> Iterator[None]:
    """Turn ``NoPoint`` into an ``InfeasibleError`` that says why."""
    try:
        yield
    except NoPoint:
        raise _explain(model, data, conflict_effort(effort)) from None


def _explain(model: CpModel, data: ModelData, effort: Effort) -> InfeasibleError:
    system = linear_relaxation(data)
    if data.others:
        try:
            attainable_box(system, effort.quick())
        except NoPoint:
            pass
        else:
            return _mixed_clash(model, data, effort)
    names = relaxation_row_names(data)
    for row, variable in zip(data.row_gaps, range(len(data), len(system)), strict=True):
        if not system.domain(variable):
            return InfeasibleError(f"the sum of {names[row]} can reach none of its allowed values", [names[row]])
    return clash(system, names, effort)


def _mixed_clash(model: CpModel, data: ModelData, effort: Effort) -> InfeasibleError:
    constraints = sorted({*data.row_constraints.tolist(), *data.others})
    kept, minimal = by_deletion(constraints, partial(_is_feasible, model, data), effort)
    conflict = [data.constraint_name(constraint) for constraint in kept]
    doubt = "; fewer of them may already clash" if len(conflict) > 1 and not minimal else ""
    return InfeasibleError(f"no point satisfies {listing(conflict)}{doubt}", conflict)


def _is_feasible(model: CpModel, data: ModelData, constraints: list[int], effort: Effort) -> bool | None:
    """Tell whether some of the constraints have a solution; None if the effort does not settle it."""
    part = data.only(constraints)
    try:
        box = narrow(part, linear_relaxation(part), effort)
    except NoPoint:
        return False
    if box.exact.all():
        return True
    if not effort.search:
        return None
    clone = editing.feasibility_clone(model, data, box.lower[: len(data)], box.upper[: len(data)])
    editing.drop_constraints(clone, data, set(range(len(data.constraint_names))).difference(constraints))
    try:
        outcome = solving.solve(clone, effort)
    except GaveUp:
        return None
    return None if outcome.verdict == solving.Verdict.UNKNOWN else outcome.found
