"""Cutting a node of the search in two, and following the better halves down to a good point."""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ....basics.errors import NoPoint
from ....basics.integers import exact_sum
from ....structure.effort import Effort
from ....structure.rows import Rows
from ..incumbent import Incumbent, as_float
from ..lagrangian import Bounded, bounded
from .label_setting import Labels

_DIVE_WIDTH = 400
_DIVE_SEARCHES = 2
_SPLIT_WORK = 20_000


def halves(node: Bounded, ceiling: Any, effort: Effort) -> list[Bounded]:
    """Return the halves that may hold a point under the ceiling. The one of lesser bound comes last."""
    choices = node.choices
    if choices.sizes.max() == 1:
        return [node]
    variable, place = _cut(node)
    own, children = choices.values[choices.entries(variable)], []
    for first, last in ((own[0], own[place - 1]), (own[place], own[-1])):
        with contextlib.suppress(NoPoint):
            children.append(bounded(choices.between(variable, first, last), effort, node.relaxed).under(ceiling))
    return sorted(children, key=lambda child: -child.bound)


def by_count(node: Bounded, ceiling: Any, effort: Effort) -> list[Bounded]:
    """Split on the sum of all values, which is whole. Where costs follow weights, that closes much of the gap."""
    choices, real, children = node.choices, node.relaxed.point.sum(), []
    count, most, size, dtype = math.floor(real), exact_sum(choices.upper), len(choices), choices.rows.weights.dtype
    counted = (choices.rows.fold(choices.rows.weights == 1) == size).any()
    if counted or not (0.01 < real - count < 0.99 and 0 <= count < most < 2**53):
        return [node]
    for ends in np.array([[[0], [count]], [[count + 1], [most]]], dtype):
        rows = choices.rows + Rows(np.array([0, size]), np.arange(size), np.ones(size, dtype), *ends)
        with contextlib.suppress(NoPoint):
            side = replace(choices, rows=rows, is_choice=np.append(choices.is_choice, False))
            children.append(bounded(side, effort).under(ceiling))
    return sorted(children, key=lambda child: -child.bound)


def least_bound(nodes: list[Bounded]) -> float:
    return nodes[-1].bound if nodes else math.inf


def _cut(node: Bounded) -> tuple[int, int]:
    """Cut the most doubtful variable at the relaxation's value, or else the widest in the middle."""
    choices, relaxed = node.choices, node.relaxed
    doubt = np.where((choices.lower < relaxed.point) & (relaxed.point < choices.upper), relaxed.doubt, 0)
    if doubt.max() <= 1e-6:
        return int(choices.sizes.argmax()), int(choices.sizes.max()) // 2
    if relaxed.nearly_whole:
        rows = choices.rows
        prices = np.abs(rows.weights.astype(float) * rows.spread(relaxed.multipliers * ~choices.is_choice))
        doubt = doubt * (np.bincount(rows.columns, prices, len(choices)) + 1e-100)
    variable = int(doubt.argmax())
    place = int(choices.reals[choices.entries(variable)].searchsorted(relaxed.point[variable]))
    return variable, min(max(place, 1), int(choices.sizes[variable]) - 1)


def dive(root: Bounded, incumbent: Incumbent, effort: Effort) -> None:
    """Look for a good point depth first, with a limited number of splits."""
    stack, searches = [root], _DIVE_SEARCHES
    for _ in range(16 * len(root.choices.rows) + 16):
        if not stack or incumbent.settled:
            return
        effort.charge(_SPLIT_WORK)
        with contextlib.suppress(NoPoint):
            node = stack.pop().under(incumbent.cutoff)
            offer_rounded(node, incumbent)
            if node.relaxed.nearly_whole and searches:
                searches, known = searches - 1, incumbent.point
                ceiling = min(node.ceiling(4 * len(node.choices)), as_float(incumbent.cutoff))
                Labels(node.under(ceiling), incumbent.cutoff, _DIVE_WIDTH, effort).search(incumbent)
                if incumbent.point is not known:
                    return
            stack += halves(node, incumbent.cutoff, effort)


def offer_rounded(node: Bounded, incumbent: Incumbent) -> None:
    """Offer the values nearest to the relaxation's if they meet the rows, as they do on a table.

    For a first point, try also the nearest below, which meet caps, and the nearest above, which meet floors.
    """
    choices, rows = node.choices, node.choices.rows
    beyond = choices.reals - node.relaxed.point[choices.owners]
    for side in (0, 1, -1):
        distances = np.abs(beyond) + np.where(side * beyond > 1e-6, np.abs(beyond).max(), 0)
        picks = choices.most(np.arange(len(distances)) * (distances == choices.least(distances)[choices.owners]))
        sums = rows.sums(choices.values[picks])
        if ((rows.lower <= sums) & (sums <= rows.upper)).all():
            incumbent.offer(choices, picks)
        if incumbent.point is not None:
            return
