"""The public questions about points. Points are always in lexicographic order."""

import contextlib
import itertools
import struct
import traceback
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..basics import limits
from ..basics.display import number, printable
from ..basics.errors import InputError, LimitError, NoPoint
from ..basics.integers import Array, pack
from ..model import inputs
from ..model.problem import Problem, system_of
from ..structure import progress
from ..structure.effort import Effort
from ..structure.normal_form import reduce
from ..structure.system import System
from ..tightening.conflicts.explanation import explaining
from ..tightening.enclosure import finite_system
from ..tightening.methods import find_point
from ..tightening.propagation import propagate
from .listing.ranking import Ranking
from .listing.streaming import list_windows
from .membership import completed
from .methods import count_points, independent_spaces
from .sampling.random_integers import generator
from .space import Frame

_POINT_ROWS = 16384
_FEASIBILITY_SECONDS = 0.3


@progress.shown
def count(problem: Problem) -> int:
    """Return the number of feasible points, without listing them.

    Equal to ``sum(1 for _ in points(problem))``.

    >>> count(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    6
    """
    try:
        system = _finite(problem)
        with _within_limits(system, "count"):
            return printable(count_points(system))
    except NoPoint:
        return 0


def points(problem: Problem, *, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, ...]]:
    """Return an iterator over the feasible points whose ranks are in ``range(start, stop)``.

    It is lazy, meets no dead end, and starts at ``start`` without walking there.

    >>> list(points(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), start=4))
    [(5, 6, 4), (5, 7, 3)]
    """
    return itertools.chain.from_iterable(map(_tuples, listed(problem, _POINT_ROWS, start, stop, compact=True)))


def blocks(problem: Problem, *, size: int = 65536, start: int = 0, stop: int | None = None) -> Iterator[Array]:
    """Return an iterator over the same points as ``points``, in new int64 arrays of at most ``size`` rows.

    >>> [block.tolist() for block in blocks(Problem(2, upper=[2, 2]), size=2)]
    [[[0, 2], [1, 1]], [[2, 0]]]
    """
    return map(_int64, listed(problem, inputs.natural(size, "size", 1), start, stop))


@progress.shown
def rank(problem: Problem, point: Any) -> int:
    """Return how many feasible points come before this one, which is a sequence or a mapping by name.

    Equal to ``list(points(problem)).index(point)``. A point that is not feasible is an ``InputError``.

    >>> rank(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), (5, 6, 4))
    4
    """
    with explaining(problem):
        system = _finite(problem)
        try:
            values = completed(problem, point)
        except InputError:
            _require_point(system)
            raise
        with _within_limits(system, "rank"):
            return printable(Ranking(reduce(system)).rank(values))


@progress.shown
def unrank(problem: Problem, index: int) -> tuple[int, ...]:
    """Return the feasible point that has ``index`` points before it.

    Equal to ``list(points(problem))[index]``, for an index of 0 or more.

    >>> unrank(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 4)
    (5, 6, 4)
    """
    index = inputs.natural(index, "index")
    with explaining(problem):
        system = _finite(problem)
        with _within_limits(system, "rank"):
            ranking = Ranking(reduce(system))
            if (point := ranking.point(index)) is None:
                raise InputError(f"index must be below {number(ranking.count)}, the count, not {number(index)}")
            return tuple(point[: len(problem)].tolist())


@progress.shown
def sample(problem: Problem, size: int, *, rng: Any = None) -> Array:
    """Return ``size`` independent, exactly uniform feasible points, one in each row.

    ``rng`` is a seed or a numpy Generator. The array is int64, or holds Python integers if a value is larger.

    >>> sample(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 4, rng=0).sum(axis=1).tolist()
    [15, 15, 15, 15]
    """
    size, rng = inputs.natural(size, "size"), generator(rng)
    if size * max(1, len(system_of(problem))) > limits.SAMPLE_CELLS:
        raise LimitError(f"the sample has more than {limits.SAMPLE_CELLS:,} values; draw it in several calls")
    with explaining(problem):
        system = _finite(problem)
        if not size:
            _require_point(system)
            return np.empty((0, len(problem)), dtype=np.int64)
        reduction = reduce(system)
        drawn = np.empty((len(reduction.system), size), dtype=reduction.system.upper.dtype)
        with _within_limits(system, "sample"):
            for variables, space in independent_spaces(reduction.system):
                drawn[variables] = space.draw(size, rng).T
    return np.ascontiguousarray(pack(reduction.restore(drawn.T)[:, : len(problem)]))


def listed(problem: Problem, size: int, start: Any, stop: Any, compact: bool = False) -> Iterator[Array]:
    """Return blocks in a type that holds their values. Any refusal comes before the first is asked for."""
    start = inputs.natural(start, "start")
    wanted = None if stop is None else inputs.natural(stop, "stop") - start
    try:
        system = _finite(problem)
        if wanted is not None and wanted <= 0:
            return iter(())
        reduction = reduce(system)
        ranking = Ranking(reduction)
        first, skipped = None, 0
        if start:
            try:
                if (first := ranking.point(start)) is None:
                    return iter(())
            except LimitError as error:
                if start > limits.SKIPPED_POINTS:
                    raise LimitError(
                        f"cannot start at rank {number(start)}: {error}; "
                        f"start at {limits.SKIPPED_POINTS:,} or below, or fix some variables to split the work"
                    ) from None
                skipped = start
    except NoPoint:
        return iter(())
    frame = Frame.of(reduction, len(problem), compact)
    size = min(size, frame.most_rows, size if wanted is None else wanted)
    rows = min(max(size, skipped), frame.most_rows)
    if ranking.ordered:
        stream = ranking.ordered.blocks(frame, rows, None if first is None else reduction.reduce(first))
    else:
        stream = list_windows(system, len(problem), rows, first)
    return stream if wanted is None and not skipped else _sliced(stream, size, skipped, wanted)


def _sliced(stream: Iterator[Array], size: int, skipped: int, wanted: int | None) -> Iterator[Array]:
    for block in stream:
        block, skipped = block[skipped:][:wanted], max(0, skipped - len(block))
        yield from (block[top : top + size] for top in range(0, len(block), size))
        if wanted is not None and not (wanted := wanted - len(block)):
            return


def _finite(problem: Problem) -> System:
    system = finite_system(problem, Effort())
    return system if system.is_one_sum else propagate(system)


def _require_point(system: System) -> None:
    with contextlib.suppress(LimitError):
        find_point(system, Effort(_FEASIBILITY_SECONDS))


@contextlib.contextmanager
def _within_limits(system: System, verb: str) -> Iterator[None]:
    """Say what to do past a limit, unless a short search shows that there is no point at all."""
    try:
        yield
    except LimitError as error:
        traceback.clear_frames(error.__traceback__)  # or the error would keep an unfinished graph alive
        _require_point(system)
        raise LimitError(
            f"cannot {verb} the points: {error}; narrow the bounds or use larger steps, "
            "or list them from the start with points or blocks"
        ) from None


def _tuples(block: Array) -> Iterator[tuple[int, ...]]:
    if block.dtype == object or not block.size:
        return map(tuple, block.tolist())
    if block.itemsize == 1 and len(block) > block.shape[1] and block.min() >= 0:
        return zip(*(column.tobytes() for column in block.T), strict=True)  # Python iterates nothing faster than bytes
    return struct.iter_unpack(f"{block.shape[1]}{block.dtype.char}", block.data)


def _int64(block: Array) -> Array:
    block = pack(block)
    if block.dtype == object:
        raise LimitError("a value does not fit in the int64 of a block; use points, which gives Python integers")
    return block
