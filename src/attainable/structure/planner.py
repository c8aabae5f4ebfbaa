"""The one choice of a method: of those in a question's table, the one with the least estimated work."""

import contextlib
import contextvars
import logging
import math
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..basics.errors import GaveUp, OverBudget
from . import progress
from .effort import WORK_PER_SECOND, Effort

LINEAR = 0.0  # the estimate of a method that takes about as long as reading its input
LAST_RESORT = math.inf  # that of one which runs only when all others have given up
_NEGLIGIBLE = WORK_PER_SECOND / 1000  # further estimates would cost more than they could save

Case = TypeVar("Case")
Answer = TypeVar("Answer")

_log = logging.getLogger("attainable")


@dataclass(frozen=True)
class Method(Generic[Case, Answer]):
    """``estimate`` gives the work on a case, cheaply, or None where the method does not apply.

    The planner pays that estimate out of the effort. If the work is ``open_ended``, the estimate is only a guess, and
    ``run`` charges the effort as it goes. ``run`` may raise ``GaveUp``, which hands the case to the next method.
    """

    name: str
    estimate: Callable[[Case], float | None]
    run: Callable[[Case, Effort], Answer]
    open_ended: bool = False


@dataclass(frozen=True)
class MethodTable(Generic[Case, Answer]):
    """The methods of one question. The first one whose work is negligible is taken without asking the later ones.

    ``str(case)`` tells the log what structure was found.
    """

    question: str
    methods: Sequence[Method[Case, Answer]]

    def answer(self, case: Case, effort: Effort) -> Answer:
        """Run the methods from the least work up until one answers, or raise the last one's ``GaveUp``.

        An open-ended method may do as much work as the next would, so a wrong guess at most doubles the time.
        """
        steering = _steering.get()
        steered = steering if steering and steering.question == self.question else None
        plan = self._plan(case, steered)
        refusal: GaveUp = OverBudget()
        while step := plan.pop():
            work, method = step
            share = effort
            if method.open_ended and not (steered and method.name == steered.force):
                if (budget := max(work, plan.next_work())) < effort.work:
                    share = effort.budgeted(budget)
            elif work < LAST_RESORT and not effort.spend(work):
                continue
            try:
                return self._run(method, case, share, steered)
            except GaveUp as error:
                _log.debug("%s: %s gave up: %s", self.question, method.name, error)
                refusal = type(error)(*error.args)  # without the traceback, which holds the method's arrays
                if isinstance(error, OverBudget) and share is not effort:
                    plan.retry(method)
        raise refusal

    def least_work(self, case: Case) -> float:
        """Return the estimate of the method that would run first."""
        return _Plan(case, list(self.methods)).next_work()

    def _plan(self, case: Case, steered: "Steering | None") -> "_Plan[Case, Answer]":
        methods = [method for method in self.methods if not steered or method.name not in steered.without]
        plan = _Plan(case, methods)
        if steered and not steered.inside:
            steered.applicable.update(method.name for method in methods if method.estimate(case) is not None)
            plan.put_first(steered.force)
        return plan

    def _run(self, method: Method[Case, Answer], case: Case, effort: Effort, steered: "Steering | None") -> Answer:
        _log.debug("%s: %s: trying %s", self.question, case, method.name)
        began = time.perf_counter()
        try:
            with progress.method(method.name), steered.running(method.name) if steered else contextlib.nullcontext():
                return method.run(case, effort)
        finally:
            _log.debug("%s: %s took %.1f ms", self.question, method.name, 1000 * (time.perf_counter() - began))


class _Plan(Generic[Case, Answer]):
    """The methods that apply, in the order in which to try them. Estimates are made only as they are needed."""

    def __init__(self, case: Case, methods: list[Method[Case, Answer]]) -> None:
        self._case, self._unasked = case, methods
        self._queue: list[tuple[float, Method[Case, Answer]]] = []

    def put_first(self, name: str | None) -> None:
        for method in self._unasked:
            if method.name == name and method.estimate(self._case) is not None:
                self._unasked.remove(method)
                self._queue.append((LINEAR, method))
                return

    def next_work(self) -> float:
        while self._unasked and not (self._queue and self._queue[0][0] <= _NEGLIGIBLE):
            method = self._unasked.pop(0)
            if (work := method.estimate(self._case)) is not None:
                self._queue.append((work, method))
                self._queue.sort(key=lambda step: step[0])
        return self._queue[0][0] if self._queue else LAST_RESORT

    def pop(self) -> tuple[float, Method[Case, Answer]] | None:
        self.next_work()
        return self._queue.pop(0) if self._queue else None

    def retry(self, method: Method[Case, Answer]) -> None:
        """Give a method that its budget stopped a turn without one, if the others give up too."""
        place = sum(work < LAST_RESORT for work, _ in self._queue)
        self._queue.insert(place, (LAST_RESORT, method))


@dataclass
class Steering:
    """What ``steering`` asks for, and the names of the methods that were ``applicable`` and that ``ran``."""

    question: str
    force: str | None
    without: Collection[str]
    applicable: set[str] = field(default_factory=set)
    ran: list[str] = field(default_factory=list)
    inside: bool = False

    @contextlib.contextmanager
    def running(self, name: str) -> Iterator[None]:
        """A method may ask its own question of a simpler case. That is planned as usual, or it might never end."""
        outer, self.inside = self.inside, True
        if not outer:
            self.ran.append(name)
        try:
            yield
        finally:
            self.inside = outer


_steering: contextvars.ContextVar[Steering | None] = contextvars.ContextVar("steering", default=None)


@contextlib.contextmanager
def steering(question: str, force: str | None = None, without: Collection[str] = ()) -> Iterator[Steering]:
    """For tests and benchmarks: run one method first wherever it applies, with no budget, or leave some out."""
    token = _steering.set(steered := Steering(question, force, without))
    try:
        yield steered
    finally:
        _steering.reset(token)
