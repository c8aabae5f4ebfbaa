"""Handing the values that pruning left to CP-SAT."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ...model import limits
from ...model.effort import Effort
from ...model.errors import LimitError
from ...model.system import System
from .choices import Choices
from .incumbent import Incumbent

_WHOLE_BITS = 60  # for all the coefficients of the objective together
_FLOAT_BITS = 52
PAR: dict[str, Any] = {}


class SmallModels:
    """Solves copies of a model with no objective. ``source`` gives it, and the indices of its ``size`` costed variables.

    ``complete`` tells that the rows of the choices are all its constraints.
    """

    def __init__(
        self, source: Callable[[], tuple[Any, list[int]]], size: int, workers: int | None, *, complete: bool
    ) -> None:
        self._source, self._workers = functools.cache(source), workers
        self.size, self.complete = size, complete

    @classmethod
    def of(cls, system: System, size: int, workers: int | None) -> "SmallModels":
        def source() -> tuple[Any, list[int]]:
            from ...backend import solving

            model = solving.new_model()
            return model, [variable.index for variable in solving.add_system(model, system.computable())[:size]]

        return cls(source, size, workers, complete=True)

    def solve(self, choices: Choices, incumbent: Incumbent, effort: Effort) -> Any:
        """Offer the best point of these choices, and return a cost that no point of interest in them gets under."""
        from ...backend import editing, encoding, solving

        if choices.starts[self.size] - self.size > limits.ENCODED_VALUES:
            raise LimitError(
                f"more than {limits.ENCODED_VALUES:,} values are left for CP-SAT after pruning by cost; "
                "narrow the bounds, or use larger units"
            )
        costs, start, unit = _integer_costs(choices)
        most = math.floor((Fraction(incumbent.cutoff) - start) / unit)
        if most < 0:
            return math.inf
        original, indices = self._source()
        model, terms = original.clone(), []
        values = [(choices.values[choices.entries(i)] + choices.origin[i]).tolist() for i in range(self.size)]
        for i, variable in enumerate(editing.variables_at(model, indices)):
            effort.check()
            terms.append(encoding.add_epigraph(model, variable, values[i], costs[choices.entries(i)]))
        objective = encoding.total(terms)
        if most < sum(costs):
            model.add(objective <= most)
        model.minimize(objective)
        outcome = solving.solve(model, effort.left, self._workers, stop_after_first_solution=incumbent.any_point, **PAR)
        if not outcome.found:
            return math.inf if outcome.verdict is solving.Verdict.INFEASIBLE else -math.inf
        places = map(list.index, values, outcome.point()[indices].tolist())
        picks = choices.starts[: self.size] + np.fromiter(places, np.int64)
        incumbent.offer(choices, picks, outcome.solver)
        if outcome.verdict is solving.Verdict.OPTIMAL:
            bound = start + unit * sum(costs[pick] for pick in picks.tolist())
        else:
            reported = outcome.solver.best_objective_bound
            bound = start + unit * math.floor(reported - abs(reported) * 2**-50)
        if choices.whole:
            return math.ceil(bound)
        return float(bound) if float(bound) <= bound else math.nextafter(float(bound), -math.inf)


def _integer_costs(choices: Choices) -> tuple[list[int], Fraction, Fraction]:
    """Return integers, a start and a unit: a point costs at least the start plus the unit times its integers."""
    costs = choices.costs
    if choices.whole:
        least = choices.least(costs)
        rises = (costs - least[choices.owners]).tolist()
        shift = max(0, sum(rises).bit_length() - _WHOLE_BITS)
        return [rise >> shift for rise in rises], Fraction(choices.total(least)), Fraction(2**shift)
    shift = math.frexp(np.abs(costs).sum())[1] - _FLOAT_BITS
    scaled = np.floor(np.ldexp(costs, -shift)).astype(np.int64)
    least, unit = choices.least(scaled), Fraction(2) ** shift
    rises = scaled - least[choices.owners]
    divisor = max(1, int(np.gcd.reduce(rises)))
    return (rises // divisor).tolist(), unit * int(least.sum()), unit * divisor
