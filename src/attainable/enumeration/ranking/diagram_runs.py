"""Ranks in a decision diagram whose edges stay in runs, so that a wide variable costs no more than a narrow one."""

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, dtype_for, magnitude, offsets, pack
from ...structure.decision_diagram import Level, diagram_levels
from ...structure.effort import Effort
from ...structure.frontier import Runs
from ...structure.system import System
from ..counting import power_series as series
from ..space import RankedSpace


class RunPaths(RankedSpace):
    """Paths that cannot be listed. ``before[level][slot]`` is the number of paths from the earlier slots to the end."""

    def __init__(self, levels: list[Level], dtype: object, effort: Effort) -> None:
        self._levels, self._dtype, self._effort = levels, dtype, effort
        self.before: list[Array] = []
        before, memory = np.arange(2), 0
        for starts, runs in reversed(levels):
            effort.check()
            if runs.merged is not None:
                before = offsets(np.diff(before).astype(dtype_for(before.item(-1) * len(runs.merged)))[runs.merged])
            if (memory := memory + series.footprint(len(before), before.item(-1).bit_length())) > limits.SERIES_BYTES:
                raise GaveUp(f"the counts of the partial sums take more than {limits.SERIES_BYTES:,} bytes")
            self.before.append(before)
            before = _before_runs(runs, slice(None), before)[starts]
        self.before.reverse()
        self.count = before.item(-1)

    @classmethod
    def of(cls, system: System, effort: Effort) -> "RunPaths":
        """Return the points of a reduced system with at least one variable. Raises ``NoPoint`` and ``GaveUp``."""
        return cls(diagram_levels(system, effort), system.upper.dtype, effort)

    def unrank(self, ranks: Array) -> Array:
        columns = np.empty((len(self._levels), len(ranks)), dtype=self._dtype)  # type: ignore[call-overload]
        nodes = np.zeros(len(ranks), dtype=np.int64)
        for level, ((starts, runs), before) in enumerate(zip(self._levels, self.before, strict=True)):
            self._effort.check()
            low, high = starts[nodes.min()], starts[nodes.max() + 1]
            chosen, ranks = _located(_before_runs(runs, slice(low, high), before), starts[nodes] - low, ranks)
            values, slots = runs.values[chosen + low], runs.slots[chosen + low]
            if runs.moving:
                reached, ranks = _located(before, slots, ranks)
                values, slots = values + (reached - slots), reached
            elif magnitude(runs.lengths) > 1:
                each = before[slots + 1] - before[slots]
                values, ranks = values + ranks // each, ranks % each
            columns[level], nodes = values, slots if runs.merged is None else runs.merged[slots]
        return np.asarray(columns.T)

    def rank(self, point: Array) -> int:
        node = result = 0
        for (starts, runs), before, value in zip(self._levels, self.before, point.tolist(), strict=True):
            low, high = starts[node : node + 2]
            run = low + runs.values[low:high].searchsorted(value, "right") - 1
            result += _before_runs(runs, slice(low, run), before).item(-1)
            slot, passed = runs.slots.item(run), value - runs.values.item(run)
            if runs.moving:
                result, slot = result + before.item(slot + passed) - before.item(slot), slot + passed
            else:
                result += passed * (before.item(slot + 1) - before.item(slot))
            node = slot if runs.merged is None else runs.merged.item(slot)
        return result


def _before_runs(runs: Runs, some: slice, before: Array) -> Array:
    """Return the number of paths through the runs before each of some, and through all of them."""
    slots, lengths = runs.slots[some], runs.lengths[some]
    if runs.moving:
        ways = before[slots + pack(lengths)] - before[slots]
        return offsets(ways.astype(dtype_for(magnitude(ways) * len(ways)), copy=False))
    ways, longest = before[slots + 1] - before[slots], magnitude(lengths)
    ways = ways.astype(dtype_for(max(1, magnitude(ways)) * longest * len(ways)), copy=False)
    return offsets(ways * lengths.astype(ways.dtype, copy=False) if longest > 1 else ways)


def _located(before: Array, firsts: Array, ranks: Array) -> tuple[Array, Array]:
    """Return the item in which each rank falls, counted from these first items, and the rank within it."""
    wanted = before[firsts] + ranks.astype(before.dtype, copy=False)
    items = before.searchsorted(wanted, "right") - 1
    return items, wanted - before[items]
