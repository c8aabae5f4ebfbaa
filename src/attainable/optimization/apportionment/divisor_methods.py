"""The divisor methods: each further seat goes to the item with the least ``signpost(seats) / share``.

That is a convex cost on one sum. Floats only narrow each item's window, with a margin far above their errors, and the
convex method decides the seats that are left, in integers.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics.integers import Array, exact_sum, pack
from ...structure.effort import Effort
from ...structure.forest import as_plain_forest
from ...structure.rows import Rows
from ...structure.system import System
from ..convex.decomposition import solve_nested
from .shares import MARGIN, Shares

_ROUNDS = 100
_PIECE = 2**14  # items whose arrays stay in the processor's cache


@dataclass(frozen=True)
class DivisorMethod:
    """A quota is rounded up from ``v`` past a signpost, whose ``power`` is given as a ``ratio`` of integers."""

    ratio: Callable[[Any], tuple[Any, Any]]
    power: int = 1

    def __call__(self, total: int, shares: Shares, lower: Array, upper: Array) -> Array:
        if shares.guide is not None and total < 2**52:
            lower, upper = self._windows(total, shares.guide, lower, upper)
        seats, loose, need = lower.copy(), np.flatnonzero(lower < upper), total - exact_sum(lower)
        if need:
            lower, upper, weights = lower[loose], upper[loose], shares.whole(loose)
            if (upper - lower == 1).all() and (lower == lower[0]).all() and (weights == weights[0]).all():
                seats[loose[:need]] += 1  # equal items tie, and there may be very many of them
                return seats
            left = need + exact_sum(lower)
            forest = as_plain_forest(System(lower, upper, Rows.of([(dict.fromkeys(range(len(loose)), 1), left, left)])))
            assert forest
            seats[loose] = solve_nested(forest, self._priority(weights.tolist(), total), Effort())
        return seats

    def _priority(self, weights: list[int], total: int) -> Callable[[Array, Array], Array]:
        """Return integer keys in the order of the seats. Fractions with denominators up to d differ by 1 / d**2."""
        scale = (self.ratio(total)[1] * max(weights) ** self.power) ** 2

        @functools.cache
        def key(weight: int, seats: int) -> int:
            above, below = self.ratio(seats)
            return int(above * scale // (below * weight**self.power)) if above else -weight

        return lambda items, seats: pack(map(key, map(weights.__getitem__, items.tolist()), seats.tolist()))

    def _windows(self, total: int, shares: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Find two scales of the shares whose rounded quotas add up to just under and just over the total."""

        def rounded(scale: float) -> Iterator[Array]:
            for piece in (slice(start, start + _PIECE) for start in range(0, len(shares), _PIECE)):
                seats = np.floor(quotas := shares[piece] * scale)
                above, below = self.ratio(seats)
                seats += (quotas if self.power == 1 else quotas**self.power) * below > above
                yield np.minimum(np.maximum(seats, lower[piece], out=seats), upper[piece], out=seats)

        def window(scale: float, default: Array) -> Array:
            if not 0 < scale < math.inf:
                return default
            return np.concatenate(list(rounded(scale)), dtype=np.int64, casting="unsafe")

        spare, scale = len(shares) / 1000 + 2, max(total, 1) / float(shares.sum())
        under, over, stalled = (0.0, -math.inf), (math.inf, math.inf), 0
        for turn in range(_ROUNDS):
            given = sum(float(piece.sum()) for piece in rounded(scale))
            stalled = stalled + 1 if given in (under[1], over[1]) else 0  # as it does where many items tie
            under, over = (scale, given) if given <= total else under, (scale, given) if given >= total else over
            if over[1] - under[1] <= (len(shares) if stalled > 3 else 4 * spare) or over[0] <= under[0] * (1 + MARGIN):
                break
            aim = total + (spare if over[1] - total > total - under[1] else -spare) / 2
            if over[1] - under[1] == math.inf:
                growth = math.log((max(aim, 0) + 0.5) / (given + 0.5)) * 2 ** max(turn - 1, 0)
                if not 1e-40 < (scale := scale * math.exp(min(max(growth, -20), 20))) < 1e100:
                    break
            elif turn > 3 and turn % 2:
                scale = math.sqrt(under[0] * over[0])
            else:
                scale = under[0] + (over[0] - under[0]) * (aim - under[1]) / (over[1] - under[1])
        return window(under[0] * (1 - MARGIN), lower), window(over[0] * (1 + MARGIN), upper)


WEBSTER = DivisorMethod(lambda v: (2 * v + 1, 2))
JEFFERSON = DivisorMethod(lambda v: (v + 1, 1))
ADAMS = DivisorMethod(lambda v: (v, 1))
DEAN = DivisorMethod(lambda v: (2 * v * (v + 1), 2 * v + 1))
HUNTINGTON_HILL = DivisorMethod(lambda v: (v * (v + 1), 1), power=2)
