"""The public question of the best points."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ...basics.errors import GaveUp, OutOfTime, UnboundedError
from ...basics.integers import Array
from ...model import inputs
from ...model.hints import Number
from ...model.problem import Problem
from ...model.results import Solution
from ...structure import progress
from ...structure.effort import Effort
from ...structure.planner import LAST_RESORT, LINEAR, Method, MethodTable
from ..optimizer import Optimizer
from ..questions import Objective
from ..routes import Optimum
from .label_ranking import LabelRanking
from .lawler import Partition

_LABELS = "label setting"


def best(
    problem: Problem,
    objective: Objective,
    *,
    limit: int | None = None,
    within: Number | None = None,
    maximize: bool = False,
    time_limit: float | None = None,
) -> Iterator[Solution]:
    """Yield the feasible points from the best one on: at most ``limit``, and only those ``within`` the optimum.

    Their values equal ``sorted(map(objective, points(problem)))``, and each is found when it is asked for. If time ends
    first, the last solution has the status ``"feasible"``, or there is a ``LimitError`` where no further one is known.

    >>> plans = best(Problem(10, upper=[4, 6, 8]), Linear([3, 1, 2]), within=1, maximize=True)
    >>> sorted((plan.value, plan.x) for plan in plans)
    [(23, (3, 0, 7)), (23, (4, 1, 5)), (24, (4, 0, 6))]
    """
    effort, limit = Effort(time_limit), None if limit is None else inputs.natural(limit, "limit")
    sign = -1 if maximize else 1
    try:
        optimizer = Optimizer(problem, objective, sign, effort, within=float("inf") if within is None else within)
    except UnboundedError as error:
        if within is None:
            error.add_note("Where the cost limits the variables, passing within= is enough.")
        raise
    return map(optimizer.solution, itertools.islice(_Ranking(optimizer, effort), limit and min(limit, 2**62)))


class _Ranking:
    """The points given so far, and the searches that go on from there."""

    def __init__(self, optimizer: Optimizer, effort: Effort) -> None:
        self._optimizer, self._effort = optimizer, effort
        self._given: set[Any] = set()
        self._batches: Iterator[list[Array]] | None = None

    def __str__(self) -> str:
        return f"{len(self._given):,} points given"

    def __iter__(self) -> Iterator[Optimum]:
        while batch := self.best():
            for found in batch:
                if (key := self._key(found.point)) not in self._given and found.cost <= self._ceiling:
                    self._given.add(key)
                    yield found
                if not found.proved:
                    return

    @progress.shown
    def best(self) -> list[Optimum]:
        if not self._given:
            return [self._first]
        progress.status(self.__str__)
        try:
            return NEXT_POINTS.answer(self, self._effort)
        except OutOfTime:
            raise OutOfTime(f"time ran out after the {len(self._given):,} best points; raise time_limit") from None

    def _key(self, point: Array) -> Any:
        return tuple(point[: len(self._optimizer.box[0])].tolist())

    @cached_property
    def _first(self) -> Optimum:
        return self._optimizer.first(self._effort)

    @cached_property
    def _ceiling(self) -> Any:
        return self._optimizer.ceiling(self._first)

    @cached_property
    def _labels(self) -> LabelRanking | None:
        if not (costed := self._optimizer.costed(self._effort)):
            return None
        ranking = LabelRanking(costed, self._first.point, self._ceiling - self._first.cost, self._effort)
        self._batches = ranking.batches() if ranking.applies else None
        return ranking

    def label_work(self) -> float | None:
        return LINEAR if self._labels and self._batches else None

    def by_labels(self, effort: Effort) -> list[Optimum]:
        try:
            for points in self._batches or ():
                effort.check()
                if new := [point for point in points if self._key(point) not in self._given]:
                    return sorted((self._optimizer.optimum_at(p, _LABELS) for p in new), key=lambda found: found.cost)
        except GaveUp:
            self._batches = None
            raise
        return []

    @cached_property
    def _partition(self) -> Iterator[Optimum]:
        root = self._labels.root if self._labels else None
        return Partition(self._optimizer, self._first, root, self._effort).points(self._ceiling)

    def by_partition(self, effort: Effort) -> list[Optimum]:
        for found in self._partition:
            if self._key(found.point) not in self._given and found.cost <= self._ceiling:
                return [found]
            if not found.proved:
                raise OutOfTime
        return []


NEXT_POINTS: MethodTable[_Ranking, list[Optimum]] = MethodTable(
    "the next best points",
    [
        Method(_LABELS, _Ranking.label_work, _Ranking.by_labels),
        Method("Lawler's partition", lambda ranking: LAST_RESORT, _Ranking.by_partition),
    ],
)
