"""The Lagrangian bound of a generalised assignment that keeps every capacity and charges for the assignment.

Each job has a price, and each agent solves a knapsack of the jobs that cost it less than that. This bound is far
closer to the optimum than the linear relaxation's.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....basics.integers import Array
from ....structure.effort import ADDITION, Effort

_CALL_WORK = 150
_MOMENTUM = 0.6
_PATIENCE = 4


@dataclass(frozen=True)
class Priced:
    """Job j takes ``needs[j, i]`` of agent i's capacity at ``costs[j, i]``, which is infinite where it may not."""

    costs: Array
    needs: Array
    capacities: Array
    prices: Array

    @property
    def gains(self) -> Array:
        return np.asarray(self.costs - self.prices[:, None])

    def constant(self) -> float:
        """Return the sum of the prices, less the rounding that a bound can have."""
        sizes = np.abs(self.prices).sum() - np.minimum(self.gains, 0).sum()
        return float(self.prices.sum() - (sum(self.costs.shape) + 16) * 2.0**-49 * sizes)

    def tables(self, gains: Array, needs: Array, effort: Effort) -> Array:
        """Return, for each job, agent and room, the least gains of the jobs from there on. Rooms start at ``-pad``."""
        agents, pad, size = np.arange(gains.shape[1]), self.pad, int(self.capacities.max()) + 1
        effort.charge(len(gains) * (_CALL_WORK + 4 * ADDITION * len(agents) * size))
        tables = np.empty((len(gains) + 1, len(agents), pad + size))
        tables[:, :, :pad], tables[-1, :, pad:] = math.inf, 0
        shifted, starts, own = sliding_window_view(tables, size, axis=2), pad - needs, tables[:, :, pad:]
        for job in reversed(range(len(gains))):
            taken = shifted[job + 1][agents, starts[job]]
            taken += gains[job, :, None]
            np.minimum(taken, own[job + 1], out=own[job])
        return tables

    @property
    def pad(self) -> int:
        return int(self.needs.max())

    def solved(self, effort: Effort) -> tuple[float, Array]:
        """Return about the bound, and how many agents take each job."""
        gains, agents = self.gains, np.arange(self.costs.shape[1])
        jobs = gains.argsort(axis=0)[: (gains < 0).sum(axis=0).max()]
        needs = self.needs[jobs, agents]
        tables = self.tables(gains[jobs, agents], needs, effort)
        changes = (tables[:-1] < tables[1:]).reshape(len(jobs), tables[0].size)
        places, taken = self.capacities + self.pad + agents * tables.shape[2], np.empty(jobs.shape, dtype=bool)
        bound = tables[0].take(places).sum() + self.prices.sum()
        for rank in range(len(jobs)):
            places = places - needs[rank] * changes[rank].take(places, out=taken[rank])
        return bound, np.bincount(jobs[taken], minlength=len(gains))

    def improved(self, steps: int, reach: float, enough: float, effort: Effort) -> "Priced":
        """Take subgradient steps, which aim at first at a bound ``reach`` higher, until the bound passes ``enough``."""
        best, highest, current, direction, idle = self, -math.inf, self, 0.0 * self.prices, 0
        for _ in range(steps):
            bound, takers = current.solved(effort)
            if bound > highest:
                best, highest, idle = current, bound, 0
            elif (idle := idle + 1) == _PATIENCE:
                reach, idle = 0.7 * reach, 0
            if highest > enough or (takers == 1).all():
                break
            direction = _MOMENTUM * direction + (1 - takers)
            length = (highest + reach - bound) / max(float(direction @ direction), 1)
            current = replace(self, prices=current.prices + length * direction)
        return best

    def bounds(self, effort: Effort) -> Array:
        """Return a bound for each job and agent on the assignments that have the two together."""
        gains, pad, agents = self.gains, self.pad, np.arange(self.costs.shape[1])
        after = self.tables(gains, self.needs, effort)
        size = after.shape[2] - pad
        # What the jobs before each one gain if they leave so much room.
        earlier = self.tables(gains[::-1], self.needs[::-1], effort)[:0:-1]
        rooms = np.maximum(self.capacities[:, None] - np.arange(size) + pad, 0) + agents[:, None] * after.shape[2]
        before = earlier.reshape(len(gains), -1).take(rooms, axis=1)
        without = (before + after[1:, :, pad:]).min(axis=2)
        before += sliding_window_view(after[1:], size, axis=2)[np.arange(len(gains))[:, None], agents, pad - self.needs]
        bounds = before.min(axis=2) + gains + (without.sum(axis=1)[:, None] - without)
        return np.asarray(np.where(bounds > 0, bounds * (1 - 2.0**-40), bounds) + self.constant())
