"""Narrowing bounds one row at a time: valid for every structure, and exact for few."""

import numpy as np

from ..structure.normal_form import quotients
from ..structure.system import System

_ROUNDS = 24  # a cycle such as x < y < x moves a bound by 1 a round, so a fixed point is not awaited


def propagate(system: System) -> System:
    """Return a finite system in a narrower box, snapped and computable, or raise ``NoPoint``."""
    system = system.snapped().computable()
    for _ in range(_ROUNDS):
        if (narrower := narrowed(system)) is None:
            break
        system = narrower
    return system


def narrowed(system: System) -> System | None:
    """Apply every row of a computable system once. None: nothing moves."""
    rows = system.rows
    low, high = rows.term_ranges(system.lower, system.upper)
    least = high - rows.spread(rows.fold(high) - rows.lower)
    most = low + rows.spread(rows.upper - rows.fold(low))
    moves = np.flatnonzero((least > low) | (most < high))
    if not len(moves):
        return None
    least, most = quotients(least[moves], most[moves], rows.weights[moves])
    lower, upper = system.lower.copy(), system.upper.copy()
    np.maximum.at(lower, rows.columns[moves], least)
    np.minimum.at(upper, rows.columns[moves], most)
    return system.within(lower, upper).snapped().computable()
