"""The forms of a cost function, each turned into one function of arrays of variables and of the system's integers."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array
from ...model import inputs
from ...model.labels import Labels
from ...model.units import Units
from .arithmetic import amounts, joined_costs

WAYS_OUT = (
    "The cost function is given numpy arrays, which hold many values at once. Either write it for arrays, as in\n"
    "np.array(worth)[i] * np.sqrt(x), with np.where for an if; or pass vectorized=False, and it is given one value\n"
    "at a time, as in lambda label, value: worth[label] * math.sqrt(value)."
)
_WAYS_OUT_FOR_EACH = (
    "Each cost function is given a numpy array of values. Either write it for arrays, with np.sqrt for math.sqrt and\n"
    "np.where for an if; or pass vectorized=False, and it is given one value at a time."
)

Function = Callable[[Array, Array], Any]


def read_function(cost: Any, vectorized: bool, labels: Labels, units: Units) -> Function | None:
    """Return None if the cost is tables."""
    if callable(cost):
        if vectorized:
            return _on_arrays(cost, units)
        return _one_at_a_time(lambda i, x: cost(labels.keys[i], x), labels, units)
    if not _holds_functions(cost):
        return None
    functions = list(labels.by_variable(cost, "cost"))
    for i, function in enumerate(functions):
        if not callable(function):
            raise InputError(
                f"the cost of {labels[i]!r} must be a function like the others, not {inputs.shown(function)}"
            )
    if vectorized:
        return _for_each(functions, labels, units)
    return _one_at_a_time(lambda i, x: functions[i](x), labels, units)


def _holds_functions(cost: Any, depth: int = 2) -> bool:
    """Look at the variables' items, and at the first line's where the cost has the shape of a table."""
    if getattr(cost, "dtype", object) != object:  # noqa: E721
        return False
    items = [item for _, item in cost.items()] if inputs.is_labelled(cost) else list(cost)
    if any(map(callable, items)):
        return True
    return depth > 1 and bool(items) and hasattr(items[0], "__len__") and _holds_functions(items[0], depth - 1)


@contextlib.contextmanager
def _noting(note: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(note)
        raise


def _on_arrays(cost: Function, units: Units) -> Function:
    def function(variables: Array, values: Array) -> Any:
        try:
            return cost(variables, units.floats(variables, values))
        except Exception as error:
            error.add_note(WAYS_OUT)
            raise

    return function


def _one_at_a_time(cost: Callable[[int, Any], Any], labels: Labels, units: Units) -> Function:
    def function(variables: Array, values: Array) -> list[Any]:
        costs, given = [], units.floats(variables, values).tolist()
        try:
            for i, x in zip(variables.tolist(), given, strict=True):
                costs.append(cost(i, x))
        except Exception as error:
            where = f"{labels[variables.item(len(costs))]!r} at {number(given[len(costs)])}"
            error.add_note(f"This was the cost of {where}. To forbid a value, return math.inf.")
            raise
        return costs

    return function


def _for_each(functions: list[Callable[[Array], Any]], labels: Labels, units: Units) -> Function:
    """Variables that share a function share a call."""
    firsts: dict[int, int] = {}
    owner = np.array([firsts.setdefault(id(function), i) for i, function in enumerate(functions)], dtype=np.int64)

    def ask(variables: Array, values: Array) -> Array:
        own, name = functions[variables[0]], labels[variables[0]]
        with _noting(f"This was the cost of {name!r}. {_WAYS_OUT_FOR_EACH}"):
            result = own(values)
            if inputs.is_scalar(result):  # a constant, unless the function mixed the values up
                result = [np.asarray(own(values[k : k + 1])).item() for k in range(len(values))]
        rule = f"the cost function of {name!r} must return one number for each item of x"
        return checked(result, len(values), lambda k: f"the cost of {labels[variables[k]]!r} at {values[k]}", rule)

    def function(variables: Array, values: Array) -> Array:
        order = np.argsort(owner[variables], kind="stable")
        variables, values = variables[order], units.floats(variables, values)[order]
        cuts = np.flatnonzero(np.diff(owner[variables])) + 1
        costs = joined_costs(list(map(ask, np.split(variables, cuts), np.split(values, cuts))))
        result = np.empty_like(costs)
        result[order] = costs
        return result

    return function


def checked(result: Any, size: int, what: Callable[[int], str], rule: str) -> Array:
    """Return what a user's function gave as ``size`` costs."""
    if not isinstance(result, np.ndarray | list | tuple):
        result = np.array(result)
    if (shape := result.shape if isinstance(result, np.ndarray) else (len(result),)) != (size,):
        raise InputError(f"{rule}: expected the shape ({size},), not {shape}")
    return amounts(result, what)
