"""Handing the values that pruning left to CP-SAT."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import LimitError, OutOfTime
from ...structure.effort import Effort
from ...structure.system import System
from ..costs.arithmetic import TOLERANCE
from .choices import Choices
from .incumbent import Incumbent

_WHOLE_BITS = 60  # for all the coefficients of the objective together
_FLOAT_BITS = 52
# Presolve takes longer over the Booleans of long tables than the search that it saves.
_LIGHT = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
_LEAN = _LIGHT | {"cp_model_presolve": False, "linearization_level": 2, "num_workers": 1}


@dataclass(frozen=True)
class SmallModels:
    """Solves copies of a model with no objective. ``source`` gives it, and its ``size`` costed variables by index.

    ``complete`` tells that the rows of the choices are all its constraints. ``linked`` is for ``encoding.add_table``.
    """

    source: Callable[[], tuple[Any, list[int]]]
    size: int
    workers: int | None
    complete: bool
    linked: bool

    @classmethod
    def of_system(cls, system: System, size: int, workers: int | None) -> "SmallModels":
        """The model is built on first use, since branching mostly needs none, and ortools is slow to load."""

        @functools.cache
        def source() -> tuple[Any, list[int]]:
            from ...backend import solving

            model = solving.new_model()
            return model, [variable.index for variable in solving.add_system(model, system.computable())[:size]]

        return cls(source, size, workers, complete=True, linked=False)

    @classmethod
    def of_model(cls, model: Any, indices: list[int], workers: int | None, linked: bool) -> "SmallModels":
        return cls(lambda: (model, indices), len(indices), workers, complete=False, linked=linked)

    def solve(self, choices: Choices, ceiling: Any, incumbent: Incumbent, effort: Effort, lean: bool = False) -> None:
        """Offer the best point of these choices, which hold every point of interest that costs less than ``ceiling``.

        ``lean`` asks for one worker and no presolve, which is quickest on an easy model.
        Raises ``OutOfTime`` if CP-SAT does not finish; the incumbent still gets what was found and proved.
        """
        from ...backend import encoding, solving

        costs, start, unit = _integer_costs(choices)
        if incumbent.cutoff < start:
            return incumbent.raise_bound(ceiling)
        # CP-SAT's neighbourhood search needs a solution to start from, so the incumbent stays feasible for it.
        hint = None if lean or incumbent.point is None else incumbent.point[: self.size].tolist()
        most = math.floor((Fraction(incumbent.cost if hint else incumbent.cutoff) - start) / unit)
        values = [(choices.values[choices.entries(i)] + choices.origin[i]).tolist() for i in range(self.size)]
        model = self._model(values, [costs[choices.entries(i)] for i in range(self.size)], most, incumbent, effort)
        if hint:
            encoding.replace_hints(model, self.source()[1], hint)
        mostly_tables = len(model.proto.variables) > 4 * len(self.source()[0].proto.variables)
        settings: dict[str, Any] = _LEAN if lean else _LIGHT if mostly_tables else {}
        first = incumbent.any_point
        outcome = solving.solve(model, effort.left, self.workers, stop_after_first_solution=first, **settings)
        if outcome.verdict is solving.Verdict.INFEASIBLE:
            return incumbent.raise_bound(ceiling)
        if not outcome.found:
            raise OutOfTime
        point = outcome.point()[self.source()[1]].tolist()
        picks = choices.starts[: self.size] + np.fromiter(map(list.index, values, point), np.int64)
        incumbent.offer(choices, picks, outcome.solver)
        units, optimal = sum(costs[pick] for pick in picks.tolist()), outcome.verdict is solving.Verdict.OPTIMAL
        if start + unit * units <= incumbent.cutoff:
            incumbent.rejected.append(point)
        bound = start + unit * (units if optimal else encoding.proved_bound(outcome.solver))
        incumbent.raise_bound(min(ceiling, math.ceil(bound) if choices.whole else _float_under(bound)))
        if not (optimal or first):
            raise OutOfTime

    def _model(
        self, values: list[list[int]], costs: list[list[int]], most: int, incumbent: Incumbent, effort: Effort
    ) -> Any:
        from ...backend import editing, encoding

        check_encodable(sum(map(len, values)) - self.size)
        original, indices = self.source()
        model, terms = original.clone(), []
        variables = editing.variables_at(model, indices)
        for variable, own_values, own_costs in zip(variables, values, costs, strict=True):
            effort.check()
            terms.append(encoding.add_epigraph(model, variable, own_values, own_costs, self.linked))
        objective = encoding.total(terms)
        if most < sum(map(max, costs)):
            model.add(objective <= most)
        if incumbent.rejected:
            model.add_forbidden_assignments(variables, incumbent.rejected)
        model.minimize(objective)
        return model


def check_encodable(values: int) -> None:
    if values > limits.ENCODED_VALUES:
        raise LimitError(
            f"the costs have more than {limits.ENCODED_VALUES:,} values in play, too many to encode for CP-SAT; "
            "narrow the bounds, or use larger units"
        )


def _float_under(number: Fraction) -> float:
    return float(number) if float(number) <= number else math.nextafter(float(number), -math.inf)


def _integer_costs(choices: Choices) -> tuple[list[int], Fraction, Fraction]:
    """Return integers, a start and a unit: a point costs at least the start plus the unit times its integers."""
    costs = choices.costs
    if choices.whole:
        least = choices.least(costs)
        rises = (costs - least[choices.owners]).tolist()
        shift = max(0, sum(rises).bit_length() - _WHOLE_BITS)
        return [rise >> shift for rise in rises], Fraction(choices.total(least)), Fraction(2**shift)
    # Units that add up to well under the tolerance at any point are fine enough, and CP-SAT is quicker with them.
    enough = TOLERANCE * choices.least(np.abs(costs)).sum() / (4 * len(choices))
    shift = math.frexp(max(enough, math.ldexp(np.abs(costs).sum(), -_FLOAT_BITS)))[1]
    scaled = np.floor(np.ldexp(costs, -shift)).astype(np.int64)
    least, unit = choices.least(scaled), Fraction(2) ** shift
    rises = scaled - least[choices.owners]
    divisor = max(1, int(np.gcd.reduce(rises)))
    return (rises // divisor).tolist(), unit * int(least.sum()), unit * divisor
