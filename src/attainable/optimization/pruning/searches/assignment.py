"""The generalised assignment: each level's options load one row each, and the rows are capacities.

Under a rising ceiling, it prices the jobs, fixes by reduced cost, and extends partial assignments a job at a time.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ....basics.integers import Array
from ....structure.effort import Effort
from ..incumbent import Incumbent, as_float
from .knapsack_relaxation import Priced
from .label_setting import cheapest, distinct
from .levels import Levels

_CELLS = 3_000_000
_ROOT_STEPS = 40
_NODE_STEPS = 15
_WIDTHS = (200, 3000)
_LEVEL_WORK = 800


def is_assignment(levels: Levels) -> bool:
    loads = levels.loads
    if not len(levels) or len(loads) < 2 or loads.dtype == object or loads.min() < 0 or levels.lower.max() > 0:
        return False
    if (loads > 0).sum(axis=0).max() > 1 or np.add.reduceat(loads > 0, levels.starts[:-1], axis=1).max() > 1:
        return False
    return levels.upper.min() >= 0 and len(levels) * (len(loads) + 1) * (int(levels.upper.max()) + 1) <= _CELLS


class Assignment:
    """``multipliers`` are those of the linear relaxation. One more agent, with no limit, takes options with no load."""

    def __init__(self, levels: Levels, multipliers: Array, incumbent: Incumbent, effort: Effort) -> None:
        self._levels, self._incumbent, self._effort = levels, incumbent, effort
        loads, owners, capacities = levels.loads, levels.owners, np.append(levels.upper, 0)
        agents = np.where(loads.any(axis=0), loads.argmax(axis=0), len(loads))
        self._options = options = np.full((len(levels), len(capacities)), -1)
        dearest_first = levels.costs.argsort()[::-1]
        options[owners[dearest_first], agents[dearest_first]] = dearest_first
        needs = loads.sum(axis=0)[options]
        allowed = (options >= 0) & (needs <= capacities)
        prices = np.minimum.reduceat(levels.floors + multipliers @ loads, levels.starts[:-1])
        # A need of at least 1 somewhere keeps a column of infinities before the rooms.
        self._root = Priced(
            np.where(allowed, levels.floors[options], math.inf), np.where(allowed, needs, 1), capacities, prices
        )

    def run(self) -> None:
        """Search until the incumbent is settled."""
        incumbent, root, effort, fixed = self._incumbent, self._root, self._effort, self._levels.fixed_floor
        gains = root.gains[np.isfinite(root.costs)]
        scale = float(np.median(np.abs(gains))) if len(gains) else 0.0
        root = root.improved(_ROOT_STEPS, scale, math.inf, effort)
        bounds = root.bounds(effort) + fixed
        incumbent.raise_bound(float(bounds.min(axis=1).max()))
        rise = 0.0
        while not incumbent.settled:
            ceiling = incumbent.cutoff
            if not incumbent.any_point and scale and incumbent.bound + rise < ceiling:
                ceiling = incumbent.bound + (math.floor(rise) if incumbent.whole else rise)
            stack = [replace(root, costs=np.where(bounds <= as_float(ceiling), root.costs, math.inf))]
            while stack and not incumbent.settled:
                stack += self._children(stack.pop(), ceiling)
            incumbent.raise_bound(incumbent.after(min(ceiling, incumbent.cutoff)))
            rise = max(1.5 * rise, scale / 30)

    def _limit(self, ceiling: Any) -> float:
        ceiling, fixed = as_float(min(ceiling, self._incumbent.cutoff)), self._levels.fixed_floor
        return ceiling - fixed + self._levels.choices.rounding * (abs(ceiling) + abs(fixed))

    def _children(self, node: Priced, ceiling: Any) -> list[Priced]:
        """Search a node with ever more labels. If that leaves some out, return it with one job's agents split."""
        effort = self._effort
        for width in _WIDTHS:
            limit = self._limit(ceiling)
            if not np.isfinite(node.costs).any(axis=1).all():
                return []
            reach = max(limit - node.solved(effort)[0], 0) + self._incumbent.whole
            node = node.improved(_NODE_STEPS, reach, limit + 1e-6 * reach, effort)
            bounds = node.bounds(effort)
            if bounds.min(axis=1).max() > limit:
                return []
            node = replace(node, costs=np.where(bounds <= limit, node.costs, math.inf))
            regrets = np.partition(bounds, 1, axis=1)[:, 1]
            if self._labels(node, np.argsort(-regrets), limit, width) > self._limit(ceiling) or self._incumbent.settled:
                return []
        job = int(regrets.argmin())
        with_best, without = node.costs.copy(), node.costs.copy()
        best = np.arange(bounds.shape[1]) == bounds[job].argmin()
        with_best[job, ~best], without[job, best] = math.inf, math.inf
        return [replace(node, costs=without), replace(node, costs=with_best)]

    def _labels(self, node: Priced, order: Array, limit: float, width: int) -> float:
        """Offer the best assignment found, and return the least bound of the labels that were left out."""
        gains, needs, options, lost = node.gains[order], node.needs[order], self._options[order], math.inf
        tables, costs = node.tables(gains, needs, self._effort), self._levels.costs[options]
        # A label is a column of places in a level's tables: the room that each agent has left.
        places = (node.capacities + node.pad + np.arange(gains.shape[1]) * tables.shape[2])[:, None]
        paid, exact, trail, limit = np.zeros(1), np.zeros(1, costs.dtype), [], limit - node.constant()
        limit += 2.0**-40 * abs(limit)
        for level, table in enumerate(tables[1:]):
            agents, size = np.flatnonzero(gains[level] < math.inf), len(paid)
            self._effort.charge(_LEVEL_WORK + size * len(places) / 2)
            rest = table.take(places)
            bounds = table.take(places[agents] - needs[level, agents, None]) - rest[agents]
            bounds = (bounds + gains[level, agents, None] + (paid + rest.sum(axis=0))).ravel()
            if not len(kept := (bounds <= limit).nonzero()[0]):
                return lost + node.constant()
            if len(kept) > 2 * width:
                kept, lost = cheapest(kept, bounds[kept], 2 * width, lost)
            picks, parents = np.divmod(kept, size)
            agents, places = agents[picks], places.take(parents, axis=1)
            places[agents, np.arange(len(kept))] -= needs[level, agents]
            paid, exact = paid[parents] + gains[level, agents], exact[parents] + costs[level, agents]
            if len(kept) > 50:
                some = distinct(np.arange(len(kept)), places, exact)
                if len(some) > width:
                    some, lost = cheapest(some, bounds[kept[some]], width, lost)
                places, paid, exact, agents, parents = (
                    places.take(some, axis=1),
                    paid[some],
                    exact[some],
                    agents[some],
                    parents[some],
                )
            trail.append((agents, parents))
        chosen, label = np.empty(len(order), dtype=np.int64), exact.argmin()
        for level, (agents, parents) in reversed(list(enumerate(trail))):
            chosen[level], label = options[level, agents[label]], parents[label]
        self._levels.offer(chosen, self._incumbent)
        return lost + node.constant()
