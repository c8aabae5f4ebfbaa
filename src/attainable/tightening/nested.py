"""Nested plain sums: add ranges up the trees, then apply the closed form at each node on the way down."""

import numpy as np

from ..basics.errors import NoPoint
from ..basics.integers import Array, offsets
from ..structure.forest import Forest, oriented


class Upward:
    """For each row, the range that its children add up to, and that range cut to the row's own bounds."""

    def __init__(self, forest: Forest) -> None:
        self.leaf_low, self.leaf_high = forest.leaf_ranges()
        self.parent = parent = forest.parent.tolist()
        self.sum_low, self.sum_high = sum_low, sum_high = forest.gather(self.leaf_low), forest.gather(self.leaf_high)
        self.low, self.high = low, high = [ends.tolist() for ends in forest.node_ranges()]
        for row in reversed(forest.order):
            if sum_low[row] > low[row]:
                low[row] = sum_low[row]
            if sum_high[row] < high[row]:
                high[row] = sum_high[row]
            if low[row] > high[row]:
                raise NoPoint
            sum_low[parent[row]] += low[row]
            sum_high[parent[row]] += high[row]


def nested_ranges(forest: Forest) -> tuple[Array, Array]:
    """Return the attainable bounds of the variables and then of the rows of a computable system, in linear time."""
    up = Upward(forest)
    low, high, parent, none = up.low, up.high, up.parent, len(up.parent)
    widest = int((up.leaf_high - up.leaf_low).max(initial=0))
    surplus, slack = [widest] * (none + 1), [widest] * (none + 1)
    for row in forest.order:
        if (above := parent[row]) != none:
            least, most = high[row] - slack[above], low[row] + surplus[above]
            if least > low[row]:
                low[row] = least
            if most < high[row]:
                high[row] = most
        surplus[row], slack[row] = high[row] - up.sum_low[row], up.sum_high[row] - low[row]
    dtype = up.leaf_low.dtype
    least = np.maximum(up.leaf_low, up.leaf_high - np.array(slack, dtype=dtype)[forest.home])
    most = np.minimum(up.leaf_high, up.leaf_low + np.array(surplus, dtype=dtype)[forest.home])
    ends = np.concatenate([least, np.array(low, dtype=dtype)]), np.concatenate([most, np.array(high, dtype=dtype)])
    return ends if forest.system.rows.ones else oriented(*ends, np.concatenate([forest.weights, forest.scale]))


def nested_point(forest: Forest) -> Array:
    """Return a point: each row hands what it needs above its children's minimums to them in turn."""
    up = Upward(forest)
    extra = [0] * (len(up.parent) + 1)
    for row in forest.order:
        taken = min(extra[up.parent[row]], up.high[row] - up.low[row])
        extra[up.parent[row]] -= taken
        extra[row] = up.low[row] + taken - up.sum_low[row]
    order = np.argsort(forest.home, kind="stable")
    home, widths = forest.home[order], (up.leaf_high - up.leaf_low)[order]
    before = offsets(widths)  # it may wrap around, but its differences within one row are exact
    left = np.array(extra, dtype=widths.dtype)[home] - (before[:-1] - before[np.searchsorted(home, home)])
    point = up.leaf_low.copy()
    point[order] += np.where(home < len(up.parent), np.clip(left, 0, widths), 0)
    return point * forest.weights
