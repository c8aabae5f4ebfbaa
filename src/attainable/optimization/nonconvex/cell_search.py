"""A monotone or piecewise linear cost with too many values to list, by branch and bound on cells of values.

For any multipliers of the rows, the ends of a cell give a Lagrangian bound on every point in it. Cells whose bound is
too high go. The others are cut finer while their width is what holds the bound back. After that, what is left of the
gap comes from a variable that mixes distant values, and the search branches on it. Where many variables are alike
that never ends, so the search takes turns with a dynamic programme, each with the same growing budget.
"""

import contextlib
import heapq
import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, NoPoint, OverBudget
from ...basics.integers import Array, exact_sum, pack
from ...structure.effort import Effort
from ...structure.system import System
from ...tightening.methods import find_point
from ...tightening.propagation import propagate
from ..candidate import Candidate
from ..costed_part import CostedPart, Solve
from ..costs.arithmetic import is_float, roomy, total
from ..costs.cost_table import WIDE
from ..costs.lattice import Lattice
from ..costs.rounding import tolerance
from ..costs.segments import corners
from ..pruning.segment_lp import lower_envelope, solve_segments
from .cells import Cells
from .coarse_row import CoarseRow
from .segment_model import by_segments

CELLS = "branch and bound on cells"
_PARTS = 16  # into which a cell is cut at most, at one time
_FIRST_PARTS = 64
_FIRST_VISITS = 4  # before the programme's first turn
_SAMPLES = 96  # of each variable, that the linear programme sees
_RADIUS = 8  # around the relaxed point, in which a feasible one is sought
_DESCENTS = 12
_ROUNDING = 2.0**-48
_ROUND_WORK = 40_000
_SEGMENTS_WORK = 3_000_000


def cells_work(case: CostedPart) -> float | None:
    if not (case.costed.monotone or case.costed.bends) or case.slopes is not None or case.system.upper.dtype == object:
        return None
    return _ROUND_WORK * (20 + len(case.system) / 4) / (2 if case.costed.bends else 1)


