"""A piecewise linear cost as a linear one on more variables, whose number does not depend on the widths.

A variable picks one of its convex runs of segments, by a binary variable for each run, and fills that run's segments.
The cheapest way to fill them is in order, which costs what the variable's value does.
"""

from dataclasses import replace

import numpy as np

from ...basics.integers import assigned, offsets, pack
from ...structure.effort import Effort
from ...structure.rows import Rows
from ..candidate import Candidate
from ..costed_part import Solve
from ..costs.arithmetic import total
from ..costs.costed_system import CostedSystem, linear
from ..costs.segments import segments_of


def by_segments(costed: CostedSystem, solve: Solve, effort: Effort) -> Candidate:
    found = solve(wider := _lifted(costed), effort)
    point = found.point[: len(costed.system)].astype(costed.system.upper.dtype)
    gap = found.gap and found.gap - total(wider.terms(found.point)) + total(costed.terms(point))
    return Candidate(point, found.method, gap)


def _lifted(costed: CostedSystem) -> CostedSystem:
    """Return a linear cost on the system's variables, then the picks of the runs, then the fillings."""
    assert costed.bends is not None
    system, found = costed.system, segments_of(costed.system, costed.cost, costed.bends)
    goes_on = (found.firsts[1:] == found.lasts[:-1]) & (found.slopes[1:] >= found.slopes[:-1])
    begins = np.append(True, ~goes_on | (np.diff(found.owners) > 0))
    heads, filled = np.flatnonzero(begins), np.flatnonzero(found.firsts < found.lasts)
    size, lengths = len(system), (found.lasts - found.firsts)[filled]
    picks, fillings = size + np.arange(len(heads)), size + len(heads) + np.arange(len(filled))
    one_pick: list[dict[int, int]] = [{} for _ in range(size)]
    value = [{i: -1} for i in range(size)]
    for i, pick, first in zip(found.owners[heads].tolist(), picks.tolist(), found.firsts[heads].tolist(), strict=True):
        one_pick[i][pick] = 1
        value[i] |= {pick: first} if first else {}
    for i, filling in zip(found.owners[filled].tolist(), fillings.tolist(), strict=True):
        value[i][filling] = 1
    only_if_picked = Rows(
        offsets(np.full(len(filled), 2)),
        np.column_stack([picks[np.cumsum(begins)[filled] - 1], fillings]).ravel(),
        np.column_stack([-lengths, np.ones_like(lengths)]).ravel(),
        -lengths,
        0 * lengths,
    )
    rows = Rows.of([*((terms, 1, 1) for terms in one_pick), *((terms, 0, 0) for terms in value)])
    upper = pack(np.concatenate([system.upper, np.ones_like(heads), lengths]))
    wider = replace(
        system,
        lower=assigned(0 * upper, slice(size), system.lower),
        upper=upper,
        rows=system.rows + rows + only_if_picked,
    )
    slopes = np.concatenate([np.zeros(size, dtype=np.int64), found.costs[heads], found.slopes[filled]])
    return linear(wider, slopes, costed.sign)
