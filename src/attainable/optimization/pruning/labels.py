"""A search that extends all promising partial points by one variable at a time.

A label is a partial point. Labels with equal sums in every row merge, and a label goes when the dynamic programme,
under any of many multipliers around the best ones, shows that it cannot end at or under the ceiling.
"""

import math

import numpy as np

from ...model.effort import Effort
from ...model.integers import Array
from .bounding import Bounded
from .incumbent import Incumbent, as_float
from .multipliers import charged
from .programme import main_programme

_COLUMNS = 48
_WORK = 1e8
_SURPLUS = 8  # candidates that get the full bound, for each label that may stay
_RADII = (0.03, 1.0)  # how far the multipliers stray, in gaps for each unit of weight
_TRAIL = 20_000_000


class Labels:
    """The tables for searching choices in which every variable is listed."""

    def __init__(self, node: Bounded, ceiling: float, effort: Effort) -> None:
        self._choices = choices = node.choices
        self._effort = effort
        rows = choices.rows
        self._weights = np.zeros((len(choices), len(rows)), dtype=rows.weights.dtype)
        self._weights[rows.columns, rows.spread(np.arange(len(rows)))] = rows.weights
        self._programme = programme = main_programme(choices, _stiff_first(node), _COLUMNS, _WORK)
        gap = min(as_float(ceiling), node.best.max()) - node.bound
        multipliers = _around(node, self._weights[programme.order].astype(float), programme.row, gap)
        self._charges, constant = charged(choices, multipliers)
        self._fixed = choices.starts[:-1][choices.sizes == 1]
        self._start = constant + self._charges[self._fixed].sum(axis=0)
        self._ahead = programme.backward(self._charges, effort)

    def search(self, ceiling: float, width: int, incumbent: Incumbent) -> float:
        """Offer the best point found with ``width`` labels a level, and return the least bound of those left out."""
        choices, programme, rows = self._choices, self._programme, self._choices.rows
        limit, lost = as_float(ceiling), math.inf
        # A label's sums are those of its own values and of the first value of each variable still to come.
        sums, spans = rows.sums(choices.lower)[None], (choices.upper - choices.lower)[:, None] * self._weights
        floor, roof = rows.lower - np.maximum(spans, 0).sum(axis=0), rows.upper - np.minimum(spans, 0).sum(axis=0)
        if ((sums < floor) | (sums > roof)).any():
            return lost
        costs, states, charges = np.zeros(1, dtype=choices.costs.dtype), np.zeros(1, dtype=np.int64), self._start[None]
        trail, width = [], min(width, 1 + _TRAIL // (1 + len(programme.order)))
        for level, variable in enumerate(programme.order.tolist()):
            self._effort.check()
            own, ahead = choices.entries(variable), self._ahead[level + 1]
            targets = states[:, None] + (programme.steps[own] - programme.first[level + 1])
            rough = charges[:, :1] + self._charges[own, 0] + ahead[:, 0].take(targets, mode="clip")
            kept = np.flatnonzero((rough <= limit) & (targets >= 0) & (targets < len(ahead)))
            kept, lost = _best(kept, rough.ravel()[kept], _SURPLUS * width, lost)
            parents, picks = np.divmod(kept, own.stop - own.start)
            picks += own.start

            charges = charges.take(parents, axis=0)
            charges += self._charges.take(picks, axis=0)
            bounds = (charges + ahead.take(targets.ravel()[kept], axis=0)).max(axis=1)
            sums = (
                sums.take(parents, axis=0)
                + (choices.values[picks] - choices.lower[variable])[:, None] * self._weights[variable]
            )
            floor, roof = floor + np.maximum(spans[variable], 0), roof + np.minimum(spans[variable], 0)
            costs = costs[parents] + choices.costs[picks]
            kept = np.flatnonzero((bounds <= limit) & ((sums >= floor) & (sums <= roof)).all(axis=1))
            if not len(kept):
                return lost
            kept = kept[_undominated(sums[kept], costs[kept])]
            kept, lost = _best(kept, bounds[kept], width, lost)
            parents, picks, sums, costs, charges = parents[kept], picks[kept], sums[kept], costs[kept], charges[kept]
            states = states[parents] + programme.steps[picks]
            trail.append((variable, parents.astype(np.int32), picks.astype(np.int32)))
        point, label = choices.starts[:-1].copy(), costs.argmin()
        for variable, parents, picks in reversed(trail):
            point[variable], label = picks[label], parents[label]
        incumbent.offer(choices, point)
        return lost


def _best(kept: Array, bounds: Array, count: int, lost: float) -> tuple[Array, float]:
    if len(kept) <= count:
        return kept, lost
    order = np.argpartition(bounds, count)
    return kept[order[:count]], min(lost, float(bounds[order[count]]))


def _undominated(sums: Array, costs: Array) -> Array:
    """Return the labels that are left when each gives way to a cheaper one with the same sums."""
    # The key may wrap around: it only brings equal sums together, and the sums themselves decide.
    key = sums @ (np.arange(1, sums.shape[1] + 1) ** 5 * 6_364_136_223_846_793_005 >> 7 | 1)
    order = np.lexsort((costs, key))
    ranked = sums[order]
    return order[np.r_[True, (ranked[1:] != ranked[:-1]).any(axis=1)]]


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
