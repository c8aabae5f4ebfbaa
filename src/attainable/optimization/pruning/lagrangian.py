"""The Lagrangian bound of each value, and reduced-cost fixing: dropping the values whose bound is too high."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from .choices import Choices
from .incumbent import as_float
from .main_row import MainRow, main_row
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
        choices, rows = self.choices, self.choices.rows
        moving = choices.sizes > 1
        members = rows.fold(moving[rows.columns]) * (
            rows.fold((moving[rows.columns]) & (rows.columns >= choices.listed)) == 0
        )
        row = main_row(members, rows.lower, rows.upper, *rows.reach(choices.lower, choices.upper))
        if row is None:
            return self
        moving[choices.listed :] = False
        loads = choices.weights(np.array([row]))[0, choices.owners] * choices.values
        main = MainRow(choices, loads, rows.lower.item(row), rows.upper.item(row), np.flatnonzero(moving))
        if main.work(1) > work:
            return self
        charges, constant = _charged(choices, self.relaxed.multipliers * (np.arange(len(rows)) != row))
        start = constant + choices.least(charges)[~moving].sum()
        return Bounded(choices, self.relaxed, np.maximum(self.best, main.through(charges, start, effort)))


def bounded(choices: Choices, effort: Effort, near: Relaxed | None = None) -> Bounded:
    """Bound each value with every row charged at its multiplier."""
    relaxed = relax(choices, effort, near)
    charges, constant = _charged(choices, relaxed.multipliers)
    choices.charge(6, effort)
    least = choices.least(charges)
    bound = constant + least.sum() - choices.rounding * np.abs(least).sum()
    return Bounded(choices, relaxed, bound + (charges - least[choices.owners]))


def _charged(choices: Choices, multipliers: Array) -> tuple[Array, float]:
    """Return a charge for each value, and a constant.

    The constant plus the charges of a feasible point, added in any order, is never above the cost of that point.
    """
    rows = choices.rows
    weights = rows.weights.astype(float)
    prices = np.bincount(rows.columns, weights * rows.spread(multipliers), len(choices))
    extent = rows.fold(np.abs(weights) * choices.upper.astype(float)[rows.columns])
    constant = -allowance(multipliers, rows.lower, rows.upper, extent, choices.rounding)
    return choices.floors + choices.reals * prices[choices.owners], float(constant)


def allowance(multipliers: Array, lower: Array, upper: Array, extent: Array, rounding: float) -> Array:
    """Return the most that a feasible point is charged for its sums, under each line of multipliers.

    ``extent`` bounds the absolute terms of each row, added up, and so the rounding of those charges.
    """
    most = np.maximum(multipliers * lower.astype(float), multipliers * upper.astype(float))
    return np.asarray((most + rounding * (np.abs(multipliers) * extent + np.abs(most))).sum(axis=-1))
