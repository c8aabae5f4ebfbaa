"""How much time and work a question may take."""

import math
import numbers
import time
from typing import Any

from . import limits
from .errors import InputError, OutOfTime


class Effort:
    """A deadline, a budget of work for the polynomial methods, and whether CP-SAT may search."""

    def __init__(self, seconds: Any = None, *, work: float = math.inf, search: bool = True) -> None:
        if seconds is not None and (
            isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not float(seconds) >= 0
        ):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {seconds!r}")
        self._end = math.inf if seconds is None else time.monotonic() + float(seconds)
        self._work = work
        self.search = search

    def quick(self) -> "Effort":
        """Return an effort with this deadline, no search, and a budget that does not depend on the clock."""
        return Effort(self.left, work=limits.QUICK_WORK, search=False)

    def without_search(self) -> "Effort":
        return Effort(self.left, work=min(self._work, limits.QUICK_WORK), search=False)

    def within(self, seconds: float) -> "Effort":
        return Effort(min(self.left, seconds), work=self._work, search=self.search)

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self._end

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def spend(self, work: int) -> bool:
        """Take ``work`` (about 50 ns a unit) from the budget if that much is left."""
        if work > self._work:
            return False
        if self._work < math.inf:
            self._work -= work
        return True
