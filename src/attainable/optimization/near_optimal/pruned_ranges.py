"""The range of each variable over the points that cost no more than a ceiling."""

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...basics.errors import OutOfTime
from ...basics.integers import Array, pack
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import Method
from ...structure.rows import Rows
from ...tightening.box import Box
from ...tightening.methods import attainable_box
from ..costs.arithmetic import products, total
from ..costs.rounding import OBJECTIVE_ROOM, affordable, rounded_slopes, tolerance
from ..pruning.choices import choices_of
from ..pruning.incumbent import Incumbent
from ..pruning.lagrangian import Bounded, bounded
from ..pruning.methods import PRUNING, pruning_work
from ..pruning.searches.methods import settle
from ..pruning.searches.splitting import halves
from .near_part import NearPart

_LEAF_VALUES = 3_000_000
_PROBED_LEAVES = 8
_PROBE_WORK = 200_000


def _capped(near: NearPart, effort: Effort) -> Box:
    """Return the bounds under one more row, which caps a linear cost. Rounded slopes need a cap on either side."""
    system, slopes, point = near.case.system, near.case.slopes, near.point
    assert slopes is not None
    system = system.within(*map(pack, affordable(slopes, system.lower, system.upper, point, near.spare))).snapped()
    rounding = rounded_slopes(slopes, system.lower, system.upper)
    gain = rounding.misjudged(point, system.lower, system.upper)
    loss = replace(rounding, errors=-rounding.errors).misjudged(point, system.lower, system.upper)

    def within(spare: Any) -> Box:
        most = total(products(rounding.whole, point)) + int(min(spare // rounding.unit, 16 * OBJECTIVE_ROOM))
        cap = Rows.of([(dict(enumerate(rounding.whole.tolist())), -math.inf, most)])
        return attainable_box(replace(system, rows=system.rows + cap), effort)

    outer = within(near.spare + gain)
    if gain + loss <= tolerance(near.case.costed.terms(point)) / 1000:
        return outer
    inner = within(near.spare - loss) if near.spare >= loss else Box.attained(point, point, "")
    return replace(outer, exact=inner.exact & (inner.lower == outer.lower) & (inner.upper == outer.upper))


def _pruned_work(near: NearPart) -> float | None:
    """Most binary variables are fixed by reduced cost, and need no probe."""
    is_knapsack = near.case.values == 2 * len(near.point) and len(near.case.system.rows) == 1
    probes = len(near.point) / (32 if is_knapsack else 1)
    return (work := pruning_work(near.case)) and work + _PROBE_WORK * probes


def _pruned(near: NearPart, effort: Effort) -> Box:
    choices = choices_of(near.case.system, near.case.table, effort)
    ceiling = choices.own_cost(near.ceiling)
    ends = _Ends(bounded(choices, effort).under(ceiling), near.point, ceiling, effort)
    with contextlib.suppress(OutOfTime):
        ends.split(min(2 * len(choices), _LEAF_VALUES // len(ends.alive)))
        for variable in range(len(choices)):
            progress.status(partial("{:,} of {:,} ranges proved".format, variable, len(choices)))
            ends.close(variable, 1)
            ends.close(variable, -1)
    left = ends.choices.keep(ends.alive)
    lower, upper = left.point(left.starts[:-1]), left.point(left.starts[1:] - 1)
    return Box(lower, upper, (lower == ends.seen[1]) & (upper == ends.seen[-1]), PRUNING)


class _Ends:
    """``seen[1]`` holds each variable's least value in the points found, and ``seen[-1]`` its greatest.

    Every point under the ceiling lies in one of the leaves, and takes only values that are ``alive``.
    """

    def __init__(self, root: Bounded, point: Array, ceiling: Any, effort: Effort) -> None:
        self.choices, self.seen, self._root = root.choices, {1: point, -1: point}, root
        self._ceiling, self._effort = ceiling, effort
        self.alive, self._leaves, self._best = np.ones(len(root.best), dtype=bool), [root], root.best[None]

    def split(self, times: int) -> None:
        """Branch once for all ends, until no relaxation mixes distant values. Bounds in such leaves are sharp."""
        leaves, waiting = [], [self._root]
        for _ in range(times):
            if not waiting:
                break
            self._effort.check()
            if (node := waiting.pop(0)).relaxed.nearly_whole:
                leaves.append(node)
            else:
                waiting += halves(node, self._ceiling, self._effort)
        self._leaves = leaves + waiting
        self._best = np.full((len(self._leaves), len(self.alive)), math.inf)
        for line, leaf in zip(self._best, self._leaves, strict=True):
            line[self.choices.find(leaf.choices.owners, leaf.choices.values)] = leaf.best
        self.alive = self._best.min(axis=0) < math.inf

    def _probe(self, variable: int, outer: Array) -> bool:
        """Tell whether a point under the ceiling takes one of these entries of a variable."""
        bounds, ends = self._best[:, outer].min(axis=1), self.choices.values[[outer.min(), outer.max()]]
        nodes = [self._leaves[k] for k in bounds.argsort()[: np.count_nonzero(bounds < math.inf)]]
        if len(nodes) > _PROBED_LEAVES:
            nodes[1:] = [replace(self._root, choices=self.choices.keep(self.alive), best=self._root.best[self.alive])]
        for node in nodes:
            self._effort.check()
            incumbent = Incumbent(choices := node.choices.between(variable, *ends), ceiling=self._ceiling)
            settle(choices, incumbent, None, self._effort, node.relaxed)
            if (point := incumbent.point) is not None:
                self.seen = {1: np.minimum(self.seen[1], point), -1: np.maximum(self.seen[-1], point)}
                return True
        return False

    def close(self, variable: int, side: int) -> None:
        """Drop values from one end, in steps that double, until the end is a value that was seen."""
        choices, stride = self.choices, 1
        entries = np.arange(*choices.starts[variable : variable + 2])[::side]
        while True:
            seen = self.seen[side][variable] - choices.origin.item(variable)
            if not len(unseen := entries[self.alive[entries] & (side * choices.values[entries] < side * seen)]):
                return
            if not self._probe(variable, outer := unseen[: min(stride, (len(unseen) + 1) // 2)]):
                self.alive[outer] = False
            stride *= 2


METHODS: list[Method[NearPart, Box]] = [
    Method(PRUNING, _pruned_work, _pruned, open_ended=True),
    Method(
        "cap on the cost", lambda near: None if near.case.slopes is None else _PROBE_WORK * len(near.point), _capped
    ),
]
