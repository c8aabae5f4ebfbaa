"""Label setting: a search that extends all promising partial points by one level at a time.

A label is a partial point. Labels with equal sums in every row merge, and a label goes when a Lagrangian bound, under
any of many multipliers, shows that it cannot end at or under the ceiling.
"""

import math
from collections.abc import Callable

import numpy as np

from ....basics.integers import Array, magnitude
from ....structure.effort import Effort
from ..incumbent import Incumbent, as_float
from ..lagrangian import Bounded, allowance
from .completion_bounds import CompletionBounds
from .levels import Levels, levels_of

_LEVEL_WORK = 1000
_FEW = 48  # so few labels are cheaper to keep than to examine
_SURPLUS = 8  # candidates that get the full bound, for each label that may stay
_TRAIL = 20_000_000
_CANDIDATES = 2_000_000


class Labels:
    """The search of a node in which every variable is listed, with ``width`` labels a level. Raises ``NoPoint``."""

    def __init__(self, node: Bounded, ceiling: float, width: int, effort: Effort) -> None:
        self._limit, self._effort = as_float(ceiling), effort
        levels = levels_of(node.choices)
        centre = node.relaxed.multipliers[levels.rows]
        self._levels = levels = _stiff_first(levels, centre, self._limit) if len(levels) else levels
        if len(levels):
            self._width = max(1, min(width, _TRAIL // len(levels), _CANDIDATES // int(levels.sizes.max())))
            gap = min(self._limit, node.best.max()) - node.bound
            self._bounds = CompletionBounds(levels, centre, gap, self._width, effort)

    def search(self, incumbent: Incumbent) -> float:
        """Offer the best point found, and return the least bound of the labels that were left out."""
        costs, lost = self._extend(merging=True)
        if len(costs):
            incumbent.offer(self._levels.choices, self._picks(int(costs.argmin())))
        return lost

    def points(self) -> tuple[Array, Callable[[int], Array], float]:
        """Return the increasing costs of points, a function for the entries of the k-th, and a bound on all others.

        That bound speaks only of points under the ceiling. Float costs are a rounding too low.
        """
        levels, (costs, lost) = self._levels, self._extend(merging=False)
        order = costs.argsort(kind="stable")
        costs = costs.astype(np.int64) if levels.choices.whole and costs.dtype == float else costs
        return costs[order].astype(levels.costs.dtype) + levels.fixed, lambda k: self._picks(order.item(k)), lost

    def _picks(self, label: int) -> Array:
        chosen = self._levels.starts[:-1].copy()
        for level, (kept, size) in reversed(list(enumerate(self._trail))):
            pick, label = divmod(kept.item(label), size)
            chosen[level] += pick
        return self._levels.picks(chosen)

    def _extend(self, merging: bool) -> tuple[Array, float]:
        """Return the costs of the labels that reach the end, and the least bound of those that were left out."""
        levels, limit, lost = self._levels, self._limit, math.inf
        self._trail: list[tuple[Array, int]] = []
        if not len(levels):
            return np.zeros(int(((levels.lower <= 0) & (levels.upper >= 0)).all())), lost
        bounds, width, options = self._bounds, self._width, _columns(levels)
        # With the levels from j on still to come, the sums must lie between floors[j] and roofs[j].
        least, most = (_from_here(end.T) for end in levels.reach())
        floors, roofs = (ends.astype(options.dtype)[:, :, None] for ends in (levels.lower - most, levels.upper - least))
        floored = (levels.lower > least[0]).any()
        labels, states = np.zeros((len(options), 1), dtype=options.dtype), np.zeros(1, dtype=np.int64)
        starts, merge_at = levels.starts.tolist(), 0 if merging else math.inf
        for level in range(1, len(starts)):
            first, size = starts[level - 1], labels.shape[1]
            self._effort.charge(_LEVEL_WORK + size * ((starts[level] - first) / 8 + 2 + len(options) / 4))
            # The best multipliers alone sift the candidates, since most fail under them.
            rough, targets = bounds.rough(level, slice(first, starts[level]), labels, states)
            kept = (rough <= limit).nonzero()[0]
            if len(kept) > _SURPLUS * width:
                kept, lost = cheapest(kept, rough[kept], _SURPLUS * width, lost)
            picks = kept // size
            labels = labels.take(kept - picks * size, axis=1)
            labels += options.take(picks + first, axis=1)
            if len(kept) > min(_FEW, width) or level == len(levels):
                fits = labels[1:] <= roofs[level]
                if floored:
                    fits &= labels[1:] >= floors[level]
                some = fits.all(axis=0).nonzero()[0]
                if level >= merge_at and len(some):
                    count, some = len(some), distinct(some, labels[1:], labels[0])
                    merge_at = level + (1 if 10 * len(some) < 9 * count else 4)
                labels, kept = labels.take(some, axis=1), kept[some]
                full = bounds.full(level, labels, None if targets is None else targets[kept], limit)
                some = (full <= limit).nonzero()[0]
                if len(some) > width:
                    some, lost = cheapest(some, full[some], width, lost)
                labels, kept = labels.take(some, axis=1), kept[some]
            if not len(kept):
                return labels[0], lost
            states = states if targets is None else targets[kept]
            self._trail.append((kept.astype(np.int32), size))
        return labels[0], lost


def _columns(levels: Levels) -> Array:
    """Return what each option adds to a label, which is a column: its cost, and then its sums. Floats if exact."""
    exact = [levels.loads, levels.costs] if levels.choices.whole else [levels.loads]
    dtype = float if 2 * magnitude(*exact) * len(levels) < 2**53 else object
    return np.vstack(
        [(levels.costs if levels.choices.whole else levels.floors).astype(dtype), levels.loads.astype(dtype)]
    )


def _from_here(by_level: Array) -> Array:
    """Return the sum of the levels from each one on, and 0 after the last."""
    return np.concatenate([by_level[::-1].cumsum(axis=0)[::-1], np.zeros((1, by_level.shape[1]), by_level.dtype)])


def cheapest(kept: Array, bounds: Array, count: int, lost: float) -> tuple[Array, float]:
    """Keep so many labels, and lower ``lost`` to the least bound of the others."""
    order = bounds.argpartition(count)
    return kept[order[:count]], min(lost, float(bounds[order[count]]))


def distinct(kept: Array, sums: Array, costs: Array) -> Array:
    """Return the labels that are left when each gives way to a cheapest one with the same sums."""
    # The key only brings equal sums together, and the sums themselves decide.
    key = np.sqrt(np.arange(len(sums)) + math.pi) @ sums.astype(float, copy=False)
    kept = kept[key[kept].argsort()]
    sums, costs, first = sums.take(kept, axis=1), costs[kept], np.ones(len(kept), dtype=bool)
    first[1:] = (sums[:, 1:] != sums[:, :-1]).any(axis=0)
    groups, starts = first.cumsum() - 1, first.nonzero()[0]
    least = costs[starts]
    np.minimum.at(least, groups, costs)
    winners = costs == least[groups]
    starts[groups[winners]] = kept[winners]
    return starts


def _stiff_first(levels: Levels, multipliers: Array, limit: float) -> Levels:
    """Drop the options past the limit. Levels that move cheaply, and in small steps, come last, to fill the rows."""
    firsts, owners, loads, rounding = (
        levels.starts[:-1],
        levels.owners,
        levels.loads.astype(float),
        levels.choices.rounding,
    )
    charges = levels.floors + multipliers @ loads
    least = np.minimum.reduceat(charges, firsts)
    bound = levels.fixed_floor + least.sum() - rounding * np.abs(least).sum()
    bound -= allowance(multipliers, levels.lower, levels.upper, levels.extent, rounding)
    excess = charges - least[owners]
    home = np.maximum.reduceat(np.arange(len(owners)) * (excess == 0), firsts)
    moves = np.abs(loads - loads[:, home[owners]])
    weights = np.abs(multipliers) * moves.mean(axis=1)
    weights = (weights + 0.2 * weights.sum() / max(len(weights), 1) + 1e-300) / (moves.mean(axis=1) + 1e-9)
    effort = (excess + 0.5 * min(excess.max(), max(limit - bound, 0)) + 1e-300) * (
        weights / weights.max(initial=0) @ moves
    ) ** 1.5
    effort[home] = math.inf
    options = np.flatnonzero(bound + excess <= limit)
    return levels.take(options[(-np.minimum.reduceat(effort, firsts))[owners[options]].argsort(kind="stable")])
