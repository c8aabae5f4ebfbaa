"""Lagrangian bounds on the best completion of a partial point, under many multipliers at once."""

import functools
import math

import numpy as np

from ....basics.integers import Array
from ....structure.effort import Effort
from ..lagrangian import allowance
from ..main_row import MainRow, main_row
from .levels import Levels

_COLUMNS = 48
_RADII = (0.03, 1.0)  # how far the multipliers stray, in gaps for each unit of weight
_PROGRAMME_WORK = 2e6
_PIECE = 1024
_SAMPLE = 24
_STEPS = 8
_MANY = 1500


class CompletionBounds:
    """Each column has its own multipliers. The first has the best for the whole node, and the others lie around them.

    Where a dynamic programme over the main row is cheap, it holds that row exactly, and a label has a state in it.
    Elsewhere the columns follow the labels as they go.
    """

    def __init__(self, levels: Levels, centre: Array, gap: float, width: int, effort: Effort) -> None:
        self._levels, self._loads, self._gap, self._effort = levels, levels.loads.astype(float), gap, effort
        ends = levels.reach()
        least, most = (end.sum(axis=1) for end in ends)
        self._low = np.where(levels.lower > least, -math.inf, 0)
        self._high = np.where(levels.upper < most, math.inf, 0)
        spans = (ends[1] - ends[0]).astype(float) / (levels.sizes - 1)
        self._main = None
        if (row := main_row((spans > 0).sum(axis=1), levels.lower, levels.upper, least, most)) is not None:
            main = MainRow(
                levels, levels.loads[row], levels.lower.item(row), levels.upper.item(row), np.arange(len(levels))
            )
            if main.work(_COLUMNS) <= _PROGRAMME_WORK and (
                levels.lower[row] == levels.upper[row] or levels.sizes.max() > 10
            ):
                self._main, self._low[row], self._high[row] = main, 0, 0
                # What a row shares with the main row changes no choice.
                spans = spans - np.outer(spans @ spans[row] / (spans[row] @ spans[row]), spans[row])
        scales = np.maximum(np.sqrt((spans**2).mean(axis=1)), 0.1)
        side = self._low < self._high
        directions = _directions(len(side))[: _COLUMNS if side.any() else 1] * side
        directions *= (
            max(gap, 0) * _radii()[: len(directions)] / np.maximum(np.linalg.norm(directions, axis=1), 1e-9)[:, None]
        )
        multipliers = np.clip(centre + directions / scales, self._low, self._high)
        # A label's cost and its sums times these are its charges.
        self._prices = np.hstack(
            [np.full((len(multipliers), 1), 1 - levels.choices.rounding * levels.choices.whole), multipliers]
        )
        charges, constant = self._charged(multipliers)
        self._charges = charges[0].copy()
        if self._main:
            self._tables = self._main.ahead(np.ascontiguousarray(charges.T), constant, effort)
        else:
            self._ahead = self._onward(charges, constant)

    def _charged(self, multipliers: Array) -> tuple[Array, Array]:
        levels = self._levels
        most = allowance(multipliers, levels.lower, levels.upper, levels.extent, levels.choices.rounding)
        return levels.floors + multipliers @ self._loads, levels.fixed_floor - most

    def _onward(self, charges: Array, constant: Array) -> Array:
        """Return, for each column and level, the constant plus the least charges from there on."""
        least = np.minimum.reduceat(charges, self._levels.starts[:-1], axis=1)
        return np.hstack([constant[:, None], least[:, ::-1]]).cumsum(axis=1)[:, ::-1]

    def rough(self, level: int, options: slice, labels: Array, states: Array) -> tuple[Array, Array | None]:
        """Return the first column's bound for each option and label, flat, and their states."""
        paid = self._prices[0] @ labels.astype(float, copy=False)
        if not self._main:
            return ((self._charges[options, None] + self._ahead[0, level]) + paid).ravel(), None
        firsts, ahead = self._main.sums.first, np.empty(len(self._tables[level]) + 2)
        ahead[1:-1], ahead[0], ahead[-1] = self._tables[level][:, 0], math.inf, math.inf
        targets = (self._main.steps[options] + (firsts[level - 1] - firsts[level]))[:, None] + states
        rough = ahead.take(targets + 1, mode="clip")
        rough += self._charges[options, None]
        rough += paid
        return rough.ravel(), targets.ravel()

    def full(self, level: int, labels: Array, states: Array | None, limit: float) -> Array:
        """Return each label's greatest bound, in pieces that stay in the cache and on one thread."""
        labels, bounds = labels.astype(float, copy=False), np.empty(labels.shape[1])
        options = len(self._levels.costs) - self._levels.starts[level]
        if states is None and len(bounds) > max(_MANY, 4 * options) and options and len(self._prices) > 1:
            self._follow(level, labels[:, :: len(bounds) // (4 * _SAMPLE) + 1], limit)
        for start in range(0, len(bounds), _PIECE):
            piece = slice(start, start + _PIECE)
            charges = self._prices @ labels[:, piece]
            charges += (
                self._ahead[:, level, None] if states is None else self._tables[level].take(states[piece], axis=0).T
            )
            charges.max(axis=0, out=bounds[piece])
        return bounds

    def _follow(self, level: int, labels: Array, limit: float) -> None:
        """Replace the least useful columns by the results of subgradient steps for some labels that survive."""
        levels, prices = self._levels, self._prices
        self._effort.charge(2000 * _STEPS)
        bounds = prices @ labels + self._ahead[:, level, None]
        winners, alive = bounds.argmax(axis=0), bounds.max(axis=0) <= limit
        chosen = np.flatnonzero(alive)
        chosen = chosen[:: -(-len(chosen) // _SAMPLE) or 1]
        if not len(chosen):
            return
        first = levels.starts[level]
        loads, floors, starts, owners = (
            self._loads[:, first:],
            levels.floors[first:],
            levels.starts[level:-1] - first,
            levels.owners[first:] - level,
        )
        spread = loads - (np.add.reduceat(loads, starts, axis=1) / levels.sizes[level:])[:, owners]
        shape = spread @ spread.T
        metric = np.linalg.inv(shape + np.diag(0.05 * shape.diagonal() + 1e-3 * shape.max() / len(shape) + 1e-9))
        under, over = (labels[1:, chosen].T - end.astype(float) for end in (levels.lower, levels.upper))
        multipliers, target = (
            prices[winners[chosen], 1:],
            limit + 0.3 * self._gap - levels.fixed_floor - labels[0, chosen],
        )
        best, values = multipliers.copy(), np.full(len(chosen), -math.inf)
        for step in range(_STEPS):
            charges = floors + multipliers @ loads
            least = np.minimum.reduceat(charges, starts, axis=1)
            value = least.sum(axis=1) + np.minimum(multipliers * under, multipliers * over).sum(axis=1)
            better = value > values
            best[better], values[better] = multipliers[better], value[better]
            sums = (charges == least[:, owners]) @ loads.T
            rises, falls = sums + over, sums + under
            slopes = np.where(
                multipliers > 0, rises, np.where(multipliers < 0, falls, np.maximum(rises, 0) + np.minimum(falls, 0))
            )
            directions = slopes @ metric
            lengths = np.maximum(target - value, 0) / ((directions * slopes).sum(axis=1) + 1e-9) * 0.85**step
            multipliers = np.clip(multipliers + lengths[:, None] * directions, self._low, self._high)
        use = np.bincount(winners, 1 + 3 * ~alive, len(prices))
        spare = use[1:].argsort()[: len(best)] + 1
        prices[spare, 1:] = best = best.clip(-1e120, 1e120)
        self._ahead[spare] = self._onward(*self._charged(best))


@functools.cache
def _directions(rows: int) -> Array:
    return np.random.default_rng(0).normal(size=(rows, _COLUMNS)).T


@functools.cache
def _radii() -> Array:
    return np.r_[0, np.geomspace(*_RADII, _COLUMNS - 1)][:, None]
