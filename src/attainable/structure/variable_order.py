"""An order of the variables that keeps their decision diagram narrow."""

from dataclasses import replace

import numpy as np

from ..basics.integers import Array
from .decision_diagram import diagram_work
from .system import System


def reordered(system: System, order: Array) -> System:
    """Return the system whose variable k is the variable ``order[k]``. It must have no steps."""
    position = np.argsort(order)
    rows = replace(system.rows, columns=position[system.rows.columns])
    values = {position.item(variable): allowed for variable, allowed in system.values.items()}
    return System(system.lower[order], system.upper[order], rows, None, values)


def good_order(system: System) -> Array:
    """Return the given order or, if it promises less work, one that finishes short rows first."""
    given = np.arange(len(system))
    columns = system.rows.take(np.argsort(system.rows.sizes, kind="stable")).columns
    variables, firsts = np.unique(np.concatenate([columns, given]), return_index=True)
    return min(given, variables[np.argsort(firsts)], key=lambda order: diagram_work(reordered(system, order)))
