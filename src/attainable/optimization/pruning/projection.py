"""The part of a model's linear relaxation that says something about the variables with a cost."""

from dataclasses import replace

import numpy as np

from ...model.integers import Array
from ...model.rows import Rows
from ...model.system import System

_ROUNDS = 4


def projected(system: System, indices: list[int]) -> System:
    """Return a relaxation of a finite system whose first variables are ``indices``.

    Any other variable that is fixed, or is in only one row, turns into slack of its rows.
    """
    system = system.computable()
    rows, other = system.rows, np.ones(len(system), dtype=bool)
    other[indices] = False
    for _ in range(_ROUNDS):
        rows = restrictive(rows, system.lower, system.upper)
        alone = np.bincount(rows.columns, minlength=len(system)) == 1
        slack = (other & (alone | (system.lower == system.upper)))[rows.columns]
        if not slack.any():
            break
        least, most = rows.keep_entries(slack).reach(system.lower, system.upper)
        rows = replace(rows.keep_entries(~slack), lower=rows.lower - most, upper=rows.upper - least)
    order = np.concatenate([np.array(indices, dtype=np.int64), np.unique(rows.columns[other[rows.columns]])])
    places = np.full(len(system), -1)
    places[order] = np.arange(len(order))
    return System(
        system.lower[order],
        system.upper[order],
        replace(rows, columns=places[rows.columns]),
        None if system.step is None else system.step[order],
        {places.item(i): values for i, values in system.values.items() if places[i] >= 0},
    )


def restrictive(rows: Rows, lower: Array, upper: Array) -> Rows:
    """Return the rows that some point of the box breaks."""
    least, most = rows.reach(lower, upper)
    return rows.take((least < rows.lower) | (rows.upper < most))
