"""Label setting: a search that extends all promising partial points by one variable at a time.

A label is a partial point. Labels with equal sums in every row merge, and a label goes when the dynamic programme,
under any of many multipliers around the best ones, shows that it cannot end at or under the ceiling.
"""

import math

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from .incumbent import Incumbent, as_float
from .lagrangian import Bounded, charged
from .main_row import main_row

_COLUMNS = 48
_PROGRAMME_WORK = 2e6
_LEVEL_WORK = 3000
_SURPLUS = 8  # candidates that get the full bound, for each label that may stay
_RADII = (0.03, 1.0)  # how far the multipliers stray, in gaps for each unit of weight
_TRAIL = 20_000_000
_CANDIDATES = 2_000_000
_PIECE = 1024


class Labels:
    """The tables for searching choices in which every variable is listed."""

    def __init__(self, node: Bounded, ceiling: float, effort: Effort) -> None:
        self._choices = choices = node.choices
        self._effort = effort
        self._main = main = main_row(choices, _stiff_first(node), _COLUMNS, _PROGRAMME_WORK)
        gap = min(as_float(ceiling), node.best.max()) - node.bound
        multipliers = _around(node, choices.matrix[main.order].astype(float), main.row, gap)
        charges, constant = charged(choices, multipliers)
        self._ahead = main.ahead(charges, constant, effort)
        self._charges = charges[:, 0].copy()
        # A label's cost and its sums times these are its charges.
        self._prices = np.vstack([np.ones(multipliers.shape[1]), multipliers])

    def search(self, ceiling: float, width: int, incumbent: Incumbent) -> float:
        """Offer the best point found with ``width`` labels a level, and return the least bound of those left out."""
        choices, main, rows = self._choices, self._main, self._choices.rows
        limit, lost, order = as_float(ceiling), math.inf, main.order
        width = max(1, min(width, _TRAIL // len(choices), _CANDIDATES // int(choices.sizes.max())))
        fixed = choices.starts[:-1][choices.sizes == 1]
        sums = choices.matrix[choices.owners[fixed]].T @ choices.values[fixed, None]
        # With the variables from level j on still to come, the sums must lie between floors[j] and roofs[j].
        ends = [choices.matrix[order] * end[order, None] for end in (choices.lower, choices.upper)]
        floors, roofs = rows.lower - _from_here(np.maximum(*ends)), rows.upper - _from_here(np.minimum(*ends))
        if ((floors[0] > sums.T) | (roofs[0] < sums.T)).any():
            return lost
        costs, states = np.zeros(1, dtype=choices.costs.dtype), np.zeros(1, dtype=np.int64)
        reals = np.vstack([choices.floors[fixed].sum(), sums.astype(float)])
        trail = []
        for level, variable in enumerate(order.tolist(), 1):
            own, ahead = choices.entries(variable), self._ahead[level]
            self._effort.charge(_LEVEL_WORK + len(states) * ((own.stop - own.start) / 4 + 4 + len(rows)))
            # The best multipliers alone sift the candidates, since most fail under them.
            targets = (main.steps[own] - main.sums.first[level])[:, None] + states
            rough = ahead[:, 0].take(targets, mode="clip") + self._charges[own, None] + self._prices[:, 0] @ reals
            kept = ((rough <= limit) & (targets >= 0) & (targets < len(ahead))).ravel().nonzero()[0]
            kept, lost = _best(kept, rough.take(kept), _SURPLUS * width, lost)
            picks = kept // len(states)
            parents, picks = kept - picks * len(states), picks + own.start
            sums = sums.take(parents, axis=1) + choices.matrix[variable, :, None] * choices.values[picks]
            costs, targets = costs[parents] + choices.costs[picks], targets.take(kept)
            kept = ((sums >= floors[level, :, None]) & (sums <= roofs[level, :, None])).all(axis=0).nonzero()[0]
            if not len(kept):
                return lost
            kept = _undominated(kept, sums, costs)

            paid = reals[0].take(parents[kept]) + choices.floors[picks[kept]]
            reals = np.concatenate([paid[None], sums.take(kept, axis=1).astype(float)])
            bounds = _greatest(ahead, targets[kept], reals, self._prices)
            under = (bounds <= limit).nonzero()[0]
            if not len(under):
                return lost
            under, lost = _best(under, bounds[under], width, lost)
            reals, kept = reals.take(under, axis=1), kept[under]
            sums, costs, states = sums.take(kept, axis=1), costs[kept], targets[kept] + main.sums.first[level]
            trail.append((variable, parents[kept].astype(np.int32), picks[kept].astype(np.int32)))
        point, label = choices.starts[:-1].copy(), costs.argmin()
        for variable, parents, picks in reversed(trail):
            point[variable], label = picks[label], parents[label]
        incumbent.offer(choices, point)
        return lost


def _from_here(by_level: Array) -> Array:
    """Return the sum of the levels from each one on, and 0 after the last."""
    return np.concatenate([by_level[::-1].cumsum(axis=0)[::-1], np.zeros((1, by_level.shape[1]), by_level.dtype)])


def _greatest(ahead: Array, targets: Array, reals: Array, prices: Array) -> Array:
    """Return each label's greatest bound, in pieces that stay in the cache and on one thread."""
    bounds = np.empty(len(targets))
    for start in range(0, len(targets), _PIECE):
        piece = slice(start, start + _PIECE)
        charges = prices.T @ reals[:, piece]
        charges += ahead.take(targets[piece], axis=0).T
        charges.max(axis=0, out=bounds[piece])
    return bounds


def _best(kept: Array, bounds: Array, count: int, lost: float) -> tuple[Array, float]:
    if len(kept) <= count:
        return kept, lost
    order = bounds.argpartition(count)
    return kept[order[:count]], min(lost, float(bounds[order[count]]))


def _undominated(kept: Array, sums: Array, costs: Array) -> Array:
    """Return the labels that are left when each gives way to a cheapest one with the same sums."""
    # The key may wrap around: it only brings equal sums together, and the sums themselves decide.
    key = np.zeros(len(costs), dtype=sums.dtype)
    for row in sums:
        key = key * 6_364_136_223_846_793_005 + row
    kept = kept[key[kept].argsort()]
    sums, costs, first = sums.take(kept, axis=1), costs[kept], np.ones(len(kept), dtype=bool)
    (sums[:, 1:] != sums[:, :-1]).any(axis=0, out=first[1:])
    groups, starts = first.cumsum() - 1, first.nonzero()[0]
    least = costs[starts]
    np.minimum.at(least, groups, costs)
    cheapest = costs == least[groups]
    starts[groups[cheapest]] = kept[cheapest]
    return starts


def _stiff_first(node: Bounded) -> Array:
    """Order the variables so that those which move cheaply, and in small steps, are left to fill the rows."""
    choices = node.choices
    excess = node.excess
    home = choices.most(np.where(excess == 0, choices.reals, 0))
    distance = np.abs(choices.reals - home[choices.owners])
    stiffness = choices.least(np.where(distance > 0, (excess + 0.05 * excess.max()) * distance, math.inf))
    moving = np.flatnonzero(choices.sizes > 1)
    return moving[np.argsort(-stiffness[moving], kind="stable")]


def _around(node: Bounded, weights: Array, main: int | None, gap: float) -> Array:
    """Return the best multipliers and others near them, as columns, with 0 for the main row."""
    choices = node.choices
    rows, centre = choices.rows, node.relaxed.multipliers
    least, most = rows.reach(choices.lower, choices.upper)
    low, high = np.where(rows.lower > least, -math.inf, 0), np.where(rows.upper < most, math.inf, 0)
    if main is not None:
        low[main] = high[main] = 0
        # What a row shares with the main row changes no choice.
        weights = weights - np.outer(weights[:, main], weights[:, main] @ weights / (weights[:, main] ** 2).sum())
    side = low < high
    if not side.any() or not len(weights):
        return np.clip(centre, low, high)[:, None]
    directions = np.random.default_rng(0).normal(size=(len(rows), _COLUMNS)) * side[:, None]
    directions /= np.maximum(np.sqrt((weights**2).mean(axis=0)), 0.1)[:, None] * np.linalg.norm(directions, axis=0)
    radii = np.r_[0, np.geomspace(*_RADII, _COLUMNS - 1)] * max(gap, 0)
    return np.clip(centre[:, None] + directions * radii, low[:, None], high[:, None])
