"""The dual simplex method with long steps, for a few rows. It guides the search, and nothing rests on its accuracy.

A node of the search differs so little from its parent that two or three steps from the parent's basis solve it, in
less time than it takes to describe the programme to GLOP.
"""

from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort

_TINY = 1e-9
_STEP_WORK = 1000
_FREE_WORK = 100_000  # so much is done even when time is up, for the sake of a bound


@dataclass(frozen=True)
class Segments:
    """Segment s can be filled from 0 to ``lengths[s]``, at ``slopes[s]`` a unit, and adds that much to its owner."""

    owners: Array
    slopes: Array
    lengths: Array


def dual_simplex(
    columns: Array, sums: Array, segments: Segments, basis: Array, span: float, effort: Effort
) -> tuple[Array, Array, bool]:
    """Fill the segments at least cost so that the owners' amounts times ``columns`` are ``sums``.

    Returns the filling, the duals and whether they are optimal, and updates ``basis``, which holds a segment for each
    row. Where no filling exists, the duals go far enough to give a bound of ``span`` more.
    """
    owners, slopes, lengths = segments.owners, segments.slopes, segments.lengths
    inverse = np.linalg.inv(columns[owners[basis]].T)
    duals = slopes[basis] @ inverse
    reduced = slopes - (columns @ duals)[owners]
    full = reduced < 0
    full[basis] = False
    work = _STEP_WORK + len(owners) + columns.size / 50
    for step_count in range(20 + 10 * len(sums)):
        if step_count * work > _FREE_WORK:
            effort.charge(work)
        basic = inverse @ (sums - np.bincount(owners, full * lengths, len(columns)) @ columns)
        excess = np.maximum(-basic, basic - lengths[basis])
        excess[excess < 1e-6] = 0
        row = (excess * excess / (inverse * inverse).sum(axis=1)).argmax()
        if not excess[row]:
            break
        side = 1 if basic[row] > 0 else -1
        direction = side * inverse[row]
        rates = (columns @ direction)[owners]
        rates[basis] = 0
        useful = (np.where(full, -rates, rates) > _TINY).nonzero()[0]
        ratios = reduced[useful] / rates[useful]
        order = ratios.argsort()
        useful = useful[order]
        gains = (np.abs(rates[useful]) * lengths[useful]).cumsum()
        passed = int(gains.searchsorted(excess[row] - 1e-7))
        if passed == len(useful):
            lacking = excess[row] - (gains[-1] if passed else 0)
            duals += direction * (ratios.max(initial=0) + span / max(lacking, 1e-3))
            break
        step, entering, leaving = ratios[order[passed]], useful[passed], basis[row]
        duals += step * direction
        reduced -= step * rates
        full[useful[:passed]] ^= True
        full[entering], full[leaving], reduced[leaving], basis[row] = False, side > 0, -side * step, entering
        change = inverse @ columns[owners[entering]]
        pivot = inverse[row] / change[row]
        inverse -= change[:, None] * pivot
        inverse[row] = pivot
    filled = full * lengths
    filled[basis] = basic.clip(0, lengths[basis])
    return filled, duals, not excess.any()
