"""Reading coefficients and tables of costs, given by position or by name."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array, offsets, pack, runs
from ...model import inputs
from .arithmetic import amounts
from .cost_table import CostTable


def read_coefficients(coefficients: Any, names: Sequence[str]) -> Array:
    def what(i: int) -> str:
        return f"the coefficient of {names[i]!r}"

    result = amounts(_by_variable(coefficients, names, "Linear"), what)
    for i in np.flatnonzero(result != result)[:1].tolist():
        raise InputError(f"{what(i)} is NaN; an infinite one forbids any value but 0")
    return result


def read_tables(cost: Any, names: Sequence[str]) -> CostTable:
    """Return every entry of the tables, whether or not its variable can take the value."""
    if hasattr(cost, "columns"):
        cost = dict((cost if set(map(str, cost.columns)) == set(names) and _is_named(cost) else cost.T).items())
    if isinstance(cost, np.ndarray) and cost.ndim == 2 and len(cost) == len(names):
        sizes, entries = np.full(len(cost), cost.shape[1]), cost.ravel()
        values = runs(np.zeros_like(sizes), sizes)
    else:
        tables = _by_variable(cost if inputs.is_labelled(cost) else list(cost), names, "cost")
        rows = [_entries(table, name) for table, name in zip(tables, names, strict=True)]
        sizes = np.array([len(row) for _, row in rows], dtype=np.int64)
        if all(isinstance(keys, range) for keys, _ in rows):
            values = runs(np.zeros_like(sizes), sizes)
        else:
            values = pack(itertools.chain.from_iterable(keys for keys, _ in rows))
        entries = _joined([row for _, row in rows])
    starts = offsets(sizes)

    def what(k: int) -> str:
        return f"the cost of {names[int(np.searchsorted(starts, k, side='right')) - 1]!r} at {number(values.item(k))}"

    return CostTable(starts, values, amounts(entries, what))


def _joined(rows: list[Any]) -> Any:
    """Return the rows as one sequence. Arrays of different types go through Python numbers, since numpy would round."""
    if all(type(row) is np.ndarray for row in rows) and len({row.dtype for row in rows}) == 1:
        return np.concatenate(rows)
    return list(itertools.chain.from_iterable(row.tolist() if isinstance(row, np.ndarray) else row for row in rows))


def _is_named(frame: Any) -> bool:
    """Tell a frame whose columns are variables from a square one whose columns are the values 0, 1 and so on."""
    return any(isinstance(label, str) for label in frame.columns) or len(frame.columns) != len(frame.index)


def _entries(table: Any, name: str) -> tuple[Sequence[int], Sequence[Any]]:
    what = f"the cost table of {name!r}"
    if not inputs.is_labelled(table):
        table = inputs.sequence(table, what)
        return range(len(table)), table
    entries = {inputs.integer(key, f"each key of {what}"): cost for key, cost in table.items()}
    if len(entries) < len(table):
        raise InputError(f"{what} has two entries for one value")
    keys = sorted(entries)
    return keys, [entries[key] for key in keys]


def _by_variable(given: Any, names: Sequence[str], what: str) -> Any:
    """Return one item for each variable. Keys are labels, or else positions."""
    if not inputs.is_labelled(given):
        if len(given) != len(names):
            raise InputError(f"{what} has {len(given)} entries but there are {len(names)} variables")
        return given
    if not set(inputs.keys(given, what)) <= set(names):
        positions: Mapping[str, int] = {name: i for i, name in enumerate(names)}
        placed = {inputs.position(key, len(names), lambda: positions, f"{what}: "): item for key, item in given.items()}
        if len(placed) < len(given):
            raise InputError(f"{what} has two entries for one variable")
        for i in set(range(len(names))) - set(placed):
            raise InputError(f"{what} has no entry for {names[i]!r}")
        return [placed[i] for i in range(len(names))]
    return inputs.aligned(given, names, what)
