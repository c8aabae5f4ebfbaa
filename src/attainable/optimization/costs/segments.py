"""The straight segments of a piecewise linear cost, between values that the variables may take."""

from dataclasses import dataclass

import numpy as np

from ...basics import integer_sets
from ...basics.integers import Array, offsets, pack
from ...structure.system import System
from .arithmetic import is_float, roomy
from .cost_table import Cost, CostTable
from .lattice import Lattice

_MOST_GAPS = 64  # in one domain, whose ends then end segments too, which tightens their relaxation


@dataclass(frozen=True)
class Segments:
    """Every value of a variable lies in one of its segments, which cost ``costs + slopes * (value - firsts)``.

    They are in order, and may share an end. One may span values that its variable does not have.
    """

    owners: Array
    firsts: Array
    lasts: Array
    costs: Array
    slopes: Array


def corners(system: System, cost: Cost, bends: tuple[Array, Array] | None) -> tuple[CostTable, Array]:
    """Return the costs at each variable's ends and next to its bends, and the ranks of those values."""
    lattice, (owners, places) = Lattice(system, len(system)), bends or (np.zeros(0, dtype=np.int64),) * 2
    ranges = [(i, integer_sets.pieces(system.domain(i))) for i in system.values]
    ends = [(i, end) for i, own in ranges if len(own) <= _MOST_GAPS for piece in own for end in (piece[0], piece[-1])]
    owners = np.concatenate([owners, np.array([i for i, _ in ends], dtype=np.int64)])
    places = np.concatenate([places, pack(end for _, end in ends)])
    above, everyone = lattice.rank(owners, places), np.arange(len(system))
    below = np.maximum(above - (lattice.value(owners, above) > places), 0)
    owners = np.concatenate([owners, owners, everyone, everyone])
    ranks = np.concatenate([below, above, 0 * lattice.widths, lattice.widths])
    order = np.argsort(ranks, kind="stable")
    order = order[np.argsort(owners[order], kind="stable")]
    owners, ranks = owners[order], ranks[order]
    new = (np.diff(owners, prepend=-1) > 0) | (np.diff(ranks, prepend=-1) > 0)
    owners, ranks = owners[new], ranks[new]
    values = lattice.value(owners, ranks)
    return CostTable(offsets(np.bincount(owners, minlength=len(system))), values, cost(owners, values)), ranks


def segments_of(system: System, cost: Cost, bends: tuple[Array, Array]) -> Segments:
    """Return the segments of a cost that is straight between its bends, on a finite, snapped system."""
    table, ranks = corners(system, cost, bends)
    opens = np.append(np.diff(ranks) > 1, False) & (np.diff(table.owners, append=-1) == 0)
    first = np.flatnonzero(opens | ~np.roll(opens, 1))
    last, values, costs = first + opens[first], roomy(table.values), roomy(table.costs)
    rises, lengths = costs[last] - costs[first], np.maximum(values[last] - values[first], 1)
    slopes = rises / lengths.astype(np.float64) if is_float(rises) else pack(rises // lengths)
    return Segments(table.owners[first], values[first], values[last], costs[first], slopes)
