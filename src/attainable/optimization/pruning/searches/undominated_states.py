"""One weighted sum, with weights of any size: a dynamic programme over undominated states, outward from a core.

A state is a whole point: the levels reached so far take any option, and the others the one that the linear relaxation
prefers. The levels come in order of doubt, so the optimum appears early, and most levels are fixed by reduced cost
before their turn. It follows Pisinger's algorithms for the knapsack and the multiple-choice knapsack.
"""

import math
from collections.abc import Callable

import numpy as np

from ....basics import limits
from ....basics.errors import GaveUp
from ....basics.integers import Array
from ....structure.effort import Effort
from ..incumbent import Incumbent, as_float
from ..segment_lp import lower_envelope
from .levels import Levels

_LEVEL_WORK = 1500
_CANDIDATES = 4_000_000
_HARD_WORK = 100_000


class States:
    """``sharpen`` is called with the work done, each time that has grown fourfold, and may improve the incumbent."""

    def __init__(self, levels: Levels, incumbent: Incumbent, effort: Effort, sharpen: Callable[[float], None]) -> None:
        self._levels = levels = _undominated_options(levels)
        self._incumbent, self._effort, self._sharpen = incumbent, effort, sharpen
        self._trail: list[tuple[Array, Array, int]] = []

    def run(self) -> None:
        """Search until the incumbent is settled."""
        if len(self._levels):
            self._relax()
            self._search()
            self._check_rounding()
        else:
            self._levels.offer(np.zeros(0, dtype=np.int64), self._incumbent)
        self._incumbent.raise_bound(math.inf)

    def _check_rounding(self) -> None:
        """States add up differences of costs, which for floats of mixed scale can err by more than the tolerance."""
        levels, incumbent = self._levels, self._incumbent
        if not (incumbent.whole or incumbent.settled):
            used = np.concatenate([self._home, *(self._moves[own] for _, own, _ in self._trail)])
            sizes = np.zeros(len(levels))
            np.maximum.at(sizes, levels.owners[used], np.abs(levels.costs[used]))
            if (len(self._trail) + 2) * 2.0**-50 * (sizes.sum() + abs(levels.fixed)) > incumbent.tolerance:
                raise GaveUp("the costs differ too much in size")

    def _relax(self) -> None:
        """Find each level's home, and the moves away from it with their Lagrangian bounds."""
        levels, effort = self._levels, self._effort
        loads, owners, least, most = levels.loads[0], levels.owners, levels.lower[0], levels.upper[0]
        reals, start = loads.astype(float), loads[levels.starts[:-1]].sum()
        segments = lower_envelope(owners, reals, levels.floors, effort)
        order = segments.slopes.argsort(kind="stable")
        filled = segments.lengths[order].cumsum()
        free = segments.lengths[segments.slopes < 0].sum()
        target = min(max(free, float(least - start)), float(most - start))
        count = int(filled.searchsorted(target, side="right"))
        price = 0.0 if target == free else -float(segments.slopes[order[min(count, len(order) - 1)]])
        wanted = reals[levels.starts[:-1]] + np.bincount(
            segments.owners[order[:count]], segments.lengths[order[:count]], len(levels)
        )
        self._home = home = levels.starts[:-1] + np.add.reduceat(reals < wanted[owners], levels.starts[:-1]).clip(
            None, levels.sizes - 1
        )
        self._load, self._cost = loads[home].sum(), levels.fixed + levels.choices.total(levels.costs[home])
        # The floats of the states' bounds are taken from exact sums, so their errors are shares of these sizes.
        self._rounding = rounding = levels.choices.rounding
        charges = levels.floors + price * reals - rounding * np.abs(price * reals)
        lowest = np.minimum.reduceat(charges, levels.starts[:-1])
        end = price * float(most if price > 0 else least)
        bound = levels.fixed_floor + lowest.sum() - end - rounding * (np.abs(lowest).sum() + abs(end))
        self._incumbent.raise_bound(bound)
        moves = np.flatnonzero(np.arange(len(owners)) != home[owners])
        away = home[owners[moves]]
        steps, rises = loads[moves] - loads[away], levels.costs[moves] - levels.costs[away]
        slopes = rises.astype(float) / steps.astype(float)
        order = _by_doubt(owners[moves], steps > 0, slopes, len(levels))
        self._moves, self._steps, self._rises, self._slopes = moves[order], steps[order], rises[order], slopes[order]
        self._bounds = (bound + (charges - lowest[owners]))[self._moves]

    def _search(self) -> None:
        levels, incumbent, effort = self._levels, self._incumbent, self._effort
        # A state's load counts from the row's upper bound.
        loads, costs = (
            np.array([self._load - levels.upper[0]], levels.loads.dtype),
            np.array([self._cost], levels.costs.dtype),
        )
        width, side = levels.upper[0] - levels.lower[0], slack_side(levels)
        live, held, paired, due = np.arange(len(self._moves)), 0, 16, 0
        work, hard = 0, _HARD_WORK
        while True:
            cutoff = incumbent.cutoff
            live = live[self._bounds[live] <= as_float(cutoff)]
            ahead = _Ahead(levels.owners[self._moves[live]], self._steps[live], self._slopes[live], self._rounding)
            for level, start in enumerate(ahead.starts):
                # Tracing a state back takes a step for each level, and a good state stays, so the offer can wait.
                if len(self._trail) >= due or start == len(live):
                    due = len(self._trail) * 9 // 8 if self._offer(loads, costs, width) else due
                if len(loads) > paired and start < len(live):
                    self._pair(loads, costs, width, side, live[start:])
                    paired = 2 * len(loads)
                if incumbent.settled or start == len(live):
                    return
                if (
                    incumbent.cutoff < cutoff
                    and 5 * np.count_nonzero(self._bounds[live[start:]] > as_float(incumbent.cutoff))
                    > len(live) - start
                ):
                    live = live[start:]
                    break
                cutoff, own = incumbent.cutoff, live[start : ahead.starts[level + 1]]
                size = len(loads)
                if size * len(own) > _CANDIDATES or (held := held + size) > limits.PROGRAMME_STATES:
                    raise GaveUp("too many partial sums are undominated; use larger units")
                effort.charge(step := _LEVEL_WORK + size * (len(own) + 1))
                if (work := work + step) > hard:
                    hard = 4 * work
                    self._sharpen(work)
                loads = np.concatenate([loads, (self._steps[own, None] + loads).ravel()])
                costs = np.concatenate([costs, (self._rises[own, None] + costs).ravel()])
                kept = ahead.promising(level + 1, loads, costs, width, as_float(cutoff))
                if not len(kept):
                    return
                kept = kept[loads[kept].argsort(kind="stable")]
                kept = kept[undominated(loads[kept], costs[kept], side)]
                loads, costs = loads[kept], costs[kept]
                self._trail.append((kept.astype(np.int32), own, size))

    def _offer(self, loads: Array, costs: Array, width: int) -> bool:
        first, stop = loads.searchsorted(-width), loads.searchsorted(0, side="right")
        if first < stop and costs[state := first + costs[first:stop].argmin()] <= self._incumbent.cutoff:
            self._offer_state(int(state), [])
            return True
        return False

    def _pair(self, loads: Array, costs: Array, width: int, side: int, moves: Array) -> None:
        """Try each later move with the state that suits it best, which finds an exact fit many levels sooner."""
        steps = self._steps[moves]
        states = (
            loads.searchsorted(-width - steps) if side < 0 else loads.searchsorted(-steps, side="right") - 1
        ).clip(0, len(loads) - 1)
        ends, totals = loads[states] + steps, costs[states] + self._rises[moves]
        if len(good := np.flatnonzero((-width <= ends) & (ends <= 0) & (totals <= self._incumbent.cutoff))):
            best = good[totals[good].argmin()]
            self._offer_state(int(states[best]), [moves[best]])

    def _offer_state(self, state: int, moves: list[int]) -> None:
        for kept, own, size in reversed(self._trail):
            move, state = divmod(kept.item(state), size)
            if move:
                moves.append(own[move - 1])
        options, taken = self._home.copy(), self._moves[moves]
        options[self._levels.owners[taken]] = taken
        self._levels.offer(options, self._incumbent)


