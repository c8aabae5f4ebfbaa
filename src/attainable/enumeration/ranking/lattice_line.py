"""The points of two variables that an equation ties together. They are evenly spaced, however wide the variables."""

from collections.abc import Iterator

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, ceil_div, pack
from ...structure.system import System
from ..space import Frame, RankedSpace
from .plain_sum import OneSum


def is_line(system: System) -> bool:
    rows = system.rows
    return len(system) == 2 and not system.values and bool(((rows.lower == rows.upper) & (rows.sizes == 2)).any())


class Line(RankedSpace):
    """A reduced system for which ``is_line`` holds. Raises ``NoPoint``."""

    def __init__(self, system: System) -> None:
        rows = system.rows
        equation = int(((rows.lower == rows.upper) & (rows.sizes == 2)).argmax())
        a, b, total = rows.terms(equation)[0], rows.terms(equation)[1], rows.lower.item(equation)
        x = total * pow(a, -1, abs(b)) % abs(b)
        origin, step = (x, (total - a * x) // b), (abs(b), -a if b > 0 else a)
        constraints = [({i: 1}, 0, system.upper.item(i)) for i in range(2)]
        constraints += [(rows.terms(r), rows.lower.item(r), rows.upper.item(r)) for r in range(len(rows))]
        first, last = 0, system.upper.item(0)
        for terms, least, most in constraints:
            start, slope = (sum(weight * vector[i] for i, weight in terms.items()) for vector in (origin, step))
            if slope:
                least, most = (least, most) if slope > 0 else (most, least)
                first, last = max(first, ceil_div(least - start, slope)), min(last, (most - start) // slope)
            elif not least <= start <= most:
                raise NoPoint
        if first > last:
            raise NoPoint
        self.count = last - first + 1
        self._origin = np.array([origin[i] + first * step[i] for i in range(2)], dtype=system.upper.dtype)
        self._step = np.array(step, dtype=system.upper.dtype)

    def unrank(self, ranks: Array) -> Array:
        return np.asarray(self._origin + ranks[:, None] * self._step)

    def rank(self, point: Array) -> int:
        return int((point.item(0) - self._origin.item(0)) // self._step.item(0))

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        along = frame.after(lambda ranks: self.unrank(ranks[:, 0]))
        start = None if first is None else pack([self.rank(first)])
        return OneSum([self.count - 1], 0, self.count - 1).blocks(along, size, start)
