"""What every method of enumeration offers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..basics import limits
from ..basics.integers import Array, dtype_for, magnitude, pack
from ..structure.normal_form import Reduction
from ..structure.system import System
from .sampling.random_integers import below


@dataclass(frozen=True)
class Frame:
    """How listed points reach the caller: through the affine map ``restore``, into ``width`` columns.

    No value that comes out is larger in size than ``largest``. A ``compact`` frame gives its ``narrow`` type.
    """

    restore: Callable[[Array], Array]
    width: int
    largest: int
    compact: bool = False

    @classmethod
    def of(cls, reduction: Reduction, width: int, compact: bool = False) -> "Frame":
        largest = magnitude(reduction.offset, reduction.restore(reduction.system.upper))
        return cls(lambda points: reduction.restore(points)[..., :width], width, largest, compact)

    @classmethod
    def plain(cls, system: System) -> "Frame":
        """Return the frame that leaves the points of a reduced system as they are."""
        return cls(lambda points: points, len(system), magnitude(system.upper))

    def after(self, function: Callable[[Array], Array]) -> "Frame":
        """Return the frame for points that an affine map takes to this frame's."""
        return replace(self, restore=lambda points: self.restore(function(points)))

    @property
    def dtype(self) -> Any:
        return self.narrow if self.compact else dtype_for(self.largest)

    @property
    def narrow(self) -> Any:
        """The smallest type that holds every value. A sum that ends within it may wrap around on the way."""
        return object if dtype_for(self.largest) is object else np.min_scalar_type(-self.largest - 1)

    @property
    def most_rows(self) -> int:
        return max(1, limits.BLOCK_CELLS // max(1, self.width))


class Space:
    """The points of a reduced system, numbered from 0 in some order."""

    @cached_property
    def count(self) -> int:
        raise NotImplementedError

    def unrank(self, ranks: Array) -> Array:
        """Return the points with these numbers, one in each row."""
        raise NotImplementedError

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Return independent, exactly uniform points."""
        return self.unrank(below(self.count, size, rng))

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        """Yield the points from ``first`` on, or all of them, in new arrays of at most ``size`` rows."""
        raise NotImplementedError


class RankedSpace(Space):
    """A space that is numbered in lexicographic order."""

    def rank(self, point: Array) -> int:
        raise NotImplementedError

    def point(self, index: int) -> Array | None:
        """Return the point of this rank, if there are so many."""
        return self.unrank(pack([index]))[0] if index < self.count else None


class Image(Space):
    """Another space, seen through a one-to-one affine map."""

    def __init__(self, space: Space, function: Callable[[Array], Array]) -> None:
        self._space, self._function = space, function

    @cached_property
    def count(self) -> int:
        return self._space.count

    def unrank(self, ranks: Array) -> Array:
        return self._function(self._space.unrank(ranks))

    def blocks(self, frame: Frame, size: int, first: Array | None) -> Iterator[Array]:
        return self._space.blocks(frame.after(self._function), size, None)
