"""The part of a model's linear relaxation that says something about the variables with a cost."""

from dataclasses import replace

import numpy as np

from ..structure.system import System

_ROUNDS = 4


def projected(system: System, indices: list[int]) -> System:
    """Return a finite, snapped system with the variables ``indices`` first, and the same points in those.

    Another variable goes if it is fixed, or if it only takes up the slack of one row.
    """
    system = system.computable()
    rows, other = system.rows, np.ones(len(system), dtype=bool)
    other[indices] = False
    fixed = system.lower == system.upper
    whole = system.sizes() == system.upper - system.lower + 1
    for _ in range(_ROUNDS):
        rows = rows.binding(system.lower, system.upper)
        alone = whole & (np.bincount(rows.columns, minlength=len(system)) == 1)
        slack = other[rows.columns] & (fixed[rows.columns] | (alone[rows.columns] & (np.abs(rows.weights) == 1)))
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
