"""Reading the margins and the cells of a two-way table."""

from typing import Any

import numpy as np

from ...basics.errors import InputError
from .. import inputs
from ..group import Group
from ..labels import Labels
from .cells import flattened


def read_table(
    row_totals: Any, column_totals: Any, tables: dict[str, Any]
) -> tuple[Labels, tuple[Group, ...], dict[str, Any]]:
    """Return the labels of the cells, the margins as groups, and each of ``tables`` as a scalar or row by row."""
    tables = {what: _listed(inputs.without_nan(table)) for what, table in tables.items()}
    rows, row_sums = _margins(row_totals, "row_totals", [_axes(table)[0] for table in tables.values()])
    columns, column_sums = _margins(column_totals, "column_totals", [_axes(table)[1] for table in tables.values()])
    labels, width = Labels.grid(rows, columns), len(columns)
    groups = [
        Group(range(r * width, (r + 1) * width), total=total, name=f"row {rows[r]}") for r, total in enumerate(row_sums)
    ] + [
        Group(range(c, len(labels), width), total=total, name=f"column {columns[c]}")
        for c, total in enumerate(column_sums)
    ]
    return labels, tuple(groups), {what: _cells(table, labels, what) for what, table in tables.items()}


def _listed(table: Any) -> Any:
    return table if inputs.is_scalar(table) or hasattr(table, "__len__") else list(table)


def _axes(table: Any) -> tuple[Any, Any]:
    """Return the keys of a table's rows and columns; a range where it has none, and None if it is flat."""
    if hasattr(table, "columns"):
        return table.index, table.columns
    if inputs.is_scalar(table) or not len(table):
        return None, None
    first = next(iter(table.items()))[1] if inputs.is_labelled(table) else next(iter(table))
    if inputs.is_scalar(first):
        return None, None
    rows, columns = (side.keys() if inputs.is_labelled(side) else range(len(side)) for side in (table, first))
    return rows, columns


def _margins(totals: Any, what: str, offered: list[Any]) -> tuple[Labels, list[Any]]:
    """Return the labels and the totals of one side. Where the totals have no labels, the cells may offer some."""
    totals = inputs.without_nan(totals)
    if inputs.is_labelled(totals):
        return Labels.keyed(totals, what), [_unless_nan(total) for _, total in totals.items()]
    offered = sorted((keys for keys in offered if keys is not None), key=lambda keys: isinstance(keys, range))
    if totals is None:
        if not offered:
            raise InputError(f"{what} is None, so give lower or upper as a table, which tells the shape")
        return Labels.of(offered[0], what), []
    totals = list(map(_unless_nan, totals if getattr(totals, "ndim", 1) == 2 else inputs.sequence(totals, what)))
    keys = range(len(totals))
    if offered and len(offered[0]) == len(keys) and set(map(str, offered[0])) != set(map(str, keys)):
        keys = offered[0]
    return Labels.of(keys, what), totals


def _cells(table: Any, labels: Labels, what: str) -> Any:
    if inputs.is_scalar(table):
        return table
    assert labels.axes is not None
    if (cells := flattened(table, *labels.axes, what)) is None:
        if _axes(table)[0] is not None:
            raise InputError(f"{what} must have {len(labels.axes[0])} rows of {len(labels.axes[1])} cells")
        cells = labels.by_variable(table, what)
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "O" and not (cells != cells).any():
        return cells
    return list(map(_unless_nan, cells))


def _unless_nan(value: Any) -> Any:
    if not inputs.is_scalar(value):
        return value if isinstance(value, range) else list(map(_unless_nan, inputs.sequence(value, "a margin")))
    return None if isinstance(value, float | np.floating) and value != value else value
