"""The public questions about the points of any model.

A point is a tuple of values that the named variables take in some solution. Solutions that differ only in other
variables are one point. Assumptions hold, and the objective is ignored unless ``within`` is given.
"""

import contextlib
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from ...backend.options import read_options
from ...backend.ortools_types import CpModel, Parameters, Variables
from ...backend.solution_stream import SolutionStream
from ...basics import limits
from ...basics.display import printable
from ...basics.errors import GaveUp, LimitError, NoPoint, OutOfTime
from ...basics.integers import Array, pack
from ...enumeration.counting.methods import count_points
from ...enumeration.methods import timely, unordered_blocks
from ...enumeration.questions import as_int64, as_tuples, watched
from ...enumeration.sampling.estimates import Estimate, exactly
from ...enumeration.sampling.methods import estimated_points, uniform_points
from ...enumeration.sampling.questions import checked_size
from ...enumeration.sampling.random_integers import generator
from ...enumeration.space import Frame, Space
from ...model import inputs
from ...model.hints import Integer, Number, Seed
from ...structure import progress
from ...structure.effort import Effort
from ..infeasibility import explaining_model
from ..near_optimum import restricted
from ..selection import select
from ..validity import read_valid
from .methods import Question
from .named_points import NamedPoints

_POINT_ROWS = 16384
_LISTING_SHARE = 0.2  # a listing hands out CP-SAT's points meanwhile, so a diagram must not hold it up much
_FILTER_BITS = 22


class _Asked:
    """The checked arguments of a question."""

    def __init__(
        self,
        model: CpModel,
        variables: Variables | None,
        within: Number | None,
        time_limit: float | None,
        workers: int | None,
        parameters: Parameters | None,
    ) -> None:
        self.effort, self._options = read_options(time_limit, workers, parameters)
        self.model, self.data, self._within = model, read_valid(model).assumed(), within
        self.expressions = select(variables, self.data).expressions

    def points(self) -> NamedPoints:
        """Raises ``NoPoint``, and ``LimitError`` unless the solutions near the optimum are known exactly."""
        near = restricted(self.model, self.data, self._within, self.effort, self._options)
        if not near.proved:
            self.effort.check()
            raise GaveUp("the objective cannot be stated exactly enough in 64 bits; round its weights")
        return NamedPoints(near.model, near.data, self.expressions, self.effort, self._options)

    def too_long(self, stream: SolutionStream) -> bool:
        return len(stream) > limits.LISTED_SOLUTIONS and self.effort.left == math.inf


@contextlib.contextmanager
def _refusing(verb: str) -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        raise LimitError(f"cannot {verb} the points in time; raise time_limit, or name fewer variables") from None
    except GaveUp as error:
        raise LimitError(f"cannot {verb} the points: {error}") from None


def _settle(question: Question[int] | Question[Array], effort: Effort) -> None:
    try:
        deque(question.turns(effort), maxlen=0)
    except GaveUp:
        if question.stream is None:
            raise
        raise GaveUp(
            f"CP-SAT found more than {len(question.stream) - 1:,}, and {question.points.why_no_rows}; "
            "name fewer variables, or give a time_limit to let it go on"
        ) from None


def counted(points: NamedPoints, effort: Effort, too_long: Callable[[SolutionStream], bool]) -> int:
    """Raises ``NoPoint``, ``GaveUp`` and ``OutOfTime``."""
    question = Question(points, count_points, lambda space, _: space.count, too_long=too_long)
    _settle(question, effort)
    return printable(len(points.stream) if question.answer is None else question.answer)


