"""Rewriting ``parts - subtotal = 0`` as a group of the parts, with the subtotal's bounds."""

import graphlib
from dataclasses import dataclass

import numpy as np

from ..basics.integers import Array, pack
from .rows import Rows
from .system import System

# A chain of running totals grows quadratically when it is written out.
_ENTRIES, _GROWTH = 1_000_000, 10


@dataclass(frozen=True)
class Subtotals:
    """A system without its subtotals, and the way back.

    Number the variables of ``system`` and then its rows: original variable j equals ``shift[j]`` plus item
    ``source[j]``.
    """

    system: System
    source: Array
    shift: Array

    @classmethod
    def none(cls, system: System) -> "Subtotals":
        return cls(system, np.arange(len(system)), np.zeros(len(system), dtype=np.int64))

    def restore(self, items: Array) -> Array:
        """Return the original variables from the values of the variables and the rows."""
        return items[..., self.source] + self.shift

    def restore_points(self, points: Array) -> Array:
        if len(self.source) == len(self.system):
            return points
        points = points.astype(self.system.lower.dtype)
        return self.restore(np.concatenate([points, self.system.rows.sums(points)], axis=-1))


def without_subtotals(system: System) -> Subtotals | None:
    """Substitute every variable that an equation makes the plain sum of others; None if there is none."""
    rows = system.rows
    defining = _definitions(system)
    if not defining:
        return None
    terms = [rows.terms(row) for row in range(len(rows))]
    needs = {total: [j for j in terms[row] if j != total and j in defining] for total, row in defining.items()}
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError:
        return None

    sizes: dict[int, int] = {}
    budget = max(_ENTRIES, _GROWTH * len(rows.columns))
    others = sorted(set(range(len(rows))) - set(defining.values()))
    for total, row in [*((total, defining[total]) for total in order), *((-1, row) for row in others)]:
        size = sum(sizes.get(j, 1) for j in terms[row] if j != total)
        sizes[total] = min(size, len(system))
        if (budget := budget - size) < 0:
            return None

    kept = [j for j in range(len(system)) if j not in defining]
    written = {j: ({position: 1}, 0) for position, j in enumerate(kept)}

    def write_out(row: dict[int, int], constant: int) -> tuple[dict[int, int], int]:
        result: dict[int, int] = {}
        for j, weight in row.items():
            parts, shift = written[j]
            constant += weight * shift
            for part, factor in parts.items():
                result[part] = result.get(part, 0) + weight * factor
        return result, constant

    lower, upper = system.lower.tolist(), system.upper.tolist()
    new_rows = []
    for total in order:
        row = defining[total]
        sign = terms[row].pop(total)
        parts, shift = write_out({j: -sign * w for j, w in terms[row].items()}, sign * rows.lower.item(row))
        written[total] = parts, shift
        new_rows.append((parts, lower[total] - shift, upper[total] - shift))
    for row in others:
        parts, shift = write_out(terms[row], 0)
        new_rows.append((parts, rows.lower.item(row) - shift, rows.upper.item(row) - shift))

    source = np.empty(len(system), dtype=np.int64)
    source[kept + order] = np.arange(len(system))
    values = {int(source[j]): allowed for j, allowed in system.values.items()}
    inner = System(system.lower[kept], system.upper[kept], Rows.of(new_rows), None, values).computable()
    return Subtotals(inner, source, pack(written[j][1] for j in range(len(system))))


def _definitions(system: System) -> dict[int, int]:
    """Map each subtotal to an equation of unit weights in which it alone has its sign."""
    rows = system.rows
    negative = rows.fold(rows.weights < 0)
    fits = (rows.lower == rows.upper) & (np.minimum(negative, rows.sizes - negative) == 1)
    candidates = np.flatnonzero(fits & (rows.fold(np.abs(rows.weights) != 1) == 0))
    defining: dict[int, int] = {}
    # In a row of two, either variable may be the subtotal; larger rows choose first.
    for row in candidates[np.argsort(-rows.sizes[candidates], kind="stable")].tolist():
        terms = rows.terms(row)
        lone = [j for j, w in terms.items() if (negative[row] if w < 0 else len(terms) - negative[row]) == 1]
        for j in sorted(lone, key=terms.__getitem__):
            if j not in defining and j not in system.values:
                defining[j] = row
                break
    return defining
