"""Asking an objective about values, with errors that name the variable and the value."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...basics import integer_sets
from ...basics.display import number
from ...basics.errors import InputError, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, assigned, frozen, magnitude, pack
from ...model.labels import Labels
from ...model.units import WHOLE, Units
from ...structure.effort import Effort
from ...structure.rows import Rows
from ...structure.system import System
from ..objectives import Linear, Piecewise, Termwise
from .arithmetic import exact_if_whole, finite, is_float, products, signed
from .breakpoints import Breakpoints
from .cost_table import CostTable, list_costs
from .curvature import check_shape
from .function_input import WAYS_OUT, checked, read_function
from .table_input import read_coefficients, read_tables

IS_NAN = "is NaN; use an infinite cost to forbid a value"
_WRAP_MARGIN = 16  # the values and the variables between the spots may wrap around sooner


class NoCost(InputError):
    """A cost is NaN or missing, which is harmless if the value proves unattainable."""

    def __init__(self, message: str, variable: int = 0, value: int = 0) -> None:
        super().__init__(message)
        self.variable, self.value = variable, value


class Costs:
    """The user's own cost as a function of flat arrays of variables and values. Infinities are left in.

    A ``Linear`` has finite ``coefficients``, with 0 for the variables in ``barred``, which an infinite one holds at 0.
    To keep them exact under fractional steps, its costs are ``scale`` times the user's.
    """

    def __init__(self, objective: Termwise, names: Sequence[str], units: Units = WHOLE) -> None:
        self.names = labels = names if isinstance(names, Labels) else Labels(len(names), tuple(names))
        self.units, self.scale = units, 1
        self.curvature: str | None = getattr(objective, "curvature", None)
        self.monotone: bool = getattr(objective, "monotone", False)
        self.coefficients: Array | None = None
        self.tables: CostTable | None = None
        self.breakpoints: Breakpoints | None = None
        self.barred: Array = np.zeros(0, dtype=np.int64)
        self._wraps_from: int | None = None
        if isinstance(objective, Linear):
            self.coefficients = given = read_coefficients(objective.coefficients, labels)
            if given.dtype != np.int64 and not (kept := finite(given)).all():
                given, self.barred = np.where(kept, given, 0), np.flatnonzero(~kept)
                self.coefficients = given = given if is_float(given) else pack(given)
            if not units.whole:
                self.coefficients, self.scale = products(given, units.multipliers), units.denominator
        elif isinstance(objective, Piecewise):
            self.breakpoints = Breakpoints(objective.breakpoints, labels, units)
        elif function := read_function(objective.cost, objective.vectorized, labels, units):
            self._function = function
        else:
            self.tables = read_tables(objective.cost, labels, units)

    def value_text(self, variable: int, value: int) -> str:
        return number(self.units.value(variable, value))

    def confine(self, system: System) -> System:
        """Return the system without the values that are forbidden by the form of the cost, or raise ``NoPoint``."""
        return self.breakpoints.confine(system) if self.breakpoints else held_at_zero(system, self.barred)

    def __call__(self, variables: Array, values: Array) -> Array:
        def what(k: int) -> str:
            return f"the cost of {self.names[variables[k]]!r} at {self.value_text(variables[k], values.item(k))}"

        def refuse(wrong: Array, fault: str) -> None:
            if wrong.any():
                k = int(wrong.argmax())
                raise NoCost(f"{what(k)} {fault}", variables.item(k), values.item(k))

        if self.coefficients is not None:
            costs = products(self.coefficients[variables], values)
            if len(self.barred) and (barred := np.isin(variables, self.barred) & (values != 0)).any():
                return np.where(barred, np.inf, costs if is_float(costs) else costs.astype(object))
            return costs
        if self.breakpoints:
            return self.breakpoints(variables, values)
        if self.tables is not None:
            places = self.tables.find(variables, values)
            refuse(places < 0, "is missing from its table")
            costs = self.tables.costs[places]
        else:
            costs = self._ask(variables, pack(values), what)
        if costs.dtype != np.int64:
            refuse(costs != costs, IS_NAN)
        return costs

    def _ask(self, variables: Array, values: Array, what: Callable[[int], str]) -> Array:
        if not len(values):
            return np.zeros(0, dtype=np.int64)
        if self._wraps_from is not None and magnitude(values) >= self._wraps_from:
            values = values.astype(object)
        # Dividing by zero is the natural way to forbid a value. The copies keep a function from changing our arrays.
        with np.errstate(divide="ignore", invalid="ignore"):
            result = self._function(variables.copy(), values.copy())
        try:
            return checked(result, len(values), what, "cost(i, x) must return one number for each item of x")
        except InputError as error:
            if np.ndim(result) == 0:
                error.add_note(WAYS_OUT)
            raise

    def outgrow_int64(self, spots: CostTable) -> bool:
        """Tell whether the function's own int64 arithmetic wrapped around at these spots.

        If it did, large values are passed as Python integers from now on. A missing upper bound is enough to take
        ``weight * x**2`` that far.
        """
        try:
            exact = self._ask(spots.owners, spots.values.astype(object), str).astype(np.float64)
        except Exception:  # the function need not work on Python integers
            return False
        wrapped = ~np.isclose(exact, spots.costs.astype(np.float64), rtol=1e-3)
        if wrapped.any():
            self._wraps_from = int(np.abs(spots.values[wrapped]).min()) // _WRAP_MARGIN
        return bool(wrapped.any())

    def float_rises(self, variables: Array, values: Array) -> Array | None:
        """Return ``cost(values + 1) - cost(values)`` if a function gives finite floats for int64 values, else None.

        This is the inner loop on large problems, so it checks once, and leaves the naming of a fault to a full call.
        """
        if self._wraps_from is not None:
            return None
        variables, values = frozen(variables.view()), frozen(values.view())
        # A function that changes its arguments raises a ValueError here, and gets copies in the full call.
        with np.errstate(divide="ignore", invalid="ignore"), contextlib.suppress(ValueError):
            after = self._function(variables, values + 1)
            if type(after) is np.ndarray and after.dtype == np.float64 and after.shape == values.shape:
                rises = after - self._function(variables, values)
                return rises if np.isfinite(rises).all() else None
        return None

    def table(self, system: System, effort: Effort) -> CostTable:
        if self.tables is not None:
            self.terms(system.upper)  # a table that is too short is the likelier fault than too many values
        return list_costs(system, self, effort)

    def check_shape(self, table: CostTable) -> None:
        """Raise a ``Contradiction`` if listed costs do not have the declared shape."""
        check_shape(table, self.curvature, self.monotone, self.names, self.value_text)

    def terms(self, point: Array) -> Array:
        return self(np.arange(len(self.names)), point[: len(self.names)])


def held_at_zero(system: System, variables: Array) -> System:
    if not len(variables):
        return system
    lower, upper = np.maximum(system.lower[variables], 0), np.minimum(system.upper[variables], 0)
    return system.within(assigned(system.lower, variables, lower), assigned(system.upper, variables, upper)).snapped()


def allowed(table: CostTable, sign: int) -> CostTable:
    """Return the values of finite cost, with the costs to minimise, or raise ``NoPoint``."""
    table = table.only(finite(table.costs))
    if not np.diff(table.starts).all():
        raise NoPoint
    costs = exact_if_whole(table.costs) if is_float(table.costs) else pack(table.costs)
    return replace(table, costs=signed(costs, sign))


def table_of(
    objective: Termwise,
    domains: Sequence[Domain],
    names: Sequence[str],
    sign: int,
    effort: Effort | None = None,
) -> CostTable:
    """Return ``sign`` times the cost of each value that is not forbidden. Whole floats become integers.

    Raises ``NoPoint`` if a variable has no value left, and ``NoCost`` for a NaN or a value that a table lacks.
    """
    if not all(domains):
        raise NoPoint
    ends, costs = [integer_sets.ends(values) for values in domains], Costs(objective, names)
    gaps = {i: values for i, values in enumerate(domains) if values.size <= ends[i][1] - ends[i][0]}
    system = System(pack(first for first, _ in ends), pack(last for _, last in ends), Rows.of([]), None, gaps)
    table = list_costs(system, costs, effort)
    costs.check_shape(table)
    return allowed(table, sign)
