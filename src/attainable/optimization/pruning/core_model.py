"""The CP-SAT model of a core: the values that reduced-cost fixing has left."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp
from ...basics.integers import Array
from ...structure.effort import Effort
from ...structure.system import System
from ..costs.arithmetic import TOLERANCE, total
from ..costs.rounding import OBJECTIVE_ROOM, rounded
from .choices import Choices
from .incumbent import Incumbent


@dataclass(frozen=True)
class Host:
    """A user's model with no objective, whose variables ``indices`` are the first of the choices.

    It says more than the rows do. ``linked`` is for ``encoding.add_table``.
    """

    model: Any
    indices: list[int]
    linked: bool


class CoreModel:
    """Minimises integers that stand for the costs: a point costs at least ``start`` plus ``unit`` times its integers.

    With ``hinted`` the incumbent stays feasible, since CP-SAT's neighbourhood search needs a point to start from.
    """

    def __init__(self, choices: Choices, host: Host | None, incumbent: Incumbent, hinted: bool, effort: Effort) -> None:
        from ...backend import building, editing, encoding

        self.choices, self._size = choices, len(host.indices) if host else len(choices)
        self._integers, self._start, self._unit, slopes, straight = _integer_costs(choices)
        self._own = own = np.arange(self._size) if host else np.flatnonzero(choices.sizes > 1)
        # Without a host, the model leaves out the fixed variables and counts from the origin.
        self._origin = choices.origin[own] if host else np.zeros(len(own), dtype=np.int64)
        tabled = ~straight[own] | (host is not None)
        check_encodable(int((choices.sizes * ~straight)[own].sum()))
        if host:
            self.model = host.model.clone()
            variables = editing.variables_at(self.model, host.indices)
        else:
            self.model = building.new_model()
            variables = building.add_system(self.model, _free_part(choices, own))
        self._indices = [variable.index for variable in variables]
        terms = [building.weighted_sum(variables, (slopes[own] * ~tabled).tolist())]
        terms.append(int((self._integers[choices.starts[:-1]] - slopes * choices.lower)[own[~tabled]].sum()))
        for place in np.flatnonzero(tabled).tolist():
            effort.check()
            entries = choices.entries(own[place])
            values, costs = (choices.values[entries] + self._origin[place]).tolist(), self._integers[entries].tolist()
            terms.append(encoding.add_epigraph(self.model, variables[place], values, costs, bool(host and host.linked)))
        self.model.minimize(objective := encoding.total(terms))
        hinted = hinted and incumbent.point is not None and self.picks_of(incumbent.point).min().item() >= 0
        most = math.floor((Fraction(incumbent.cost if hinted else incumbent.cutoff) - self._start) / self._unit)
        # CP-SAT takes a whole hint as its first solution, and then needs no row to cap the cost.
        if most < total(choices.most(self._integers)) and (tabled.any() or not hinted):
            self.model.add(objective <= max(most, -1))
        if hinted:
            encoding.replace_hints(self.model, self._indices, self._inner(incumbent.point))
        if rejected := [self._inner(point) for point in incumbent.rejected if (self.picks_of(point) >= 0).all()]:
            self.model.add_forbidden_assignments(variables, rejected)
        self.mostly_tables = bool((choices.sizes * ~straight)[own].sum() > 3 * self._size)

    def _inner(self, point: Any) -> list[int]:
        return list(map(int, point[self._own] - self.choices.origin[self._own] + self._origin))

    def picks_of(self, point: Array) -> Array:
        """Return the entries of a point, with -1 for a value that is not in the core."""
        return self.choices.find(np.arange(self._size), point - self.choices.origin[: self._size])

    def picks(self, solution: Array) -> Array:
        """Return the entries of a solution of the model."""
        picks = self.choices.starts[: self._size].copy()
        picks[self._own] = self.choices.find(self._own, solution[self._indices] - self._origin)
        return picks

    def objective(self, picks: Array) -> int:
        return int(self._integers[picks].sum())

    def cost(self, objective: int) -> Any:
        """Return a cost that no point with this objective or more gets under."""
        cost = self._start + self._unit * objective
        if self.choices.whole:
            return math.ceil(cost)
        return float(cost) if float(cost) <= cost else math.nextafter(float(cost), -math.inf)


def check_encodable(values: int) -> None:
    if values > limits.ENCODED_VALUES:
        raise GaveUp(
            f"the costs have more than {limits.ENCODED_VALUES:,} values in play, too many to encode for CP-SAT; "
            "narrow the bounds, or use larger units"
        )


def _free_part(choices: Choices, free: Array) -> System:
    rows, lower, upper = choices.rows, choices.lower[free], choices.upper[free]
    moving = choices.sizes > 1
    taken = rows.sums(np.where(moving, 0, choices.lower))
    rows = replace(rows.keep_entries(moving[rows.columns]), lower=rows.lower - taken, upper=rows.upper - taken)
    rows = replace(rows, columns=(moving.cumsum() - 1)[rows.columns])
    gapped = np.flatnonzero(choices.sizes[free] <= upper - lower).tolist()
    values = {i: integer_sets.from_sorted(choices.values[choices.entries(free[i])]) for i in gapped}
    return System(lower, upper, rows, None, values).computable()


def _integer_costs(choices: Choices) -> tuple[Array, Fraction, Fraction, Array, Array]:
    """Return integers from 0 up, their start and unit, and the slopes of the variables where they are straight."""
    costs, owners = choices.costs, choices.owners
    largest = OBJECTIVE_ROOM / len(choices)
    if not choices.whole:
        # Units that add up to well under the tolerance at any point are fine enough, and CP-SAT is quicker with them.
        enough = TOLERANCE * float(choices.least(np.abs(costs)).sum()) / (16 * len(costs))
        largest = min(largest, 2**50, float(np.abs(costs).max()) / max(enough, 1e-300))
    least = choices.least(costs) if choices.whole else np.zeros(len(choices))
    rounding = rounded(costs - least[owners], largest, down=True)
    integers, slopes, straight = rounding.whole, np.zeros(len(choices), dtype=np.int64), choices.sizes == 1
    if choices.values.dtype != object:
        # Rounding bends a straight cost. A line that stays below it by less than a unit a value serves as well.
        steps, firsts = choices.values - choices.lower[owners], integers[choices.starts[:-1]]
        slopes = (integers[choices.starts[1:] - 1] - firsts) // np.maximum(choices.upper - choices.lower, 1)
        above = integers - firsts[owners] - slopes[owners] * steps
        bend = choices.sizes + 2 if rounding.errors.any() else 0
        straight = (choices.most(above) - choices.least(above) <= bend) & (
            np.abs(slopes) * 1.0 * choices.upper < largest
        )
        integers = integers - (above - choices.least(above)[owners]) * straight[owners]
        slopes = slopes * straight
    lowest, unit = choices.least(integers), Fraction(rounding.unit)
    return integers - lowest[owners], Fraction(choices.total(least)) + unit * total(lowest), unit, slopes, straight
