"""A model cut down to the solutions near its own optimum."""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..backend import editing, solving
from ..backend.building import weighted_sum
from ..backend.guards import why_unsolvable
from ..backend.model_data import Expression, ModelData
from ..backend.options import Options
from ..backend.ortools_types import CpModel, LinearExpr
from ..backend.reading import read_model
from ..basics.display import number
from ..basics.errors import InputError, NoPoint, OutOfTime
from ..basics.integers import Array, exact_sum, pack
from ..model import decimals, inputs
from ..model.hints import Number
from ..optimization.costs.arithmetic import allowance, products, total
from ..optimization.costs.rounding import affordable, minimize_rounded, rounded_slopes, tolerance
from ..structure import progress
from ..structure.effort import Effort
from .linear_part import linear_relaxation
from .narrowing import narrow

_FARTHEST = 10**300  # stands for an infinite distance
_INT64 = 2**63 - 1
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Restricted:
    """A model with every solution that is near the optimum, and if ``proved``, with no other.

    It has the variables of the original. ``incumbent`` is the best solution found. If only its proof is missing, that
    is to show that the ``cost`` relative to it cannot be negative.
    """

    model: CpModel
    data: ModelData
    proved: bool = True
    incumbent: Array | None = None
    cost: Expression | None = None


def restricted(
    model: CpModel, data: ModelData, within: Number | None, effort: Effort, options: Options, share: float = 1.0
) -> Restricted:
    """Return a clone with the objective as a constraint, named "within", and with the assumptions as constraints.

    With None the model comes back as it is. Once it has a solution, the search for the optimum stops at a ``share`` of
    the time. Raises ``NoPoint``, and ``OutOfTime`` if no solution is found.
    """
    if within is None:
        return Restricted(model, data)
    if isinstance(within, bool) or not isinstance(within, numbers.Real | Decimal) or within != within or within < 0:
        raise InputError(f"within must be a number, 0 or more, not {inputs.shown(within)}")
    if (objective := data.objective) is None:
        raise InputError("within needs a model with an objective; call model.minimize or model.maximize first")
    stated = _FARTHEST if within == math.inf else min(inputs.exact(within, "within", math.inf), _FARTHEST)
    distance = decimals.fraction(stated) / abs(decimals.fraction(objective.scale))
    search = _Search(model, data, effort, options, share)
    slopes, lower, upper = search.slopes, search.lower, search.upper
    try:
        best, gap = minimize_rounded(slopes, lower, upper, lambda point: products(slopes, point), search.solve)
    except OutOfTime:
        if not search.found:
            raise
        best, gap = min(search.found, key=search.cost), math.inf
    except NoPoint:
        if not objective.domain:
            raise
        clone = search.clone(lower, upper)  # an explanation needs the objective's domain among the constraints
        return Restricted(clone, read_model(clone))
    clone, is_sharp = search.capped(best, distance)
    if gap is None or not is_sharp or objective.is_float:
        return Restricted(clone, read_model(clone), gap is None and is_sharp, best)
    cost = Expression(objective.terms, -exact_sum(products(slopes, best)))
    return Restricted(clone, read_model(clone), False, best, cost)


class _Search:
    """Solves of the model under integer slopes, and the solutions that they ``found``."""

    def __init__(self, model: CpModel, data: ModelData, effort: Effort, options: Options, share: float) -> None:
        assert data.objective
        self._model, self._data, self._objective = model, data, data.objective
        self._effort, self._early, self._options = effort, effort.within(share * effort.left), options
        weights = [data.objective.terms.get(i, 0) for i in range(len(data))]
        self.slopes = np.array(weights, dtype=float) if data.objective.is_float else pack(weights)
        self.lower, self.upper = data.lower, data.upper
        self.found: list[Array] = []
        if rounded_slopes(self.slopes, self.lower, self.upper).errors.any() or why_unsolvable(model):
            box = narrow(data, linear_relaxation(data), effort.within(effort.left / 4))  # which allows a finer unit
            self.lower, self.upper = pack(box.lower[: len(data)]), pack(box.upper[: len(data)])

    def cost(self, point: Array) -> float:
        return float(total(products(self.slopes, point)))

    def clone(self, lower: Array, upper: Array) -> CpModel:
        """Return the model in a box, with constraints for its assumptions and for its objective's domain."""
        clone = editing.narrowed_clone(self._model, self._data, lower, upper)
        clone.clear_objective()  # type: ignore[no-untyped-call, unused-ignore]
        clone.clear_assumptions()
        editing.add_assumptions(clone, self._data)
        if self._objective.domain:
            ends = [min(max(end, -_INT64 - 1), _INT64) for interval in self._objective.domain for end in interval]
            added = clone.add_linear_constraint(_sum(clone, self.slopes), *ends[:2]).with_name("the objective's domain")
            clone.proto.constraints[added.index].linear.domain.extend(ends[2:])
        return clone

    def solve(self, whole: Array, lower: Array, upper: Array) -> tuple[Array, int]:
        """Return a solution in a box, and its gap under these slopes."""
        clone, size = self.clone(lower, upper), len(self._data)
        clone.minimize(_sum(clone, whole))
        progress.status(self._status)
        with solving.start(clone, self._effort, self._options, lambda point: self._keep(point[:size])) as running:
            while not (running.wait(_POLL_SECONDS) or self._effort.expired):
                if self.found and self._early.expired:
                    running.stop()
            outcome = running.outcome().required()
        self._keep(point := outcome.point()[:size])
        return point, 0 if outcome.proved else max(1, exact_sum(products(whole, point)) - outcome.bound())

    def _keep(self, point: Array) -> None:
        self.found = [min([point, *self.found], key=self.cost)]

    def _status(self) -> str:
        scale, offset = self._objective.scale, self._objective.offset
        best = [f", best {number(round(scale * (self.cost(point) + offset), 6))}" for point in self.found]
        return "finding the optimum" + "".join(best)

    def capped(self, best: Array, distance: Fraction) -> tuple[CpModel, bool]:
        """Return the model without what costs so much more than ``best``, and whether rounding left nothing of that."""
        terms = products(self.slopes, best)
        spare = allowance(terms, distance)
        lower, upper = map(pack, affordable(self.slopes, self.lower, self.upper, best, spare))
        rounding = rounded_slopes(self.slopes, lower, upper)
        clone, widths = self.clone(lower, upper), upper.astype(object) - lower
        # A distance past the objective's whole span restricts nothing, and might not fit in 64 bits.
        if spare >= total(products(np.abs(self.slopes), widths)):
            return clone, True
        room = int((spare + rounding.misjudged(best, lower, upper)) // rounding.unit)
        most = exact_sum(products(rounding.whole, best)) + room
        clone.add(_sum(clone, rounding.whole) <= min(most, _INT64 - 1)).with_name("within")
        error = total(products(np.abs(rounding.errors), widths))
        return clone, error <= (tolerance(np.append(terms, spare)) if self._objective.is_float else 0)


def _sum(model: CpModel, slopes: Array) -> LinearExpr:
    used = np.flatnonzero(slopes)
    return weighted_sum(editing.variables_at(model, used.tolist()), slopes[used].tolist())
