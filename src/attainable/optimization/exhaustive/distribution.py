"""Any function of the points, by listing them all, here or on an executor."""

import concurrent.futures
import contextlib
import functools
import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...basics import limits
from ...basics.display import number
from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...enumeration import count
from ...model.problem import Problem
from ...structure import progress
from ...structure.system import System
from .scanning import Scan, Tally

METHOD = "enumeration"
_TASKS = 64
_TASK_POINTS = 2**24  # bounds what a lost worker loses, and how long a cancelled run goes on
_IN_FLIGHT = 256
_GRACE_SECONDS = 1.0  # for the workers to hand in what they had at the deadline


def check_count(problem: Problem, system: System) -> None:
    """Refuse a listing that could never end. A problem whose points cannot be counted may still have few."""
    sizes = np.minimum(system.sizes(), limits.ENUMERATED_POINTS + 1).astype(np.float64)
    if np.log(sizes).sum() > math.log(limits.ENUMERATED_POINTS) and (_count(problem) or 0) > limits.ENUMERATED_POINTS:
        raise LimitError(
            f"the problem has more than {limits.ENUMERATED_POINTS:,} points, too many to try each; "
            "give a time_limit, or describe the objective as Linear, Separable or Bottleneck"
        )


def _count(problem: Problem) -> int | None:
    with contextlib.suppress(LimitError):
        return count(problem)
    return None


def search(scan: Scan, executor: Any, workers: int | None) -> Tally:
    """Return the tally of all points, or of those reached in time. It has a best point, unless it has a ceiling."""
    tally = Tally()
    tallies = scan.tallies(0, None) if executor is None else _distributed(scan, executor, workers)
    size = functools.cache(lambda: _count(scan.problem))

    def describe() -> str:
        share = f" of {number(points, ',')} ({100 * tally.seen // points}%)" if (points := size()) else ""
        return f"{tally.seen:,}{share} points" + (f", best {number(scan.sign * tally.best[0])}" if tally.best else "")

    progress.status(describe)
    with contextlib.closing(tallies):  # type: ignore[type-var]
        for part in tallies:
            tally += part
            progress.tick(time.monotonic())
    if tally.best is None and scan.ceiling is None:
        raise NoPoint if tally.complete else OutOfTime
    return tally


def _ranges(scan: Scan, size: int) -> Iterator[tuple[int, int]]:
    start, share = 0, min(size // _TASKS, _TASK_POINTS)
    while start < size:
        stop = min(scan.block_end(start + share), size)
        yield start, stop
        start = stop


def _distributed(scan: Scan, executor: Any, workers: int | None) -> Iterator[Tally]:
    """Yield the tallies of ranges of ranks as they arrive. A task has no state, so an executor may run it again."""
    ranges = _ranges(scan, count(scan.problem))
    running: set[concurrent.futures.Future[Tally]] = set()
    try:
        for turn in itertools.count():
            if not turn or time.time() < scan.deadline:
                room = max(_IN_FLIGHT, 2 * (workers or 0)) - len(running)
                for start, stop in itertools.islice(ranges, room):
                    running.add(executor.submit(scan.run, start, stop))
            if not running or (turn and time.time() > scan.deadline + _GRACE_SECONDS):
                break
            done, running = concurrent.futures.wait(running, 0.1, concurrent.futures.FIRST_COMPLETED)
            yield sum((future.result() for future in done), Tally())
        yield Tally(complete=not running and next(ranges, None) is None)
    finally:
        for future in running:
            future.cancel()