class CellSearch:
    """Costs and bounds are floats, counted from the least cost of each variable. ``solve`` takes listed costs."""

    def __init__(self, case: CostedPart, solve: Solve, effort: Effort) -> None:
        self._case, self._solve, self._effort, self._system = case, solve, effort, case.system
        self._everyone = np.arange(len(case.system))
        table, ranks = corners(case.system, case.costed.cost, case.costed.bends)
        self._base = roomy(table.extremes(np.minimum))
        self._offset, self._lattice = total(self._base), Lattice(case.system, len(case.system))
        self._whole = Cells.between(self._lattice, self._cost, table.owners, ranks, case.costed.bends is not None)
        self._best = self._cutoff = self._closed = math.inf  # the last is the least bound of all that was dropped
        self._queue: list[tuple[float, int, Cells]] = []
        self._order = itertools.count()

    def run(self) -> Candidate:
        self._offer(find_point(self._system, self._effort))
        root = (0.0, self._cells(self._system, _FIRST_PARTS))
        self._push(*root)
        work = _FIRST_VISITS * (_ROUND_WORK + 2000 * len(self._system))
        while self._search(work):
            try:
                root = self._sharpened(*root, work)
            except NoPoint:
                self._queue = []
            else:
                if root[0] > self._queue[0][0]:
                    self._queue = []
                    self._push(*root)
                if work > _SEGMENTS_WORK and root[1].straight:
                    self._try_segments(root[1], 4 * work)
            work *= 2
        return self._case.best_known()

    def _try_segments(self, cells: Cells, work: float) -> None:
        """Give CP-SAT a turn, which does better where the slopes are so alike that only the sums decide."""
        with contextlib.suppress(NoPoint, GaveUp):
            found = self._listed(self._system.within(*cells.spans()), self._effort.budgeted(work))
            self._offer(pack(found.point))
            self._queue = self._queue if found.gap else []

    def _search(self, work: float) -> bool:
        """Visit the nodes of least bound for a while, and tell whether any is left."""
        if sum(len(node[2]) for node in self._queue) > limits.COST_VALUES // 2:
            raise GaveUp("too many values are near the optimum; give a gap, or use a step")
        while self._queue and self._queue[0][0] < self._cutoff and work > 0:
            self._tell(self._queue[0][0])
            bound, _, cells = heapq.heappop(self._queue)
            self._effort.charge(step := _ROUND_WORK + 8 * len(cells))
            work -= step
            with contextlib.suppress(NoPoint):
                self._visit(bound, cells)
        self._tell(bound := self._queue[0][0] if self._queue else math.inf)
        return bound < self._cutoff

    def _cells(self, box: System, parts: int) -> Cells:
        """Cut a box at the corners of the cost. A monotone one has none, and is cut into so many parts."""
        cells = self._whole.within(box)
        return cells if cells.straight else cells.split(np.full(len(cells), parts))

    def _cost(self, variables: Array, values: Array) -> Array:
        return np.asarray(roomy(self._case.costed.cost(variables, values)) - self._base[variables], dtype=np.float64)

    def _push(self, bound: float, cells: Cells) -> None:
        heapq.heappush(self._queue, (bound, next(self._order), cells))

    def _tell(self, bound: float) -> None:
        bound = min(bound, self._closed)
        if bound == math.inf:
            self._case.raise_bound(self._case.known.cost)
        else:
            whole = bound if is_float(self._base) else math.ceil(bound)
            self._case.raise_bound(min(self._offset + whole, self._case.known.cost))

    def _offer(self, point: Array) -> None:
        case = self._case
        case.offer(point, CELLS)
        assert case.known.point is not None
        self._best = float(case.known.cost - self._offset)
        loss = max(case.allowed_loss(case.known.cost), tolerance(case.costed.terms(case.known.point))) * (1 - 1e-3)
        if not is_float(self._base):
            loss = math.floor(loss) + 0.999 - _ROUNDING * self._best
        self._cutoff = self._best - loss

    def _visit(self, known: float, cells: Cells) -> None:
        box = propagate(self._system.within(*cells.spans()))
        cells = cells.within(box)
        if exact_sum(box.sizes()) <= _PARTS * len(box):
            return self._list(box)
        point, multipliers = self._relaxed(box, cells)
        prices, constant = self._prices(box, multipliers)
        floors, ends = cells.charged(prices)
        least, least_at_ends = cells.least(floors), cells.least(np.minimum(*ends))
        own, hope = constant + float(least.sum()), constant + float(least_at_ends.sum())
        # By how much each variable's relaxed value is dearer than the mixture of values that stands for it.
        below = self._value_below(point)
        mixed = self._cost(self._everyone, below) + prices * below - least_at_ends
        mixed[point - below >= 1.5] = math.inf
        if hope + mixed.sum() < self._best - (self._best - max(known, own)) / 8:
            self._try_near(box, point)
        gap, bound, count = self._best - own, max(known, own), len(cells)
        cells, parts = self._pruned(cells, own + floors - least[cells.owners], floors, ends)
        mixes = mixed.max() > gap / (8 * len(box))
        if (hope - own > gap / 4 or not mixes) and parts.max() > 1:
            return self._push(bound, cells.split(parts))
        if 2 * len(cells) < count:
            return self._push(bound, cells)
        box = self._system.within(*cells.spans())
        if not mixes and (cells.straight or exact_sum(box.sizes()) <= 5 * WIDE):
            return self._list(box)
        variable = int(np.where(box.lower < box.upper, mixed if mixes else box.upper - box.lower, -1).argmax())
        lower, upper = box.lower.item(variable), box.upper.item(variable)
        cut = cells.hump(variable, prices[variable], point[variable]) if mixes else (lower + upper) // 2
        for side in ((lower, cut), (cut + 1, upper)):
            with contextlib.suppress(NoPoint):
                self._push(bound, cells.within(box.restricted(variable, *side).snapped()))

    def _pruned(self, cells: Cells, bounds: Array, floors: Array, ends: Array) -> tuple[Cells, Array]:
        """Return the cells that may hold a better point, and into how many parts each should be cut."""
        self._closed = min(self._closed, float(bounds[bounds >= self._cutoff].min(initial=math.inf)))
        bound, kept = float(cells.least(bounds).max()), np.flatnonzero(bounds < self._cutoff)
        cells, blur = cells.take(kept), (np.maximum if cells.straight else np.minimum)(*ends) - floors
        enough = np.maximum((self._best - bound) / (8 * len(self._system)), (bounds[kept] - bound) / 2)
        return cells, np.ceil(blur[kept] / np.maximum(enough, 1e-300)).clip(1, _PARTS)

    def _sharpened(self, bound: float, cells: Cells, work: float) -> tuple[float, Cells]:
        """Prune and refine with one row held, under the multipliers of the best point, while that halves the gap."""
        multipliers, gap = None, math.inf
        while len(self._system.rows) and 2 * (self._best - bound) < gap and len(cells) < work:
            gap, box = self._best - bound, self._system.within(*cells.spans())
            if multipliers is None:
                multipliers = self._polish(self._case.known.point, (self._system.upper >> 6) + 1)
            prices, constant = self._prices(box, multipliers)
            floors, ends = cells.charged(prices)
            row, best = CoarseRow(box, cells, multipliers, work), self._best
            bounds, path = row.solve(floors, constant, self._effort)
            bound = max(bound, float(cells.least(bounds).max()))
            if bound < self._cutoff:
                there = self._polish(path, row.reach + (self._system.upper >> 6) + 1)
                multipliers = there if self._best < best else multipliers
            cells, parts = self._pruned(cells, bounds, floors, ends)
            cells = cells.split(parts)
        return bound, cells

    def _polish(self, point: Any, reach: Array) -> Array:
        """Descend from a point by relaxations of shrinking boxes, and return the multipliers where that ends."""
        system = self._system
        for _ in range(_DESCENTS):
            self._effort.charge(_ROUND_WORK)
            point = self._value_below(point.clip(0, system.upper))
            box = system.within(np.maximum(point - reach, 0), np.minimum(point + reach, system.upper)).snapped()
            point, multipliers = self._relaxed(box, self._cells(box, _PARTS))
            below = self._value_below(point)
            if not ((below <= box.lower) & (box.lower > 0) | (below >= box.upper) & (box.upper < system.upper)).any():
                if (reach <= (system.upper >> 14) + 1).all():
                    break
                reach = reach // 8 + 1
        if self._cost(self._everyone, below).sum() < self._best:
            self._try_near(system, point)
        return multipliers

    def _relaxed(self, box: System, cells: Cells) -> tuple[Array, Array]:
        segments = lower_envelope(*cells.samples(_SAMPLES), self._effort)
        unit = float(np.median(segments.lengths)) if len(segments.lengths) else 1
        relaxed = solve_segments(box.rows, cells.spans()[0], segments, self._effort, unit=unit)
        return relaxed.point.clip(box.lower, box.upper), relaxed.multipliers

    def _prices(self, box: System, multipliers: Array) -> tuple[Array, float]:
        """Return the price of each variable, and the constant of the bound, less all that rounding may add."""
        rows = box.rows
        shares = rows.spread(multipliers) * rows.weights
        allowed = np.maximum(multipliers * rows.lower, multipliers * rows.upper)
        size = float(np.abs(shares) @ box.upper[rows.columns] + np.abs(allowed).sum()) + self._best
        size += float(np.abs(self._base).sum()) if is_float(self._base) else 0
        return np.bincount(rows.columns, shares, len(box)), -float(allowed.sum()) - _ROUNDING * (len(rows) + 4) * size

    def _value_below(self, point: Array) -> Array:
        """Return the nearest integers, or the values below them where a domain has a gap."""
        nearest = np.minimum(np.rint(point).astype(np.int64), self._system.upper)
        ranks = self._lattice.rank(self._everyone, nearest)
        return self._lattice.value(self._everyone, ranks - (self._lattice.value(self._everyone, ranks) > nearest))

    def _try_near(self, box: System, point: Array) -> None:
        nearest, rows = self._value_below(point), box.rows
        if ((rows.lower <= (sums := rows.sums(nearest))) & (sums <= rows.upper)).all():
            return self._offer(nearest)
        radius = _RADIUS + (int(box.upper.max()) >> 48)
        window = box.within(np.maximum(box.lower, nearest - radius), np.minimum(box.upper, nearest + radius))
        with contextlib.suppress(NoPoint, OverBudget):
            self._offer(self._listed(window, self._effort.budgeted(25 * _ROUND_WORK)).point)

    def _listed(self, box: System, effort: Effort) -> Candidate:
        costed = replace(self._case.costed, system=box.snapped(), monotone=False)
        if costed.bends is None or exact_sum(costed.system.sizes()) <= WIDE:
            return self._solve(replace(costed, bends=None), effort)
        return by_segments(costed, self._solve, effort)

    def _list(self, box: System) -> None:
        found = self._listed(box, self._effort)
        self._offer(point := pack(found.point))
        if found.gap:
            cost = total(self._case.costed.terms(point)) - self._offset
            self._closed = min(self._closed, float(cost - found.gap))
