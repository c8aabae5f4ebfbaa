"""Numbering the values of each variable, and asking the cost of a few where there are too many to ask about all."""

import numpy as np

from ...basics import integer_sets
from ...basics.integers import Array, assigned, dtype_for, magnitude, offsets
from ...structure.system import System
from ..convex.thresholds import advance
from .arithmetic import finite
from .cost_table import Cost, CostTable
from .curvature import Contradiction
from .evaluation import Costs

_SPOTTED_VARIABLES = 1000
_SPOTS = 16


class Hole(Exception):
    """The values of finite cost are no interval, so every value must be asked about."""


class Lattice:
    """The first ``size`` variables of a system, each counted in its own values from its lower bound."""

    def __init__(self, system: System, size: int) -> None:
        dtype = dtype_for(2 * magnitude(system.lower, system.upper) * (len(system.values) + 1))
        self.system = system
        self.lower = system.lower[:size].astype(dtype, copy=False)
        self.widths = system.upper[:size] - self.lower
        self._step = None if system.step is None else system.step[:size].astype(dtype)
        if system.step is not None or system.values:
            self.widths = system.sizes()[:size].astype(dtype, copy=False) - 1
        # The values of the variables with gaps are numbered in one run, in which ``_ranks`` starts each range.
        gapped = [i for i in system.values if i < size]
        ranges = [piece for i in gapped for piece in integer_sets.pieces(system.domain(i))]
        self._firsts, self._strides, lasts = (
            np.array([(r.start, r.step, r[-1]) for r in ranges], dtype=dtype).reshape(-1, 3).T
        )
        self._ranks = offsets((lasts - self._firsts) // self._strides + 1)
        self._base = np.full(size if gapped else 0, -1, dtype=dtype)
        self._base[gapped] = offsets(self.widths[gapped] + 1)[:-1]

    def value(self, variables: Array, steps: Array) -> Array:
        values = self.lower[variables] + (steps if self._step is None else self._step[variables] * steps)
        if len(self._base) and (gapped := self._base[variables] >= 0).any():
            ranks = self._base[variables[gapped]] + steps[gapped]
            place = self._ranks.searchsorted(ranks, side="right") - 1
            values[gapped] = self._firsts[place] + self._strides[place] * (ranks - self._ranks[place])
        return values

    def rank(self, variables: Array, values: Array) -> Array:
        """Return the rank of the first value that is no less than each of these, or else of the last."""
        widths = self.widths[variables]
        if self._step is None and not len(self._base):
            return np.asarray(np.minimum(np.maximum(values - self.lower[variables], 0), widths)).astype(widths.dtype)
        return advance(self.value, variables, 0 * widths, widths, values, np.array(-1))

    def checked_spots(self, costs: Costs) -> CostTable:
        """Return the costs at some values, once they agree with the declared shape, or raise a ``Contradiction``."""
        spots = self._spots(costs)
        try:
            costs.check_shape(spots)
        except Contradiction:
            if not costs.outgrow_int64(spots):
                raise
            costs.check_shape(spots := self._spots(costs))
        return spots

    def _spots(self, cost: Cost) -> CostTable:
        """List the costs of some variables at their ends, near them, and at pairs of neighbours in between."""
        variables = np.flatnonzero(self.widths)
        if len(variables) > _SPOTTED_VARIABLES:
            variables = variables[np.linspace(0, len(variables) - 1, _SPOTTED_VARIABLES).astype(np.int64)]
        steps = self._scattered(variables)
        keep = np.diff(steps, prepend=-1) > 0
        sizes = np.zeros(len(self.lower), dtype=np.int64)
        sizes[variables] = keep.sum(axis=1)
        owners = np.repeat(variables, sizes[variables])
        values = self.value(owners, steps[keep])
        return CostTable(offsets(sizes), values, cost(owners, values))

    def _scattered(self, variables: Array) -> Array:
        widths = self.widths[variables, None]
        even = widths // _SPOTS * np.arange(_SPOTS)
        halved = widths >> (np.arange(_SPOTS) * magnitude(widths).bit_length() // _SPOTS)
        steps = np.hstack([even, even + 1, even + 2, halved, widths - halved, widths - 1])
        return np.sort(np.minimum(np.maximum(steps, 0), widths), axis=1)

    def without_infinite_ends(self, cost: Cost) -> "Lattice":
        """Return the lattice with each variable cut to its values of finite cost, taken to be an interval."""
        everyone = np.arange(len(self.lower))
        closed_below = ~finite(cost(everyone, self.lower))
        closed_above = ~finite(cost(everyone, self.value(everyone, self.widths)))
        cut = np.flatnonzero(closed_below | closed_above)
        if not len(cut):
            return self
        widths = self.widths[cut]

        def is_open(variables: Array, steps: Array) -> Array:
            return finite(cost(variables, self.value(variables, steps)))

        inside = np.where(closed_below[cut], widths, 0)
        if len(both := np.flatnonzero(closed_below[cut] & closed_above[cut])):
            steps = self._scattered(cut[both])
            found = is_open(np.repeat(cut[both], steps.shape[1]), steps.ravel()).reshape(steps.shape)
            if not found.any(axis=1).all():
                raise Hole
            inside[both] = steps[np.arange(len(both)), found.argmax(axis=1)]
        no, anyone = np.array(False), np.array(len(everyone))
        first = advance(is_open, cut, 0 * inside, inside, no, anyone, 1)
        spare = advance(lambda i, k: is_open(i, self.widths[i] - k), cut, 0 * inside, widths - inside, no, anyone, 1)
        lower, upper = self.value(cut, first), self.value(cut, widths - spare)
        system = self.system
        system = system.within(assigned(system.lower, cut, lower), assigned(system.upper, cut, upper))
        return Lattice(system.snapped(), len(everyone))
