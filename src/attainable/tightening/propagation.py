"""Narrowing bounds one row at a time: valid for every structure, and exact for few."""

from collections.abc import Sequence

import numpy as np

from ..basics.errors import NoPoint
from ..basics.integers import pack
from ..structure.effort import Effort
from ..structure.normal_form import quotients
from ..structure.system import System

_ROUNDS = 24  # a cycle such as x < y < x moves a bound by 1 a round, so a fixed point is not awaited


def propagate(system: System, effort: Effort | None = None) -> System:
    """Return a finite system in a narrower box, snapped and computable, or raise ``NoPoint``."""
    system = system.snapped().computable()
    for _ in range(_ROUNDS):
        if (narrower := narrowed(system)) is None:
            break
        system = narrower
        if effort and effort.expired:
            break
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


def sweep(system: System, order: Sequence[int]) -> System:
    """Apply the rows of a computable system in order and back. All at once they move one link of a chain a round."""
    rows, lower, upper = system.rows, system.lower.tolist(), system.upper.tolist()
    starts, floors, ceilings = rows.starts.tolist(), rows.lower.tolist(), rows.upper.tolist()
    entries = list(zip(rows.columns.tolist(), rows.weights.tolist(), strict=True))
    for row in [*order, *reversed(order)]:
        terms, surplus, slack = entries[starts[row] : starts[row + 1]], ceilings[row], -floors[row]
        for i, weight in terms:
            surplus -= weight * (lower[i] if weight > 0 else upper[i])
            slack += weight * (upper[i] if weight > 0 else lower[i])
        for i, weight in terms:
            rise, fall = (surplus // weight, slack // weight) if weight > 0 else (slack // -weight, surplus // -weight)
            lower[i], upper[i] = max(lower[i], upper[i] - fall), min(upper[i], lower[i] + rise)
            if lower[i] > upper[i]:
                raise NoPoint
    return system.within(pack(lower), pack(upper))


def leaves_first(system: System) -> list[int] | None:
    """Order the rows so that each shares at most one variable with the later ones; None if they form a cycle.

    On such plain rows one ``sweep`` is exact, since what a row allows of that variable is an interval.
    """
    rows = system.rows
    if len(rows.columns) >= len(system) + len(rows):
        return None
    members = [rows.columns[rows.entries(row)].tolist() for row in range(len(rows))]
    holders: list[list[int]] = [[] for _ in range(len(system))]
    for row, variables in enumerate(members):
        for i in variables:
            holders[i].append(row)
    order: list[int] = []
    placed = [False] * len(rows)
    for root in range(len(rows)):
        pending = [] if placed[root] else [(root, -1)]
        while pending:
            row, link = pending.pop()
            if placed[row]:
                return None
            placed[row] = True
            order.append(row)
            pending += [(other, i) for i in members[row] if i != link for other in holders[i] if other != row]
    return order[::-1]
