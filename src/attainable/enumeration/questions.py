"""The public questions about points. Points are always in lexicographic order."""

import itertools
import struct
from collections.abc import Iterator

from ..basics import limits
from ..basics.display import number, printable
from ..basics.errors import GaveUp, InputError, LimitError, NoPoint
from ..basics.integers import Array, pack
from ..model import inputs
from ..model.hints import Each, Integer, Number, Point
from ..model.problem import Problem, terms_of
from ..structure import progress
from ..structure.effort import Effort
from ..tightening.conflicts.explanation import explaining
from .counting.methods import count_points
from .listing.methods import Lexicographic
from .refusals import NARROW, reason, require_point, searchable, within_limits

_POINT_ROWS = 16384
_LIST = f"{NARROW}, or list them from the start with points or blocks"


@progress.shown
def count(problem: Problem, *, time_limit: float | None = None) -> int:
    """Return the number of feasible points, without listing them.

    Equal to ``sum(1 for _ in points(problem))``. Past a limit of size, or of time, it raises ``LimitError``.

    >>> count(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    6
    """
    effort = Effort(time_limit)
    try:
        system = searchable(problem, effort)
        with within_limits(system, "count the points", effort, f"{NARROW}, or use estimate"):
            return printable(count_points(system, effort))
    except NoPoint:
        return 0


@progress.shown
def points(problem: Problem, *, start: Integer = 0, stop: Integer | None = None) -> Iterator[Point]:
    """Return an iterator over the feasible points whose ranks are in ``range(start, stop)``.

    It is lazy, meets no dead end, and starts at ``start`` without walking there.

    >>> list(points(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), start=4))
    [(5, 6, 4), (5, 7, 3)]
    """
    stream = listed(problem, _POINT_ROWS, start, stop, effort=Effort(), compact=True)
    terms = terms_of(problem)
    return itertools.chain.from_iterable(map(as_tuples if terms.whole else terms.tuples, watched(stream)))


@progress.shown
def blocks(
    problem: Problem, *, size: Integer = 65536, start: Integer = 0, stop: Integer | None = None
) -> Iterator[Array]:
    """Return an iterator over the same points as ``points``, in new arrays of at most ``size`` rows.

    They are int64, or float64 if a step is fractional.

    >>> [block.tolist() for block in blocks(Problem(2, upper=[2, 2]), size=2)]
    [[[0, 2], [1, 1]], [[2, 0]]]
    """
    stream = listed(problem, inputs.natural(size, "size", 1), start, stop, effort=Effort())
    terms = terms_of(problem)
    return map(as_int64 if terms.whole else terms.block, watched(stream))


@progress.shown
def rank(problem: Problem, point: Each[Number]) -> int:
    """Return how many feasible points come before this one, which is a sequence or a mapping by label.

    Equal to ``list(points(problem)).index(point)``. A point that is not feasible is an ``InputError``.

    >>> rank(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), (5, 6, 4))
    4
    """
    terms, effort = terms_of(problem), Effort()
    with explaining(problem):
        system = searchable(problem, effort)
        try:
            values = terms.feasible(point)
        except InputError:
            require_point(system, effort)
            raise
        with within_limits(system, "rank the points", effort, _LIST):
            return printable(Lexicographic(system, terms, effort).rank(values, effort))


@progress.shown
def unrank(problem: Problem, index: Integer) -> Point:
    """Return the feasible point that has ``index`` points before it.

    Equal to ``list(points(problem))[index]``, for an index of 0 or more.

    >>> unrank(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 4)
    (5, 6, 4)
    """
    index = inputs.natural(index, "index")
    effort = Effort()
    with explaining(problem):
        system = searchable(problem, effort)
        with within_limits(system, "rank the points", effort, _LIST):
            if isinstance(point := Lexicographic(system, terms_of(problem), effort).point(index, effort), int):
                raise InputError(f"index must be below {number(point)}, the count, not {number(index)}")
            return terms_of(problem).point(point)


def listed(
    problem: Problem, size: int, start: Integer, stop: Integer | None, *, effort: Effort, compact: bool = False
) -> Iterator[Array]:
    """Return blocks in an integer type that holds them. Only ``OutOfTime`` can come after the first is asked for."""
    start = inputs.natural(start, "start")
    wanted = None if stop is None else inputs.natural(stop, "stop") - start
    try:
        system = searchable(problem, effort)
        if wanted is not None and wanted <= 0:
            return iter(())
        ordered = Lexicographic(system, terms_of(problem), effort)
        try:
            first = ordered.point(start, effort) if start else None
        except GaveUp as error:
            raise LimitError(
                f"cannot start at rank {number(start)}: {reason(error)}; "
                f"start at {limits.SKIPPED_POINTS:,} or below, or fix some variables to split the work"
            ) from None
        if isinstance(first, int):
            return iter(())
        frame = ordered.frame(compact)
        stream = ordered.blocks(frame, min(size, wanted or size), first, effort)
    except NoPoint:
        return iter(())
    return stream if wanted is None else _first_rows(stream, wanted)


def _first_rows(stream: Iterator[Array], wanted: int) -> Iterator[Array]:
    for block in stream:
        yield block[:wanted]
        if (wanted := wanted - len(block)) <= 0:
            return


def watched(stream: Iterator[Array]) -> Iterator[Array]:
    """Show progress while the caller waits for a block. The time between blocks is the caller's own."""
    done = 0

    @progress.shown
    def listing() -> Array | None:
        progress.status(lambda: f"{done:,} points listed")
        return next(stream, None)

    while (block := listing()) is not None:
        done += len(block)
        yield block


def as_tuples(block: Array) -> Iterator[tuple[int, ...]]:
    if block.dtype == object or not block.size:
        return map(tuple, block.tolist())
    if block.itemsize == 1 and len(block) > block.shape[1] and block.min() >= 0:
        return zip(*(column.tobytes() for column in block.T), strict=True)  # Python iterates nothing faster than bytes
    return struct.iter_unpack(f"{block.shape[1]}{block.dtype.char}", block.data)


def as_int64(block: Array) -> Array:
    block = pack(block)
    if block.dtype == object:
        raise LimitError("a value does not fit in the int64 of a block; use points, which gives Python integers")
    return block
