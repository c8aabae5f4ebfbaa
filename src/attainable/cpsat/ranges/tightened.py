"""A clone of a model with narrower domains, and the account of what changed."""

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...backend.editing import narrowed_clone
from ...backend.model_data import ModelData
from ...backend.model_files import why_invalid
from ...backend.options import read_options
from ...backend.ortools_types import CpModel, Parameters
from ...basics.display import Displayed, Table, one_line, span
from ...basics.errors import GaveUp
from ...model.hints import Number
from ...structure import progress
from ...structure.effort import Effort
from ...tightening.box import Box
from ...tightening.search.range_search import Solvers
from ..infeasibility import explaining_model
from ..linear_part import linear_relaxation
from ..narrowing import narrow
from ..validity import read_valid
from .questions import attained_within


class Change(NamedTuple):
    """The bounds of one variable before and after tightening. ``variable`` is its index in the model."""

    variable: int
    name: str
    before: tuple[int, int]
    after: tuple[int, int]


class Tightening(Displayed):
    """A tightened clone in ``model``, with the ``changes`` that were made. It prints as a table of them."""

    def __init__(self, model: CpModel, data: ModelData, box: Box) -> None:
        self.model = model
        self._data, self._box = data, box
        self._changed = np.flatnonzero((box.lower != data.lower) | (box.upper != data.upper))

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """One entry for each variable whose domain is narrower, in the order of the model."""
        return tuple(map(self._change, range(len(self._changed))))

    def to_dict(self) -> dict[str, Any]:
        """Return everything but the model, as JSON holds it. ``exact`` tells that every bound was proved attained."""
        changes = [
            {"variable": variable, "name": name, "before": list(before), "after": list(after)}
            for variable, name, before, after in self.changes
        ]
        exact = bool(self._box.exact.all())
        return {"variables": len(self._data), "method": self._box.method, "exact": exact, "changes": changes}

    def __repr__(self) -> str:
        return f"<Tightening: {len(self._changed):,} of {len(self._data):,} variables narrowed>"

    def _change(self, position: int) -> Change:
        i, data, box = self._changed.item(position), self._data, self._box
        return Change(i, data.name(i), (data.lower.item(i), data.upper.item(i)), (box.lower.item(i), box.upper.item(i)))

    def _sections(self) -> Sequence[Table | str]:
        def row(position: int) -> list[str]:
            change = self._change(position)
            return [change.name, span(*change.before), span(*change.after)]

        proof = (
            "Every bound is attained." if self._box.exact.all() else "The bounds are valid, but not proved attained."
        )
        summary = (
            f"Narrowed {len(self._changed):,} of {len(self._data):,} variables. {proof} Method: {self._box.method}"
        )
        tables = [Table(["variable", "before", "after"], len(self._changed), row)] if len(self._changed) else []
        refusal = why_invalid(self.model)
        return [*tables, summary, *([f"CP-SAT still refuses the model: {one_line(refusal)}"] if refusal else [])]


@progress.shown
def tighten(
    model: CpModel,
    *,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Tightening:
    """Return a clone of a ``CpModel`` with the same variables and the same solutions, in narrower domains.

    There is no search unless ``time_limit`` grants some seconds of it. Neither the objective nor the assumptions
    narrow anything. With ``within`` both do: the domains become the ranges of the solutions at most that far from the
    optimum, which takes a search. A model that is proved to have no solution raises ``InfeasibleError``.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(2, 6, "x"), model.new_int_var(5, 9, "y")
    >>> _ = model.add(x + y == 10)
    >>> cpsat.tighten(model).changes[0]
    Change(variable=0, name='x', before=(2, 6), after=(2, 5))
    """
    effort, options = read_options(time_limit, workers, parameters)
    data, box = read_valid(model), None
    if within is not None:
        box = attained_within(model, data.assumed(), within, np.arange(len(data)), [], effort, Solvers(options))
    elif time_limit is not None or effort.left < math.inf:
        with contextlib.suppress(GaveUp):  # CP-SAT refuses the model even in narrower domains
            box = attained_within(model, data, None, np.arange(len(data)), [], effort, Solvers(options))
    if box is None:
        with explaining_model(model, data, effort.quick()):
            box, own = narrow(data, linear_relaxation(data), Effort()), slice(len(data))
        box = Box(box.lower[own], box.upper[own], box.exact[own], box.method)
    return Tightening(narrowed_clone(model, data, box.lower, box.upper), data, box)
