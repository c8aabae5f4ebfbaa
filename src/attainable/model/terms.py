"""The one translation between a problem as its user states it and the integers that every method sees."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..basics.display import number, requirement, span
from ..basics.errors import InfeasibleError, InputError
from ..basics.integers import Array, assigned, is_missing, pack
from ..structure.rows import Rows
from ..structure.system import System
from . import decimals, inputs
from .domain import DecimalDomain, Domain, in_units
from .group import Group
from .group_rows import group_label
from .hints import Point, Value
from .integer_rows import in_integers, with_flags
from .labels import Labels
from .results import Bounds, Solution, Status
from .units import Units


class Terms:
    """A problem's integer ``system``, and the way back to the user's labels and units.

    The system's first ``size`` variables are the user's. Helpers follow: the flags of the groups that count members,
    then the sums of the groups that have ``values``. The user's variables determine them, so they add no points.
    Whatever takes a point or bounds here takes them with or without the helpers.
    """

    def __init__(
        self,
        labels: Labels,
        lower: Array,
        upper: Array,
        step: Array,
        values: Mapping[int, Domain],
        rows: Rows,
        groups: Sequence[Group | None],
    ) -> None:
        """Everything is in stated numbers. ``groups`` has an item for each row, which is None for the total."""
        self.labels, self.size = labels, len(labels)
        self._stated_box, self._stated_rows, self._groups = (lower, upper, step), rows, groups
        self.units, step = Units.of(step)
        self.whole = self.units.whole
        values = {i: in_units(allowed, self.units.unit(i)) for i, allowed in values.items()}
        lower, upper = self.units.inward(lower, -math.inf), self.units.inward(upper, math.inf)
        if not self.whole and len(empty := np.flatnonzero(lower > upper)):
            lower, values = assigned(lower, empty, upper[empty]), values | dict.fromkeys(empty.tolist(), Domain())
        counting = np.array([group is not None and group.nonzero for group in groups], dtype=bool)
        rows, self._row_units = in_integers(rows, counting, self.units)
        self._rows, flags = with_flags(rows, counting, lower, upper)
        if flags is not None:
            ones = np.ones(len(flags), dtype=np.int64)
            lower, upper, step = map(np.concatenate, ([lower, 0 * ones], [upper, ones], [step, ones]))
        self._sums = {
            row: in_units(group.values, self._row_units.get(row, Fraction(1)))
            for row, group in enumerate(groups)
            if group is not None and group.values is not None
        }
        unit_steps = (decimals.distinct(step) == 1).all()
        self.system = System(lower, upper, self._rows, None if unit_steps else step, values, flags).with_sums(
            self._sums
        )

    @cached_property
    def row_names(self) -> list[str]:
        first = self._groups[:1] == [None]
        return ["total" if group is None else group_label(group, row - first) for row, group in enumerate(self._groups)]

    @cached_property
    def order(self) -> Array | None:
        """The system's variables with each flag right after its member, which keeps the order of points."""
        if (flags := self.system.flags) is None:
            return None
        after = np.arange(len(self.system))
        after[flags[:, 0]] = flags[:, 1]
        return np.argsort(after, kind="stable")

    def name(self, variable: int) -> str:
        """Return the name of any variable of the system."""
        if variable < self.size:
            return self.labels[variable]
        if (row := self._row_of(variable)) is not None:
            return self.row_names[row]
        assert self.system.flags is not None
        _, member, sign = self.system.flags[variable - self.size].tolist()
        return f"{self.labels[member]} {'>' if sign > 0 else '<'} 0"

    def _row_of(self, variable: int) -> int | None:
        """Return the row whose sum a helper holds."""
        place = variable - len(self.system) + len(self._sums)
        return list(self._sums)[place] if place >= 0 else None

    def value(self, variable: int, integer: Any) -> Value:
        """Return what an integer of one of the system's variables stands for."""
        if variable < self.size:
            return self.units.value(variable, integer)
        return integer if (row := self._row_of(variable)) is None else self.row_value(row, integer)

    def row_value(self, row: int, integer: Any) -> Value:
        """Return what a sum, or a difference of sums, of one of the system's rows stands for."""
        if (unit := self._row_units.get(row)) is None or is_missing(integer):
            return integer
        return decimals.as_kind(int(integer) * unit.numerator, unit.denominator, self._row_kind)

    @cached_property
    def _row_kind(self) -> type:
        rows = self._stated_rows
        arrays = (self._stated_box[2], rows.weights, rows.lower, rows.upper)
        return decimals.kind_of(v for array in arrays if array.dtype == object for v in decimals.distinct(array))

    def array(self, integers: Array) -> Array:
        """Return a point or a block of points as an array of the steps' type."""
        return self.units.array(pack(integers[..., : self.size]))

    def stated(self, integers: Array) -> Array:
        """Return the same as ``array``, but in Fractions where floats would lose digits."""
        values = self.array(integers)
        if values.dtype.kind == "f" and not decimals.written(values).all():
            values = np.array([k * self.units.unit(i) for i, k in enumerate(integers[: self.size].tolist())], object)
        return values

    def block(self, integers: Array) -> Array:
        """Return a block of points as float64, or as it is if every step is whole."""
        return self.units.floats(slice(None), integers[..., : self.size])

    def tuples(self, integers: Array) -> Iterator[Point]:
        """Return the points of a block. A variable with a whole step has ints."""
        values = self.array(integers)
        if values.dtype.kind == "f" and (whole := self.units.multipliers == self.units.denominator).any():
            values = values.astype(object)
            values[:, whole] = integers[:, : self.size][:, whole]
        return map(tuple, values.tolist())

    def point(self, integers: Array) -> Point:
        return next(self.tuples(integers[None]))

    def domain(self, variable: int, integers: Domain) -> Domain:
        unit = self.units.unit(variable)
        return integers if unit == 1 else DecimalDomain(integers, unit, self.units.kind)

    def bounds(self, lower: Array, upper: Array, exact: Array, method: str) -> Bounds:
        return Bounds(self.array(lower), self.array(upper), exact[: self.size], method, self.labels)

    def solution(self, point: Array, value: Any, bound: Any, status: Status, method: str) -> Solution:
        return Solution(self.point(point), value, bound, status, method, None, self.labels)

    def integer(self, variable: int, value: Any) -> int | None:
        """Return the integer for a value that the user gives, or None if it lies between two steps."""
        if not (isinstance(value, float) and math.isfinite(value) and decimals.short(float(value)) is None):
            value = inputs.exact(value, f"the value of {self.labels[variable]!r}")
        return self.units.integer(variable, value)

    def feasible(self, point: Any) -> Array:
        """Return a point of the user's in integers, with its helpers, or raise an ``InputError`` on what it breaks."""
        system = self.system
        if inputs.is_scalar(point):
            raise InputError(f"the point must be a sequence, not {inputs.shown(point)}")
        values = []
        for i, value in enumerate(self.labels.by_variable(point, "the point")):
            k = value if self.whole and type(value) is int else self.integer(i, value)
            if k is None or not system.allows(i, k):
                raise InputError(f"the point is not feasible: {self.labels[i]!r} cannot be {inputs.shown(value)}")
            values.append(k)
        if system.flags is not None:
            values += [int(sign * values[member] > 0) for _, member, sign in system.flags.tolist()]
        rows = self._rows
        sums = rows.sums(np.array(values, dtype=object)).tolist()
        for row, (total, least, most) in enumerate(zip(sums, rows.lower.tolist(), rows.upper.tolist(), strict=True)):
            if not least <= total <= most:
                wanted = requirement(self.row_value(row, least), self.row_value(row, most))
            elif row in self._sums and total not in self._sums[row]:
                wanted = "one of its values"
            else:
                continue
            found = number(self.row_value(row, total))
            raise InputError(f"the point is not feasible: {self.row_names[row]} is {found}, not {wanted}")
        return pack(values + [sums[row] for row in self._sums])

    def empty_variable(self) -> InfeasibleError | None:
        """Return the error for a variable, or a group's sum, that has no value at all."""
        system = self.system
        for i in range(len(system)) if system.step is not None else system.values:
            lower, upper, step = system.lower.item(i), system.upper.item(i), 1
            if (i in system.values or not (is_missing(lower) or is_missing(upper))) and not system.domain(i):
                if i < self.size:
                    lower, upper, step = (inputs.stated_list(array[i : i + 1])[0] for array in self._stated_box)
                else:
                    lower, upper = self.value(i, lower), self.value(i, upper)
                kind = "allowed " * bool(system.values.get(i))
                kind += "value" if step == 1 else f"multiple of {number(step)}"
                return InfeasibleError(f"{self.name(i)!r} has no {kind} in {span(lower, upper)}", [self.name(i)])
        return None
