"""Branch and bound for a few rows: split where the relaxation mixes distant values, and search the rest by labels."""

import contextlib
import heapq
import itertools
import math
from typing import Any

import numpy as np

from ...model.effort import Effort
from ...model.errors import NoPoint
from .bounding import Bounded, bounded
from .choices import Choices
from .incumbent import Incumbent, as_float
from .labels import Labels

import os
_WIDTHS = tuple(map(int, os.environ.get("W", "200,2000,20000").split(",")))
_DOUBT = float(os.environ.get("D", 2))
_FEW = float(os.environ.get("F", 12))
STATS = {"nodes": 0, "labels": 0, "wide": 0}


def branch_and_bound(choices: Choices, ceiling: Any, incumbent: Incumbent, effort: Effort) -> None:
    """Give the incumbent the best point of interest that costs ``ceiling`` or less, if there is one."""
    serial = itertools.count()
    queue: list[tuple[float, int, Choices | Bounded]] = [(-math.inf, 0, choices)]
    while queue and queue[0][0] <= as_float(limit := min(ceiling, incumbent.cutoff)):
        effort.check()
        bound, _, node = heapq.heappop(queue)
        incumbent.raise_bound(min(bound, limit))
        with contextlib.suppress(NoPoint):
            if isinstance(node, Choices):
                STATS["nodes"] += 1
                node = bounded(node, effort).under(limit)
                heapq.heappush(queue, (max(bound, node.bound), -next(serial), node))
                continue
            node = node.under(limit)
            if _is_fine(node, limit):
                bound = max(bound, _search(node, limit, incumbent, effort))
                if bound > as_float(min(limit, incumbent.cutoff)):
                    continue
                node = node.under(min(limit, incumbent.cutoff))
            for half in _halves(node):
                heapq.heappush(queue, (bound, -next(serial), half))


def _is_fine(node: Bounded, ceiling: Any) -> bool:
    """Tell whether labels are likely to do better than a split."""
    choices = node.choices
    if choices.sizes.max() > 500:
        return False
    if choices.sizes.max() == 1 or node.relaxed.doubt.max() <= _DOUBT:
        return True
    # A Chernoff bound on the number of points within the gap.
    excess = node.best - choices.least(node.best)[choices.owners]
    shares = excess / max(as_float(ceiling) - node.bound, excess.max(), 1e-300)
    rates = np.array([1.0, 2, 4, 8, 16, 32])
    counts = np.log(np.add.reduceat(np.exp(-shares[:, None] * rates), choices.starts[:-1])).sum(axis=0) + rates
    return bool(counts.min() <= _FEW)


def _search(node: Bounded, ceiling: Any, incumbent: Incumbent, effort: Effort) -> float:
    """Search with ever more labels, and return a bound on the points that were passed over."""
    for width in _WIDTHS:
        STATS["labels" if width == _WIDTHS[0] else "wide"] += 1
        lost = Labels(node, ceiling, effort).search(ceiling, width, incumbent)
        ceiling = min(ceiling, incumbent.cutoff)
        if os.environ.get("V"): print("   labels", width, len(node.choices.values), node.bound, lost, ceiling)
        if lost > as_float(ceiling):
            break
        node = node.under(ceiling)
    return lost


def _halves(node: Bounded) -> list[Choices]:
    choices, relaxed = node.choices, node.relaxed
    if choices.sizes.max() == 1:
        return [choices]
    inside = (choices.lower < relaxed.point) & (relaxed.point < choices.upper) & (choices.sizes > 1)
    doubt = np.where(inside, relaxed.doubt, 0)
    variable = int(doubt.argmax() if doubt.max() > 1e-6 else choices.sizes.argmax())
    own = choices.entries(variable)
    place = np.searchsorted(choices.reals[own], relaxed.point[variable]) if doubt.max() > 1e-6 else choices.sizes[variable] // 2
    cut = choices.values[own][min(max(place, 1), choices.sizes[variable] - 1)]
    return [choices.between(variable, 0, cut - 1), choices.between(variable, cut, choices.upper[variable])]
