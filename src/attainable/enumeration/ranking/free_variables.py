"""The points of variables that no row ties together."""

import bisect
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...basics import integer_sets
from ...basics.integer_sets import Domain
from ...basics.integers import Array, dtype_for, exact_product, magnitude, offsets, pack
from ...structure.system import System
from ..sampling.random_integers import below
from ..space import Frame, RankedSpace
from .plain_sum import OneSum


class Box(RankedSpace):
    """A reduced system without rows. A point's rank has the places of its values as digits."""

    def __init__(self, system: System) -> None:
        self._sizes: list[int] = system.sizes().tolist()
        self._gaps = {variable: _Numbering(system.domain(variable)) for variable in system.values}
        self._dtype = dtype_for(magnitude(system.upper))

    @cached_property
    def count(self) -> int:
        return exact_product(self._sizes)

    def unrank(self, ranks: Array) -> Array:
        places = np.empty((len(ranks), len(self._sizes)), dtype=self._dtype)
        ranks = ranks.astype(dtype_for(self.count))
        for variable, size in reversed(list(enumerate(self._sizes))):
            places[:, variable], ranks = ranks % size, ranks // size
        return self._values(places)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        if self._dtype is not object:
            return self._values(rng.integers(pack(self._sizes), size=(size, len(self._sizes))))
        return self._values(np.column_stack([below(limit, size, rng).astype(object) for limit in self._sizes]))

    def rank(self, point: Array) -> int:
        result = 0
        for size, place in zip(self._sizes, self._places(point), strict=True):
            result = result * size + place
        return result

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        widths = [size - 1 for size in self._sizes]
        places = OneSum(widths, 0, sum(widths))
        first = None if first is None else pack(self._places(first))
        if not self._gaps:
            return places.blocks(frame, size, first)
        listed = places.blocks(Frame(lambda points: points, len(widths), max(widths)), size, first)
        return (np.ascontiguousarray(frame.restore(self._values(block)), dtype=frame.dtype) for block in listed)

    def _values(self, places: Array) -> Array:
        places = places.astype(self._dtype, copy=False)
        for variable, numbering in self._gaps.items():
            places[:, variable] = numbering.values(places[:, variable])
        return places

    def _places(self, point: Array) -> list[int]:
        return [self._gaps[i].place(value) if i in self._gaps else value for i, value in enumerate(point.tolist())]


class _Numbering:
    """The values of a domain, numbered from 0."""

    def __init__(self, values: Domain) -> None:
        pieces = integer_sets.pieces(values)
        rows = [(piece.start, piece.step, piece.index(piece[-1]) + 1) for piece in pieces]
        self._firsts, self._steps, sizes = np.array(rows, dtype=dtype_for(pieces[-1].stop)).T
        self._starts = offsets(sizes)

    def values(self, places: Array) -> Array:
        piece = self._starts.searchsorted(places, "right") - 1
        return np.asarray(self._firsts[piece] + self._steps[piece] * (places - self._starts[piece]))

    def place(self, value: int) -> int:
        piece = bisect.bisect_right(self._firsts, value) - 1
        return int(self._starts.item(piece) + (value - self._firsts.item(piece)) // self._steps.item(piece))
