"""Reading coefficients and tables of costs, given by position or by name."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array, offsets, pack, runs
from ...model import inputs
from ...model.labels import Labels
from ...model.units import Units
from .arithmetic import amounts
from .cost_table import CostTable


def read_coefficients(coefficients: Any, names: Labels) -> Array:
    def what(i: int) -> str:
        return f"the coefficient of {names[i]!r}"

    result = amounts(names.by_variable(coefficients, "Linear"), what)
    for i in np.flatnonzero(result != result)[:1].tolist():
        raise InputError(f"{what(i)} is NaN; an infinite one forbids any value but 0")
    return result


def read_tables(cost: Any, names: Labels, units: Units) -> CostTable:
    """Return every entry of the tables, whether or not its variable can take the value."""
    if hasattr(cost, "columns"):
        cost = dict((cost if set(map(str, cost.columns)) == set(names) and _is_named(cost) else cost.T).items())
    if isinstance(cost, np.ndarray) and cost.ndim == 3:
        cost = names.by_variable(cost, "cost")
    if isinstance(cost, np.ndarray) and cost.ndim == 2 and len(cost) == len(names):
        sizes, entries = np.full(len(cost), cost.shape[1]), cost.ravel()
        values = runs(np.zeros_like(sizes), sizes)
    else:
        flat = not inputs.is_labelled(cost) and len(cost) == len(names)
        rows = [
            _entries(table, i, names, units)
            for i, table in enumerate(cost if flat else names.by_variable(cost, "cost"))
        ]
        sizes = np.array([len(row) for _, row in rows], dtype=np.int64)
        if all(isinstance(keys, range) for keys, _ in rows):
            values = runs(np.zeros_like(sizes), sizes)
        else:
            values = pack(itertools.chain.from_iterable(keys for keys, _ in rows))
        entries = _joined([row for _, row in rows])
    starts = offsets(sizes)

    def what(k: int) -> str:
        variable = int(np.searchsorted(starts, k, side="right")) - 1
        return f"the cost of {names[variable]!r} at {number(units.value(variable, values.item(k)))}"

    return CostTable(starts, values, amounts(entries, what))


def _joined(rows: list[Any]) -> Any:
    """Return the rows as one sequence. Arrays of different types go through Python numbers, since numpy would round."""
    if all(type(row) is np.ndarray for row in rows) and len({row.dtype for row in rows}) == 1:
        return np.concatenate(rows)
    return list(itertools.chain.from_iterable(row.tolist() if isinstance(row, np.ndarray) else row for row in rows))


def _is_named(frame: Any) -> bool:
    """Tell a frame whose columns are variables from a square one whose columns are the values 0, 1 and so on."""
    return any(isinstance(label, str) for label in frame.columns) or len(frame.columns) != len(frame.index)


def _entries(table: Any, variable: int, names: Labels, units: Units) -> tuple[Sequence[int], Sequence[Any]]:
    """A sequence is indexed by the system's integers. A key that lies between two steps is never asked for."""
    what = f"the cost table of {names[variable]!r}"
    if not inputs.is_labelled(table):
        table = inputs.sequence(table, what)
        return range(len(table)), table
    if units.whole:
        pairs = [(inputs.integer(key, f"each key of {what}"), cost) for key, cost in table.items()]
    else:
        pairs = [
            (units.integer(variable, inputs.exact(key, f"each key of {what}")), cost) for key, cost in table.items()
        ]
        pairs = [pair for pair in pairs if pair[0] is not None]
    if len(entries := dict(pairs)) < len(pairs):
        raise InputError(f"{what} has two entries for one value")
    keys = sorted(entries)
    return keys, [entries[key] for key in keys]
