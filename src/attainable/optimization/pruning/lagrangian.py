"""The Lagrangian bound of each value, and reduced-cost fixing: dropping the values whose bound is too high."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from .choices import Choices
from .incumbent import as_float
from .main_row import main_row
from .segment_lp import Relaxed, relax


@dataclass(frozen=True)
class Bounded:
    """``best`` holds the bound of each entry of the choices."""

    choices: Choices
    relaxed: Relaxed
    best: Array

    @cached_property
    def bound(self) -> float:
        return float(self.choices.least(self.best).max())

    @cached_property
    def excess(self) -> Array:
        """By how much each entry's bound passes the least of its variable."""
        return self.best - self.choices.least(self.best)[self.choices.owners]

    def ceiling(self, count: int) -> float:
        """Return the cost under which about ``count`` values stay, beyond one for each variable."""
        best, place = self.best[: self.choices.starts[self.choices.listed]], self.choices.listed + count
        return max(self.bound, float(np.partition(best, place)[place])) if place < len(best) else math.inf

    def under(self, ceiling: float) -> "Bounded":
        """Drop the values that are in no point of cost ``ceiling`` or less, or raise ``NoPoint``."""
        mask = (self.best <= as_float(ceiling)) | (self.choices.owners >= self.choices.listed)
        return self if mask.all() else Bounded(self.choices.keep(mask), self.relaxed, self.best[mask])

    def sharpened(self, work: float, effort: Effort) -> "Bounded":
        """Hold the main row exactly instead of charging for it, if that takes at most ``work`` a pass."""
        choices = self.choices
        moving = (choices.sizes > 1) & (np.arange(len(choices)) < choices.listed)
        main = main_row(choices, np.flatnonzero(moving), 1, work)
        if main.row is None:
            return self
        multipliers = self.relaxed.multipliers.copy()
        multipliers[main.row] = 0
        charges, constant = charged(choices, multipliers[:, None])
        start = constant[0] + choices.least(charges[:, 0])[~moving].sum()
        return Bounded(choices, self.relaxed, np.maximum(self.best, main.through(charges[:, 0], start, effort)))


def bounded(choices: Choices, effort: Effort, near: Relaxed | None = None) -> Bounded:
    """Bound each value with every row charged at its multiplier."""
    relaxed = relax(choices, effort, near)
    charges, constant = charged(choices, relaxed.multipliers[:, None])
    choices.charge(6, effort)
    least = choices.least(charges[:, 0])
    bound = constant[0] + least.sum() - choices.rounding * np.abs(least).sum()
    return Bounded(choices, relaxed, bound + (charges[:, 0] - least[choices.owners]))


def charged(choices: Choices, multipliers: Array) -> tuple[Array, Array]:
    """Return a charge for each value, and a constant, for each column of multipliers.

    The constant plus the charges of a feasible point, added in any order, is never above the cost of that point.
    """
    rows = choices.rows
    weights, lower, upper = (array.astype(float) for array in (rows.weights, rows.lower, rows.upper))
    if multipliers.shape[1] > 1:
        prices = choices.matrix.astype(float) @ multipliers
    else:
        prices = np.bincount(rows.columns, weights * rows.spread(multipliers[:, 0]), len(choices))[:, None]
    allowance = np.maximum(multipliers * lower[:, None], multipliers * upper[:, None])
    extent = rows.fold(np.abs(weights) * choices.upper.astype(float)[rows.columns])
    error = choices.rounding * (np.abs(multipliers) * extent[:, None] + np.abs(allowance))
    return choices.floors[:, None] + choices.reals[:, None] * prices[choices.owners], -(allowance + error).sum(axis=0)
