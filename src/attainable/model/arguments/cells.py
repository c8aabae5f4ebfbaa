"""Reading an array, a frame, or nested lists or mappings, cell by cell."""

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import inputs

if TYPE_CHECKING:
    from ..labels import Labels


def flattened(given: Any, rows: "Labels", columns: "Labels", what: str) -> Any:
    """Return the cells of something that has the shape of a table, row by row, and None for anything else."""
    size = len(rows) * len(columns)
    if isinstance(given, np.ndarray):
        return given.reshape(size, *given.shape[2:]) if given.shape[:2] == (len(rows), len(columns)) else None
    if hasattr(given, "columns"):
        if len(given) == size != len(rows):
            return None
        lines = rows.aligned(_Pairs(given.index, given.to_numpy(object).tolist()), what, positions=False)
        order = columns.aligned(_Pairs(given.columns, itertools.count()), what, positions=False)
        return [line[c] for line in lines for c in order]
    lines = [line for _, line in given.items()] if inputs.is_labelled(given) else given
    if not isinstance(lines, Sequence) or len(lines) != len(rows) or any(map(inputs.is_scalar, lines)):
        return None
    if any(len(line) != len(columns) for line in lines):
        return None
    lines = rows.aligned(given, what, positions=False) if inputs.is_labelled(given) else lines
    lines = [columns.aligned(line, what, positions=False) if inputs.is_labelled(line) else line for line in lines]
    return list(itertools.chain.from_iterable(lines))


class _Pairs:
    """Keys with their items, among which a repeated key is not lost."""

    def __init__(self, keys: Iterable[Any], items: Iterable[Any]) -> None:
        self.items = lambda: zip(keys, items, strict=False)
