"""The expressions of a model that carry a cost: their values, and the cost of each."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...backend import building, editing, encoding, solving
from ...backend.model_data import Expression, ModelData
from ...backend.ortools_types import CpModel
from ...backend.reading import read_model
from ...basics import integer_sets, limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, pack
from ...optimization.costs.cost_table import CostTable, TooManyValues
from ...optimization.costs.costed_system import finite_cost
from ...optimization.costs.evaluation import Costs, NoCost, table_of
from ...optimization.costs.segments import segments_of
from ...structure.effort import Effort
from ...structure.rows import Rows
from ...structure.system import System
from ..linear_part import linear_relaxation
from ..narrowing import narrow
from ..ranges import attained

_PRESOLVE_SECONDS = 1.0
_BY_VALUE = ("all_diff", "automaton", "element", "inverse", "table")


def reasons_by_value(data: ModelData) -> bool:
    """Tell whether CP-SAT makes Booleans for values anyway. Sharing those is then much quicker, and else slower."""
    return bool(data.row_gaps) or any(kind.endswith(_BY_VALUE) for kind in data.others.values())


def narrowed_relaxation(data: ModelData, effort: Effort) -> System:
    system = linear_relaxation(data)
    box = narrow(data, system, effort)
    return system.within(box.lower, box.upper).snapped()


def values_of(expression: Expression, system: System) -> Domain:
    """Return the values of a multiple of one variable, or every integer that a longer sum may reach."""
    if len(expression.terms) == 1:
        [(variable, weight)] = expression.terms.items()
        return integer_sets.stretched(system.domain(variable), expression.offset, weight)
    ends = [sorted((w * system.lower.item(i), w * system.upper.item(i))) for i, w in expression.terms.items()]
    return integer_sets.between(*(expression.offset + sum(pair[side] for pair in ends) for side in (0, 1)))


@dataclass(frozen=True)
class CostedModel:
    """A clone with no objective, in which each expression is a variable of its own, and a system that relaxes it."""

    model: CpModel
    data: ModelData
    system: System
    indices: list[int]

    @classmethod
    def of(cls, model: CpModel, data: ModelData, expressions: Sequence[Expression], effort: Effort) -> "CostedModel":
        system = narrowed_relaxation(data, effort)
        clone = editing.narrowed_clone(model, data, system.lower[: len(data)], system.upper[: len(data)])
        clone.clear_objective()
        # As constraints, the assumptions leave CP-SAT all its workers and all its presolve.
        clone.clear_assumptions()
        for variable, value in data.assumptions:
            clone.add(editing.variables_at(clone, [variable])[0] == value)
        indices: dict[int, None] = {}
        for expression in expressions:
            index = next(iter(expression.terms), -1)
            if expression != Expression({index: 1}) or index in indices:
                index = _add_variable(clone, expression, values_of(expression, system))
            indices[index] = None
        if max(indices, default=-1) >= len(data):
            data = read_model(clone)
            system = linear_relaxation(data)
        return cls(clone, data, system, list(indices))

    def domains(self, effort: Effort) -> list[Domain]:
        """Presolve finds gaps that no row shows, such as "none, or at least 5", and they strengthen bounds on cost."""
        domains = list(map(self.system.domain, self.indices))
        seconds = min(_PRESOLVE_SECONDS, effort.left / 8)
        if seconds and (presolved := encoding.presolved_domains(self.model, self.indices, seconds)):
            domains = list(map(integer_sets.intersection, domains, presolved))
        return domains

    def tabulated(
        self, objective: Any, domains: list[Domain], names: Sequence[str], sign: int, effort: Effort
    ) -> CostTable:
        """Return the costs to minimise. A value that no solution has needs none, but finding that out takes search."""
        with contextlib.suppress(NoCost, TooManyValues):
            return table_of(objective, domains, names, sign, effort)
        wanted, places = np.unique(self.indices, return_inverse=True)
        box = attained(self.model, self.data, wanted, [], effort)
        domains = list(map(integer_sets.clipped, domains, box.lower[places].tolist(), box.upper[places].tolist()))
        while True:
            try:
                return table_of(objective, domains, names, sign, effort)
            except NoCost as error:
                if self._may_take(self.indices[error.variable], error.value, effort):
                    raise
                domains[error.variable] = Domain(value for value in domains[error.variable] if value != error.value)

    def _may_take(self, index: int, value: int, effort: Effort) -> bool:
        clone = self.model.clone()
        clone.add(editing.variables_at(clone, [index])[0] == value)
        return solving.solve(clone, effort).verdict is not solving.Verdict.INFEASIBLE


def box_of(domains: Sequence[Domain]) -> System:
    """Return a system with these values and no rows, or raise ``NoPoint``."""
    if not all(domains):
        raise NoPoint
    ends = [integer_sets.ends(values) for values in domains]
    gaps = {i: values for i, values in enumerate(domains) if values.size <= ends[i][1] - ends[i][0]}
    return System(pack(first for first, _ in ends), pack(last for _, last in ends), Rows.of([]), None, gaps)


def add_piecewise(
    model: CpModel, terms: Sequence[Any], domains: Sequence[Domain], costs: Costs, sign: int
) -> tuple[list[Any], Array, Array]:
    """Add variables that the terms determine. Returns them, their upper bounds, and their slopes in the signed cost."""
    assert costs.breakpoints
    box, variables = costs.confine(box_of(domains)).snapped(), []
    found = segments_of(box, finite_cost(costs, sign), costs.breakpoints.bends)
    # An end that two segments share goes to the second.
    lasts = found.lasts - np.append((found.lasts[:-1] == found.firsts[1:]) & (np.diff(found.owners) == 0), False)
    spans, starts = (
        list(zip(found.firsts.tolist(), lasts.tolist(), strict=True)),
        found.owners.searchsorted(range(len(terms) + 1)),
    )
    for i, term in enumerate(terms):
        variables += encoding.add_segments(model, term, spans[starts[i] : starts[i + 1]])
        if (own := box.domain(i)) != integer_sets.clipped(domains[i], box.lower.item(i), box.upper.item(i)):
            encoding.restrict_to(model, term, own)
    upper = np.column_stack([np.ones_like(lasts), lasts - found.firsts]).ravel()
    return variables, upper, np.column_stack([found.costs, found.slopes]).ravel()


def written(model: CpModel, expression: Expression) -> Any:
    """Return the expression in the variables of this model."""
    variables = editing.variables_at(model, expression.terms)
    return building.weighted_sum(variables, list(expression.terms.values())) + expression.offset


def _add_variable(model: CpModel, expression: Expression, values: Domain) -> int:
    first, last = integer_sets.ends(values)
    if max(-first, last) > limits.SOLVER_MAGNITUDE:
        raise LimitError("CP-SAT takes no number past 2**62; use smaller weights in the expression")
    variable = building.new_variable(model, values.intervals if values.size <= 10_000 else [(first, last)])
    model.add(variable == written(model, expression))
    return int(variable.index)