@progress.shown
def count(
    model: CpModel,
    variables: Variables | None = None,
    *,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> int:
    """Return the number of distinct values that ``variables``, by default all, take in a ``CpModel``'s solutions.

    Equal to ``sum(1 for _ in points(model, variables))``. Past a limit of size, or of time, it raises ``LimitError``.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y, cap = (model.new_int_var(0, 3, name) for name in ("x", "y", "cap"))
    >>> _ = model.add(x + y <= cap)
    >>> cpsat.count(model), cpsat.count(model, [x, y])
    (20, 10)
    """
    asked = _Asked(model, variables, within, time_limit, workers, parameters)
    try:
        with _refusing("count"):
            return counted(asked.points(), asked.effort, asked.too_long)
    except NoPoint:
        return 0


@progress.shown
def estimate(
    model: CpModel, variables: Variables, error: float, rng: Seed, within: Number | None, time_limit: float | None
) -> Estimate:
    """For the command ``count``: an estimate where the rows have one point for each point, and otherwise the count."""
    asked = _Asked(model, variables, within, time_limit, None, None)
    try:
        with _refusing("count"):
            points, effort = asked.points(), asked.effort
            with contextlib.suppress(GaveUp):
                if not points.why_no_rows and (rows := points.lowered(effort)) and points.is_determined:
                    return estimated_points(rows, error, generator(rng), effort)
            return exactly(counted(points, effort, asked.too_long))
    except NoPoint:
        return exactly(0)


@progress.shown
def points(
    model: CpModel,
    variables: Variables | None = None,
    *,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Iterator[tuple[int, ...]]:
    """Return a lazy iterator over the distinct values of ``variables`` in a ``CpModel``'s solutions, in any order.

    It raises ``LimitError`` if ``time_limit`` seconds from this call pass before the last point.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 99, "x"), model.new_int_var(0, 99, "y")
    >>> _ = model.add_multiplication_equality(6, [x, y])
    >>> sorted(cpsat.points(model, [x + y]))
    [(5,), (7,)]
    """
    asked = _Asked(model, variables, within, time_limit, workers, parameters)
    return itertools.chain.from_iterable(
        as_tuples(np.ascontiguousarray(block)) for block in _listed(asked, _POINT_ROWS)
    )


@progress.shown
def blocks(
    model: CpModel,
    variables: Variables | None = None,
    *,
    size: Integer = 65536,
    within: Number | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Iterator[Array]:
    """Return an iterator over the same points as ``points``, in new int64 arrays of at most ``size`` rows.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> _ = model.add_all_different(model.new_int_var(1, 8, "") for _ in range(8))
    >>> sum(len(block) for block in cpsat.blocks(model))
    40320
    """
    size = inputs.natural(size, "size", 1)
    return map(as_int64, _listed(_Asked(model, variables, within, time_limit, workers, parameters), size))


def _listed(asked: _Asked, size: int) -> Iterator[Array]:
    try:
        with _refusing("list"):
            points = asked.points()
    except NoPoint:
        return iter(())
    points.detach()

    def by_space(space: Space, frame: Frame) -> Iterator[Array]:
        return timely(space.blocks(frame, min(size, frame.most_rows), None), asked.effort)

    question = Question(
        points, lambda rows, effort: unordered_blocks(rows, points.width, size, effort), by_space, _LISTING_SHARE
    )

    def stream() -> Iterator[Array]:
        with contextlib.suppress(NoPoint), _refusing("list"):
            for block in _without_repeats(question, asked.effort):
                for start in range(0, len(block), size):
                    yield points.restore(block[start : start + size])

    return watched(stream())


def _without_repeats(question: Question[Iterator[Array]], effort: Effort) -> Iterator[Array]:
    """Yield CP-SAT's points while it has the turn, and then a diagram's points but for those."""
    given: list[Array] = []
    for block in question.turns(effort):
        if len(block) and not question.points.why_no_rows:
            given.append(block)
        yield block.astype(np.int64)
    if question.answer is not None:
        yield from (
            map(_leaving_out(np.concatenate(given, dtype=np.int64)), question.answer) if given else question.answer
        )


def _leaving_out(points: Array) -> Callable[[Array], Array]:
    """Return what takes these points out of a block. A hash proposes them, and their values decide."""
    noise = np.random.default_rng(0).integers(2**64, size=points.shape[1], dtype=np.uint64)

    def hashed(block: Array) -> Array:
        return np.asarray(block.view(np.uint64) @ noise >> np.uint64(64 - _FILTER_BITS))

    known, suspect = set(map(bytes, points)), np.zeros(2**_FILTER_BITS, dtype=bool)
    suspect[hashed(points)] = True

    def without(block: Array) -> Array:
        block = np.ascontiguousarray(block, dtype=np.int64)
        repeats = [row for row in np.flatnonzero(suspect[hashed(block)]).tolist() if block[row].tobytes() in known]
        return np.delete(block, repeats, axis=0) if repeats else block

    return without


@progress.shown
def sample(
    model: CpModel,
    size: Integer,
    variables: Variables | None = None,
    *,
    within: Number | None = None,
    rng: Seed = None,
    time_limit: float | None = None,
    workers: int | None = None,
    parameters: Parameters | None = None,
) -> Array:
    """Return ``size`` independent points, one in each row, uniform over those that ``points`` lists.

    ``rng`` is a seed or a numpy Generator. Where uniform points cannot be had, it raises ``LimitError``.

    >>> from ortools.sat.python import cp_model
    >>> from attainable import cpsat
    >>> model = cp_model.CpModel()
    >>> _ = model.add_all_different(model.new_int_var(1, 4, "") for _ in range(4))
    >>> cpsat.sample(model, 3, rng=0).sum(axis=1).tolist()
    [10, 10, 10]
    """
    asked, random = _Asked(model, variables, within, time_limit, workers, parameters), generator(rng)
    size = checked_size(size, len(asked.expressions))
    with explaining_model(model, asked.data, asked.effort), _refusing("sample"):
        points = asked.points()
        question = Question(
            points,
            lambda rows, effort: uniform_points(rows, max(size, 1), random, effort)[:, : points.width],
            lambda space, frame: frame.restore(space.draw(max(size, 1), random)),
            too_long=asked.too_long,
        )
        _settle(question, asked.effort)
        if (drawn := question.answer) is None:
            if not len(listed := points.stream.seen()):
                raise NoPoint
            drawn = listed[random.integers(len(listed), size=size)]
    return np.ascontiguousarray(pack(points.restore(pack(drawn[:size]))))
