"""The methods for the points of a model.

Neither the work of a decision diagram nor that of CP-SAT can be foreseen, so they take turns. CP-SAT is guessed to need
as much again as it has done, and a diagram some times the budget with which it last failed.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from ...backend.solution_stream import SolutionStream
from ...basics import limits
from ...basics.errors import GaveUp, OverBudget
from ...basics.integers import Array
from ...enumeration.space import Frame, Space
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import Method, MethodTable
from ...structure.system import System
from .named_points import NamedPoints
from .projected_diagram import projected_space

_FIRST_WORK, _VARIABLE_WORK = 600_000, 6000  # less would not see a diagram through its levels
_TURN_WORK = 300_000
_SWITCHES = {f"enforced {kind}" for kind in ("linear", "bool_or", "bool_and", "at_most_one", "exactly_one")}
_SWITCHES_WORK = 1_500_000
_GROWTH, _GROWTH_PAST_A_LIMIT = 3, 20

Answer = TypeVar("Answer")


@dataclass
class Question(Generic[Answer]):
    """How to answer ``by_rows``, from a system whose first variables determine the others, and ``by_space``.

    The diagrams get the ``share`` of CP-SAT's work. CP-SAT lists no more once its stream is ``too_long``.
    """

    points: NamedPoints
    by_rows: Callable[[System, Effort], Answer]
    by_space: Callable[[Space, Frame], Answer]
    share: float = 1.0
    too_long: Callable[[SolutionStream], bool] = lambda stream: False
    answer: Answer | None = None
    stream: SolutionStream | None = None
    is_listable: bool = True
    failed_with: float = 0.0

    def __str__(self) -> str:
        return str(self.points)

    def turns(self, effort: Effort) -> Iterator[Array]:
        """Yield the points that CP-SAT finds, until there is an ``answer`` or they are all."""
        try:
            while self.answer is None and not (self.stream is not None and self.stream.finished):
                if (block := MODEL_POINTS.answer(self, effort)) is not None:
                    yield block
        finally:
            if self.stream is not None:
                self.stream.close()

    def diagram_work(self, determined: bool) -> float | None:
        if self.points.why_no_rows or self.points.is_determined is not determined:
            return None
        return max(_FIRST_WORK + _VARIABLE_WORK * len(self.points.data), self.failed_with)

    def try_rows(self, effort: Effort) -> None:
        """Lowering may show that the columns do not determine the rest, which leaves the case to the next turn."""
        with self._attempt(effort):
            system = self.points.lowered(effort)
            if self.points.is_determined:
                self.answer = self.by_rows(system, effort)

    def try_projecting(self, effort: Effort) -> None:
        with self._attempt(effort):
            self.answer = self.by_space(*projected_space(self.points.lowered(effort), self.points.width, effort))

    @contextlib.contextmanager
    def _attempt(self, effort: Effort) -> Iterator[None]:
        budget = effort.work
        try:
            yield
        except GaveUp as error:
            self.failed_with = budget * (_GROWTH if isinstance(error, OverBudget) else _GROWTH_PAST_A_LIMIT)
            if budget == math.inf:
                self.points.why_no_rows = str(error)
            raise

    def listing_work(self) -> float | None:
        """A linear model loses nothing by lowering, and one with switches little, so their diagrams go first."""
        if not self.is_listable or (self.stream is not None and self.too_long(self.stream)):
            return None
        return self._head_start + self.share * (0 if self.stream is None else self.stream.work)

    @cached_property
    def _head_start(self) -> float:
        if kinds := set(self.points.data.others.values()):
            return _SWITCHES_WORK if kinds <= _SWITCHES else 0
        return self.share * limits.QUICK_WORK

    def take_turn(self, effort: Effort) -> Array:
        effort.check()
        self.is_listable = False
        self.stream = stream = self.points.stream
        self.is_listable = True
        progress.status(lambda: f"{len(stream):,} points found")
        return stream.advance(_TURN_WORK)


MODEL_POINTS = MethodTable[Question[Any], Array | None](
    "points of a model",
    [
        Method("rows", lambda case: case.diagram_work(True), Question.try_rows, open_ended=True),
        Method("projected diagram", lambda case: case.diagram_work(False), Question.try_projecting, open_ended=True),
        Method("CP-SAT", Question.listing_work, Question.take_turn, open_ended=True),
    ],
)
