"""Holding listed costs to a declared shape."""

from collections.abc import Sequence

import numpy as np

from ...basics.display import listing as in_words
from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array, magnitude
from .arithmetic import TOLERANCE, finite, is_float, roomy, signed
from .cost_table import CostTable


class Contradiction(InputError):
    """The costs do not have the declared shape."""


def bulges(table: CostTable, tolerance: float) -> Array:
    """Return the places where a finite cost lies above the line between its neighbours."""
    gaps = np.diff(roomy(table.values))
    costs = roomy(table.costs, 4 * magnitude(gaps))
    if is_float(costs):
        gaps = gaps.astype(np.float64)
    rises = np.diff(costs)
    excess = rises[:-1] * gaps[1:] - rises[1:] * gaps[:-1]
    noise = 0
    if is_float(costs) and tolerance:
        # A cost near 0 may be the difference of large numbers, so the variable's largest cost sets the scale.
        scale = np.zeros(len(table))
        np.maximum.at(scale, table.owners, np.abs(costs))
        near = np.abs(costs[:-2]) + np.abs(costs[2:])
        noise = tolerance * (near + 1e-5 * scale[table.owners[1:-1]]) * (gaps[1:] + gaps[:-1])
    return np.flatnonzero((excess > noise) & (table.owners[:-2] == table.owners[2:])) + 1


def check_curvature(table: CostTable, curvature: str | None, names: Sequence[str]) -> None:
    """Raise a ``Contradiction`` if the finite costs contradict the curvature."""
    if curvature is None:
        return
    table = table.only(finite(table.costs))
    upright = CostTable(table.starts, table.values, signed(table.costs, 1 if curvature == "convex" else -1))
    for place in bulges(upright, TOLERANCE)[:1].tolist():
        raise _contradiction(table, range(place - 1, place + 2), curvature, names)


def _turns(table: CostTable) -> Array:
    """Return the variables whose finite costs both rise and fall."""
    costs, owners = table.costs, table.owners
    same = owners[:-1] == owners[1:]
    return np.intersect1d(owners[1:][same & (costs[1:] > costs[:-1])], owners[1:][same & (costs[1:] < costs[:-1])])


def check_monotone(table: CostTable, names: Sequence[str]) -> None:
    table = table.only(finite(table.costs))
    for i in _turns(table)[:1].tolist():
        first = table.starts[i]
        costs = table.costs[first : table.starts[i + 1]]
        rise, fall = first + np.argmax(costs[1:] > costs[:-1]), first + np.argmax(costs[1:] < costs[:-1])
        raise _contradiction(table, sorted({rise, rise + 1, fall, fall + 1}), "monotone", names)


def _contradiction(table: CostTable, places: Sequence[int], shape: str, names: Sequence[str]) -> Contradiction:
    seen = [f"{number(table.costs.item(k))} at {number(table.values.item(k))}" for k in places]
    return Contradiction(f"the cost of {names[table.owners[places[0]]]!r} is declared {shape} but is {in_words(seen)}")
