"""One line on a terminal that tells how far a long search is."""

import functools
import sys
import time
from collections.abc import Callable

from ..model.display import number

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class Progress:
    """Writes to standard error, only if that is a terminal, and leaves nothing behind."""

    def __init__(self, count: Callable[[], int | None]) -> None:
        self._count = functools.cache(count)
        self._stream = sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None
        self._due = time.monotonic() + _QUIET_SECONDS
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write("", "\r")

    def show(self, seen: int, best: str | None) -> None:
        if self._stream is None or time.monotonic() < self._due:
            return
        count = self._count()
        share = f" of {number(count, ',')} ({100 * seen // count}%)" if count else ""
        self._write(f"{seen:,}{share} points" + (f", best {best}" if best else ""))
        self._due = time.monotonic() + _REFRESH_SECONDS

    def _write(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self._width), end=end, file=self._stream, flush=True)
        self._width = len(line)
