"""The cheapest points of a sum of costs, by label setting in which no labels merge."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...basics.errors import GaveUp
from ...basics.integers import Array, assigned, exact_sum, pack
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.parts import is_plain, parts
from ..costs.arithmetic import total
from ..costs.cost_table import WIDE
from ..costs.costed_system import CostedSystem
from ..costs.rounding import tolerance
from ..pruning.choices import choices_of
from ..pruning.incumbent import as_float
from ..pruning.lagrangian import Bounded, bounded
from ..pruning.searches.label_setting import Labels

_WIDTHS = [256 * 4**k for k in range(6)]
_LABELS = 300_000  # in one pass, unless the points given so far have earned it more
_RADIUS = 8
_WORTHWHILE = 32  # values a variable, from which a box around the optimum saves work
_LISTED = 10 * WIDE


class LabelRanking:
    """The points that cost at most ``spare`` more than the optimum ``first``."""

    def __init__(self, costed: CostedSystem, first: Array, spare: Any, effort: Effort) -> None:
        self._costed, self._first, self._spare, self._effort = costed, first, spare, effort
        self._values = exact_sum(costed.system.sizes())
        self.root: Bounded | None = None

    @property
    def applies(self) -> bool:
        return self._values <= _LISTED or self._strides is not None

    @cached_property
    def _strides(self) -> Array | None:
        """Each variable's unit, if steps of one unit and of no less cost lead from the optimum to any point.

        That holds for a convex cost on nested sums or on a network.
        """
        if not self._costed.convex or self._values <= _WORTHWHILE * len(self._first):
            return None
        reduction = reduce(self._costed.system)
        if not all(map(is_plain, parts(reduction.system))):
            return None
        return assigned(np.ones(len(self._first), dtype=np.int64), reduction.free, reduction.stride).astype(object)

    def batches(self) -> Iterator[list[Array]]:
        """Yield the points in order, but for rounding within a batch. Some may come again. Raises ``GaveUp``."""
        if self._strides is None:
            yield from ([point for point, _ in batch] for batch in self._in_order(self._costed))
            return
        system, radius = self._costed.system, _RADIUS
        while 2 * radius * len(system) <= _LISTED:
            reach, face = radius * self._strides, math.inf
            box = np.maximum(system.lower, self._first - reach), np.minimum(system.upper, self._first + reach)
            # No point outside the box costs less than the cheapest on its faces.
            for batch in self._in_order(self._costed.within(*map(pack, box))):
                face = min([face, *(cost for point, cost in batch if (abs(point - self._first) == reach).any())])
                yield [point for point, cost in batch if cost <= face]
                if batch[-1][1] > face:
                    break
            else:
                if face == math.inf:
                    return
            radius *= 4
        raise GaveUp("the next points are far from the optimum")

    def _in_order(self, costed: CostedSystem) -> Iterator[list[tuple[Array, Any]]]:
        """Raise the ceiling, or keep more labels, whichever ended the last run of points."""
        choices = choices_of(costed.system, costed.table(), self._effort)
        if choices.listed < len(choices):
            raise GaveUp("the sums of groups have too many values")
        root, terms = bounded(choices, self._effort), costed.terms(self._first)
        self.root = root if costed is self._costed else None
        optimum, last = (choices.own_cost(total(terms) + spare) for spare in (tolerance(terms), self._spare))
        # Floats are bounded from below by a hair, which must not hold back the points that tie with a lost label.
        hair = 0 if choices.whole else tolerance(terms)
        count, widths, given = int((root.best <= as_float(optimum)).sum()) - len(choices), list(_WIDTHS), 0
        while widths:
            ceiling = min(max(root.ceiling(count + count // 2 + 8), optimum), last)
            costs, picks, lost = Labels(node := root.under(ceiling), ceiling, widths[0], self._effort).points()
            whole = lost > ceiling
            sure = ceiling if whole else math.ceil(lost) if choices.whole else lost + hair
            # Ties are found in another order each time, so the last ones are given again.
            stop = int(costs.searchsorted(sure, side="right"))
            while given < stop:
                batch = range(given, given := min(stop, 2 * given + 16))
                yield [(node.choices.point(picks(k)), costs[k]) for k in batch]
            given = int(costs.searchsorted(costs[stop - 1] - hair)) if stop else 0
            if whole and ceiling >= last:
                return
            count, widths = (count + count // 2 + 8, widths) if whole else (count, widths[1:])
            if not whole and widths and widths[0] > max(_LABELS / len(choices), 64 * stop):
                break
        raise GaveUp("too many partial points are near the optimum")
