"""How far a long call is: one line on a terminal or in a notebook, or records of the logger ``attainable.progress``."""

import contextlib
import contextvars
import functools
import logging
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from typing import ParamSpec, TypeVar

from ..basics.display import one_line

_QUIET_SECONDS = 1.5
_DRAWN_SECONDS = 0.2
_LOGGED_SECONDS = 2.0

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_log = logging.getLogger("attainable.progress")


class _Call:
    def __init__(self, name: str) -> None:
        self.name, self.method = name, ""
        self.status: Callable[[], str] = str
        self.began = time.monotonic()
        self.due = self.began + _QUIET_SECONDS
        self._width = 0

    def show(self, now: float) -> None:
        self.due = now + _LOGGED_SECONDS
        if _log.isEnabledFor(logging.INFO):
            _log.info("%s", self._line(now))
        elif _is_watched():
            self.due = now + _DRAWN_SECONDS
            self._draw(self._line(now)[: shutil.get_terminal_size((120, 24)).columns - 1])

    def erase(self) -> None:
        if self._width:
            self._draw("", "\r")

    def _line(self, now: float) -> str:
        details = filter(None, [f"{now - self.began:.0f} s", self.status(), self.method])
        return one_line(f"{self.name}: {', '.join(details)}")

    def _draw(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self._width), end=end, file=sys.stderr, flush=True)
        self._width = len(line)


_current: contextvars.ContextVar[_Call | None] = contextvars.ContextVar("call", default=None)


def shown(question: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a public function report its progress. One that another has called adds to the caller's line."""

    @functools.wraps(question)
    def reporting(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if _current.get():
            return question(*args, **kwargs)
        token = _current.set(call := _Call(question.__name__))
        try:
            return question(*args, **kwargs)
        finally:
            _current.reset(token)
            call.erase()

    return reporting


def status(describe: Callable[[], str]) -> None:
    """Say how far the work is. ``describe`` is asked each time that the line is shown, so it can read live figures."""
    if call := _current.get():
        call.status = describe


@contextlib.contextmanager
def method(name: str) -> Iterator[None]:
    """Name the method at work. Its own status ends with it."""
    if not (call := _current.get()):
        yield
        return
    before, call.method = (call.method, call.status), name
    try:
        yield
    finally:
        call.method, call.status = before


def tick(now: float) -> None:
    if (call := _current.get()) and now >= call.due:
        call.show(now)


def _is_watched() -> bool:
    if _log.disabled or _log.level > logging.INFO or os.environ.get("ATTAINABLE_PROGRESS") == "0":
        return False
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))
