"""Asking a cost function about a few values, where there are too many to ask about all."""

from collections.abc import Callable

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
    """The first ``size`` variables of a system, each counted in its own steps from its lower bound.

    A variable with uneven gaps has no such steps, and is given the width 0.
    """

    def __init__(self, system: System, size: int) -> None:
        dtype = dtype_for(2 * magnitude(system.lower, system.upper))
        self.system = system
        self.lower = system.lower[:size].astype(dtype, copy=False)
        self.widths = system.upper[:size] - self.lower
        self.stride = np.broadcast_to(np.ones(1, dtype=dtype), size)
        self.even = True
        if system.step is not None or system.values:
            self.stride = np.ones(size, dtype=dtype) if system.step is None else system.step[:size].astype(dtype)
            self.widths = system.sizes()[:size].astype(dtype, copy=False) - 1
        for i in (i for i in system.values if i < size):
            self.stride[i] = integer_sets.stride(system.domain(i))
            if self.lower[i] + self.stride[i] * self.widths[i] != system.upper[i]:
                self.widths[i], self.even = 0, False

    def value(self, variables: Array, steps: Array) -> Array:
        return self.lower[variables] + self.stride[variables] * steps

    def checked_spots(self, costs: Costs, check: Callable[[CostTable], None]) -> CostTable:
        """Return the spots once they pass a check of their shape, which raises a ``Contradiction``."""
        spots = self._spots(costs)
        try:
            check(spots)
        except Contradiction:
            if not costs.outgrow_int64(spots):
                raise
            check(spots := self._spots(costs))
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
        closed_above = ~finite(cost(everyone, self.lower + self.stride * self.widths))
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