class _Ahead:
    """What the levels from each one on can do to a state: how far they can move its load, and at what least slopes."""

    def __init__(self, owners: Array, steps: Array, slopes: Array, rounding: float) -> None:
        starts = np.flatnonzero(np.diff(owners, prepend=-1, append=-1))
        self.starts, self._rounding = starts.tolist() or [0], rounding
        if len(owners):
            spoilt = np.abs(slopes) * rounding
            self._up = np.minimum.accumulate(np.append(np.where(steps > 0, slopes - spoilt, math.inf), math.inf)[::-1])[
                ::-1
            ][starts]
            self._down = np.maximum.accumulate(
                np.append(np.where(steps < 0, slopes + spoilt, -math.inf), -math.inf)[::-1]
            )[::-1][starts]
            self._most = np.append(np.maximum.reduceat(np.maximum(steps, 0), starts[:-1]), 0)[::-1].cumsum()[::-1]
            self._least = np.append(np.minimum.reduceat(np.minimum(steps, 0), starts[:-1]), 0)[::-1].cumsum()[::-1]

    def promising(self, level: int, loads: Array, costs: Array, width: int, ceiling: float) -> Array:
        """Return the states that may still end in ``-width..0`` at a cost under the ceiling."""
        up, down, most, least = self._up.item(level), self._down.item(level), self._most[level], self._least[level]
        keep = (loads <= -least) & (loads >= -width - most)
        # Rounding can leave the two slopes out of order. What mixed moves could then gain is taken off.
        ceiling += max(down - up, 0) * float(most - least) if most and least else 0
        ceiling += self._rounding * abs(ceiling)
        floors = costs.astype(float)
        floors -= self._rounding * np.abs(floors)
        for slope in {up, down, min(max(down, 0.0), up)} - {math.inf, -math.inf}:
            keep &= floors - slope * (loads + width if slope > 0 else loads).astype(float) <= ceiling
        return keep.nonzero()[0]


