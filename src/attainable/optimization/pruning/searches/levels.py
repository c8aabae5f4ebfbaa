"""The multiple-choice form: each level takes exactly one of its options, and each option adds loads to the rows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....basics.errors import NoPoint
from ....basics.integers import Array, offsets
from ...costs.cost_table import CostTable
from ..choices import Choices
from ..incumbent import Incumbent


@dataclass(frozen=True)
class Levels(CostTable):
    """A level is a variable that can still move, or the members of an "at most one" row as one choice variable.

    An option's value is the entry of the choices that it takes instead of one of the ``default`` entries, or -1.
    ``loads`` has a line for each of the other ``rows``, whose bounds ``lower`` and ``upper`` leave out what is
    fixed. The options' costs leave out ``fixed``.
    """

    loads: Array
    rows: Array
    lower: Array
    upper: Array
    fixed: Any
    default: Array
    choices: Choices

    @cached_property
    def floors(self) -> Array:
        return self.choices.floors_of(self.costs)

    @property
    def fixed_floor(self) -> float:
        return self.choices.floors_of(np.array([self.fixed], dtype=self.costs.dtype)).item()

    @cached_property
    def extent(self) -> Array:
        """The greatest absolute loads of each row, added up."""
        return np.maximum.reduceat(np.abs(self.loads), self.starts[:-1], axis=1).sum(axis=1).astype(float)

    def reach(self) -> tuple[Array, Array]:
        """Return the least and the greatest load of each row and level."""
        firsts = self.starts[:-1]
        return np.minimum.reduceat(self.loads, firsts, axis=1), np.maximum.reduceat(self.loads, firsts, axis=1)

    def take(self, options: Array) -> "Levels":
        """Return these options, which hold each level's together, with the levels in that order. Raises ``NoPoint``.

        A level with one option left becomes fixed.
        """
        owners = self.owners[options]
        sizes = np.diff(np.flatnonzero(np.diff(owners, prepend=-1, append=-1)))
        if len(sizes) < len(self):
            raise NoPoint
        moving = (sizes > 1).repeat(sizes)
        only, options = options[~moving], options[moving]
        taken = self.loads[:, only].sum(axis=1)
        return replace(
            self,
            starts=offsets(sizes[sizes > 1]),
            values=self.values[options],
            costs=self.costs[options],
            loads=self.loads.take(options, axis=1),
            lower=self.lower - taken,
            upper=self.upper - taken,
            fixed=self.fixed + self.choices.total(self.costs[only]),
            default=self.picks(only),
        )

    def picks(self, options: Array) -> Array:
        """Return the entries of the choices that these options take."""
        picks, entries = self.default.copy(), self.values[options]
        picks[self.choices.owners[entries[entries >= 0]]] = entries[entries >= 0]
        return picks

    def offer(self, options: Array, incumbent: Incumbent) -> None:
        """Offer the point that takes these options, one of each level, if it meets the rows."""
        sums = self.loads[:, options].sum(axis=1)
        if ((self.lower <= sums) & (sums <= self.upper)).all():
            incumbent.offer(self.choices, self.picks(options))


def levels_of(choices: Choices) -> Levels:
    """Return the form of choices in which every variable is listed. Raises ``NoPoint``."""
    rows, size, owners, firsts = choices.rows, len(choices), choices.owners, choices.starts[:-1]
    others = np.flatnonzero(~choices.is_choice)
    weights = choices.weights(others)
    entries, level, costs = np.arange(len(owners)), owners, choices.costs
    if len(others) < len(rows):
        group = np.full(size, -1)
        group[rows.columns[rows.spread(choices.is_choice)]] = rows.spread(np.arange(len(rows)))[
            rows.spread(choices.is_choice)
        ]
        member, moving = group >= 0, choices.sizes > 1
        held = np.bincount(group[member & (choices.lower > 0)], minlength=len(rows))
        if held.max() > 1:
            raise NoPoint
        # A member stays at 0 unless its option is taken, so a level's cost starts from that of all its members at 0.
        idle = np.zeros(len(rows), dtype=costs.dtype)
        np.add.at(idle, group[member & (choices.lower == 0)], costs[firsts[member & (choices.lower == 0)]])
        open_ones = (choices.values > 0) & ((held[group] == 0) | ~moving)[owners]
        entries = np.flatnonzero(~member[owners] | open_ones)
        own, nones = owners[entries], np.flatnonzero(choices.is_choice & (rows.lower <= 0) & (held == 0))
        costs = costs[entries] + np.where(member[own], idle[group[own]] - costs[firsts[own]] * moving[own], 0)
        level = np.concatenate([np.where(member[own], size + group[own], own), size + nones])
        order = level.argsort(kind="stable")
        entries, level = np.append(entries, np.full(len(nones), -1))[order], level[order]
        costs = np.concatenate([costs, idle[nones]])[order]
    sizes = np.diff(np.flatnonzero(np.diff(level, prepend=-1, append=-1)))
    if len(sizes) < size - int(rows.sizes[choices.is_choice].sum()) + len(rows) - len(others):
        raise NoPoint
    loads = weights[:, owners[entries]] * (choices.values[entries] * (entries >= 0))
    whole = Levels(
        offsets(sizes), entries, costs, loads, others, rows.lower[others], rows.upper[others], 0, firsts, choices
    )
    return whole.take(np.arange(len(entries)))
