"""The case that the questions about a model's points are asked about."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...backend import editing
from ...backend.guards import check_solvable
from ...backend.model_data import Expression, ModelData
from ...backend.model_files import why_invalid
from ...backend.options import Options
from ...backend.ortools_types import CpModel
from ...backend.solution_stream import SolutionStream
from ...basics.integers import Array, assigned, dtype_for, magnitude, pack
from ...structure.effort import Effort
from ...structure.system import System
from ...tightening.propagation import propagate
from ..interval_arithmetic import unrestricting
from ..linear_part import linear_relaxation
from ..lowering.constraint_rows import has_rows, lower
from ..lowering.determined import determined
from ..lowering.row_builder import NoCompactForm, RowBuilder
from ..narrowing import narrow
from ..projection import projected
from ..ranges.presolved import presolving

_WIDE = 1000


class NamedPoints:
    """The distinct values of some expressions over a model's solutions.

    The methods see ``width`` columns: each variable of which an expression is a multiple, and then each longer sum.
    Anything here may raise ``NoPoint``.
    """

    def __init__(
        self, model: CpModel, data: ModelData, expressions: Sequence[Expression], effort: Effort, options: Options
    ) -> None:
        self._model, self.data, self._effort, self._options = model, data, effort, options
        self._expressions = expressions
        self._variables = list(dict.fromkeys(i for own in expressions if len(own.terms) == 1 for i in own.terms))
        self._sums = [own.terms for own in expressions if len(own.terms) > 1]
        self.width = len(self._variables) + len(self._sums)
        self.why_no_rows = "" if has_rows(data) else "a constraint of the model has no compact form in rows"
        self.rows: System | None = None
        self.is_determined = True  # until lowering fails to show it

    def __str__(self) -> str:
        kinds = ", ".join(sorted(set(self.data.others.values()))) or "linear"
        return f"{self.width:,} of {len(self.data):,} variables named, {kinds}"

    def detach(self) -> None:
        """Let the caller change the model while its points are listed."""
        self._model = self._model.clone()

    @cached_property
    def restore(self) -> Callable[[Array], Array]:
        """The map from a block of the columns to the user's expressions."""
        places, sums = {i: k for k, i in enumerate(self._variables)}, iter(range(len(self._variables), self.width))
        entries = [
            (places[min(own.terms)], *own.terms.values())
            if len(own.terms) == 1
            else (next(sums), 1)
            if own.terms
            else (0, 0)
            for own in self._expressions
        ]
        offsets = pack(own.offset for own in self._expressions)
        if entries == [(k, 1) for k in range(self.width)] and not offsets.any():
            return lambda block: block
        columns, factors = pack(k for k, _ in entries), pack(factor for _, factor in entries)

        def restore(block: Array) -> Array:
            dtype = dtype_for((1 + magnitude(block)) * magnitude(factors) + magnitude(offsets))
            picked = block[:, columns] if self.width else np.zeros((len(block), len(columns)), dtype=np.int64)
            return pack(picked.astype(dtype) * factors.astype(dtype) + offsets.astype(dtype))

        return restore

    @cached_property
    def _relaxation(self) -> System:
        """The linear part, with the sums as its last variables."""
        return linear_relaxation(self.data, self._sums)

    @property
    def _columns(self) -> list[int]:
        size = len(self._relaxation)
        return [*self._variables, *range(size - len(self._sums), size)]

    def _narrowed(self, effort: Effort) -> System:
        box = narrow(self.data, self._relaxation, effort)
        return propagate(self._relaxation.within(box.lower, box.upper))

    def lowered(self, effort: Effort) -> System:
        """Return the whole model as rows, with the columns first, and find out whether they determine the rest."""
        if self.rows is not None:
            return self.rows
        system = self._narrowed(Effort(0))  # with no time, it makes only the passes that cost less than lowering
        if self.data.others and magnitude(system.sizes()) > _WIDE:
            # A domain that stands for "no bound" may be held in only by constraints under literals.
            with presolving(self._model, self.data, Effort(effort.left), self._options) as cut:
                system = propagate(system.within(*cut(system.lower, system.upper, math.inf)))
            effort.check()
        idle = self._idle_definitions(system)
        targets = list(idle.values())
        system = system.within(system.lower, assigned(system.upper, targets, system.lower[targets]))
        known, rows = determined(self.data, system, self._columns), RowBuilder(system, effort)
        everything = len(known) == len(system)
        try:
            for index in (index for index in self.data.others if index not in idle):
                constraint, first = self.data.constraints[index], len(rows)
                assert constraint
                lower(rows, constraint, self.data)
                if everything or (constraint.variables <= known and constraint.kind != "no_overlap"):
                    known.update(range(first, len(rows)))
        except NoCompactForm as error:
            self.why_no_rows = str(error)
            raise
        kept = [*self._columns, *sorted(known.difference(self._columns))]
        system = projected(rows.system().snapped(), kept)
        self.rows, self.is_determined = projected(system, list(range(self.width))), len(system) == len(kept)
        return self.rows

    def _idle_definitions(self, system: System) -> dict[int, int]:
        """Return the target of each constraint that only names a result which nothing needs, such as a cost."""
        if not (spare := list(unrestricting(self.data.definitions, system.lower, system.upper))):
            return {}
        members = {index: own.variables for index in self.data.others if (own := self.data.constraints[index])}
        uses = Counter(itertools.chain(self._columns, system.values, *members.values()))
        order = list(uses)
        columns = projected(system, order).rows.columns
        uses.update(order[place] for place in np.unique(columns[columns < len(order)]).tolist())
        idle = {}
        for definition, target in reversed(spare):  # a result is mostly defined before it is used
            if uses[target] == 1:
                idle[definition.constraint] = target
                uses.subtract(members[definition.constraint])
        return idle

    @cached_property
    def stream(self) -> SolutionStream:
        """Raises ``GaveUp`` if the numbers are too large for CP-SAT."""
        data, size = self.data, len(self.data)
        lower, upper, indices = data.lower, data.upper, list(self._variables)
        if self._sums or why_invalid(self._model):
            system = self._narrowed(self._effort)
            lower, upper = system.lower, system.upper
        clone = editing.feasibility_clone(self._model, data, pack(lower[:size]), pack(upper[:size]))
        editing.add_assumptions(clone, data)
        for k, terms in enumerate(self._sums, len(lower) - len(self._sums)):
            indices.append(editing.add_sum(clone, terms, lower.item(k), upper.item(k)).index)
        check_solvable(clone)
        columns = self._columns if self._sums else indices
        return SolutionStream(clone, indices, lower[columns], upper[columns], self._effort, self._options)