def slack_side(levels: Levels) -> int:
    """Return 1 if less load is never worse, -1 if more never is, and 0 if the row binds on both sides."""
    least, most = levels.reach()
    return 1 if levels.lower[0] <= least.sum() else -1 if levels.upper[0] >= most.sum() else 0


def undominated(loads: Array, costs: Array, side: int) -> Array:
    """Tell which of states in order of load are needed. Two with equal loads may both stay if one side is slack."""
    keep = np.ones(len(loads), dtype=bool)
    if side:
        costs = costs[::side]
        np.less(costs[1:], np.minimum.accumulate(costs[:-1]), out=keep[1:])
        return keep[::side]
    np.not_equal(loads[1:], loads[:-1], out=keep[1:])
    if keep.all():
        return keep
    firsts, groups = keep.nonzero()[0], keep.cumsum() - 1
    cheapest = (costs == np.minimum.reduceat(costs, firsts)[groups]).nonzero()[0]
    firsts[groups[cheapest]] = cheapest
    return firsts


def _undominated_options(levels: Levels) -> Levels:
    """Put each level's options in order of load, and keep a cheapest one for each load."""
    loads, same = levels.loads[0], levels.owners[1:] == levels.owners[:-1]
    if ((loads[1:] > loads[:-1]) | ~same).all():
        return levels
    order = np.lexsort((levels.costs, loads, levels.owners))
    return levels.take(order[np.append(True, (loads[order[1:]] != loads[order[:-1]]) | ~same)])


def _by_doubt(owners: Array, upward: Array, slopes: Array, size: int) -> Array:
    """Order the moves by level, taking in turn the level with the best move up and that with the best move down."""
    starts, turn = np.flatnonzero(np.diff(owners, prepend=-1)), np.full(size, 2 * size)
    for way, keys in enumerate((np.where(upward, slopes, math.inf), np.where(upward, math.inf, -slopes))):
        best = np.minimum.reduceat(keys, starts)
        able = np.flatnonzero(best < math.inf)
        able = able[best[able].argsort()]
        turn[able] = np.minimum(turn[able], 2 * np.arange(len(able)) + way)
    return turn[owners].argsort(kind="stable")
