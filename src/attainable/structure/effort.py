"""How much time and work a question may take."""

import math
import numbers
import time
from collections.abc import Callable

from ..basics import limits
from ..basics.errors import InputError, OutOfTime, OverBudget
from . import progress

WORK_PER_SECOND = 20_000_000  # a unit of work is about one step of a Python loop, or fifty additions in numpy
ADDITION = 1 / 50  # the work of one addition in numpy
_LATE_SECONDS = 0.2


class Effort:
    """A deadline, a budget of work, and whether CP-SAT may search.

    Work is counted from the input, so what a budget allows is the same on every machine.
    """

    def __init__(self, seconds: float | None = None, *, work: float = math.inf, search: bool = True) -> None:
        if seconds is not None and (
            isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not float(seconds) >= 0
        ):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {seconds!r}")
        self._end = math.inf if seconds is None else time.monotonic() + float(seconds)
        self._payer: Effort | None = None
        self._watcher: Callable[[], None] | None = None
        self.work, self.spent = work, 0.0
        self.search = search

    def quick(self) -> "Effort":
        """Return an effort with this deadline, no search, and a fresh budget of about a second."""
        return Effort(self.left, work=limits.QUICK_WORK, search=False)

    def without_search(self) -> "Effort":
        return Effort(self.left, work=min(self.work, limits.QUICK_WORK), search=False)

    def within(self, seconds: float) -> "Effort":
        share = Effort(min(self.left, seconds), work=self.work, search=self.search)
        share._payer, share._watcher = self, self._watcher
        return share

    def budgeted(self, work: float) -> "Effort":
        """Return an effort that may spend so much of this one's budget."""
        share = Effort(self.left, work=min(self.work, work), search=self.search)
        share._payer, share._watcher = self, self._watcher
        return share

    def watched(self, watcher: Callable[[], None]) -> "Effort":
        """Return a share with no CP-SAT of its own. It calls ``watcher`` at each charge, to tend a search beside it."""
        share = self.budgeted(self.work)
        share._watcher, share.search = watcher, False
        return share

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def expired(self) -> bool:
        """Whether time is up. Every long loop asks, so this is also the beat of the progress line."""
        now = time.monotonic()
        progress.tick(now)
        return now >= self._end

    def check(self, unbroken: float = 0) -> None:
        """Raise ``OutOfTime`` if time is up, or if so much work that cannot be stopped would end well after it."""
        if self.expired or (unbroken and unbroken > (self.left + _LATE_SECONDS) * WORK_PER_SECOND):
            raise OutOfTime

    def spend(self, work: float) -> bool:
        """Take ``work`` from the budget if that much is left."""
        if work > self.work:
            return False
        self.spent += work
        if self.work < math.inf:
            self.work -= work
        return self._payer is None or self._payer.spend(work)

    def charge(self, work: float) -> None:
        """Pay for the next step, or raise ``OutOfTime`` or ``OverBudget``."""
        self.check()
        if not self.spend(work):
            raise OverBudget
        if self._watcher:
            self._watcher()
