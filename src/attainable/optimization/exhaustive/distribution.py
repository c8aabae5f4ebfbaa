"""Any function of the points, by listing them all, here or on an executor."""

import concurrent.futures
import contextlib
import functools
import itertools
import math
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...basics import limits
from ...basics.display import number
from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...basics.integers import Array
from ...enumeration.counting.methods import count_points
from ...enumeration.questions import listed
from ...model.problem import Problem
from ...structure import progress
from ...structure.effort import WORK_PER_SECOND, Effort
from ...structure.system import System
from ...tightening.box import Box
from ..costs.arithmetic import allowance
from .scanning import GRACE_SECONDS, Scan, Tally

METHOD = "enumeration"
_TASKS = 64
_TASK_POINTS = 2**24  # bounds what a lost worker loses, and how long a cancelled run goes on
_RANGES_IN_FLIGHT = 256
_BLOCKS_IN_FLIGHT = 16  # fewer, since each holds its points
_SHORT_SECONDS = 1.0  # a shorter run shows no progress, and needs no count for it
_COUNT_SHARE = 0.2  # of the time limit, for a count that only serves to share out the work or to show progress


def best_point(
    problem: Problem,
    system: System,
    function: Callable[[Array], ArrayLike],
    sign: int,
    effort: Effort,
    executor: Executor | None = None,
    workers: int | None = None,
) -> Tally:
    """Return the tally of all points, or of those reached in time. ``system`` is the problem in a finite box."""
    size = _size(system, effort)
    scan = Scan(problem, function, sign, time.time() + effort.left)
    return _summed(scan, _distributed(scan, size(), effort, executor, workers) if executor else scan.of_ranks(), size)


def near_ranges(
    problem: Problem, system: System, function: Callable[[Array], ArrayLike], sign: int, within: float, effort: Effort
) -> Box:
    """Return the ranges of the points near the optimum from a second listing, or the whole box if time ends first."""
    size = _size(system, effort)
    scan = Scan(problem, function, sign, time.time() + effort.left)
    tally = _summed(scan, scan.of_ranks(), size)
    if tally.complete and tally.leaders:
        cost = tally.leaders[0][0]
        scan = replace(scan, ceiling=cost + allowance(np.array([cost]), within))
        tally = _summed(scan, scan.of_ranks(), size)
    if tally.complete and tally.box:
        return Box.attained(*tally.box, METHOD)
    return Box.unproved(system.lower, system.upper)


def _size(system: System, effort: Effort) -> Callable[[], int | None]:
    """Return a function that gives the number of points where that is cheap. Refuse a listing that could never end."""
    sizes = np.minimum(system.sizes(), limits.ENUMERATED_POINTS + 1).astype(np.float64)
    endless = effort.left == math.inf and np.log(sizes).sum() > math.log(limits.ENUMERATED_POINTS)

    @functools.cache
    def size() -> int | None:
        try:
            return count_points(system, effort if endless else _aside(effort))
        except LimitError:
            return None

    if endless and (size() or 0) > limits.ENUMERATED_POINTS:
        raise LimitError(
            f"the problem has more than {limits.ENUMERATED_POINTS:,} points, too many to try each; "
            "give a time_limit, or describe the objective as Linear, Separable or Bottleneck"
        )
    return size


def _aside(effort: Effort) -> Effort:
    return effort.within(_COUNT_SHARE * effort.left).budgeted(WORK_PER_SECOND)


def _summed(scan: Scan, tallies: Generator[Tally, None, None], size: Callable[[], int | None]) -> Tally:
    """Add the tallies up. The sum has a best point, unless the scan has a ceiling."""
    tally, points, began = Tally(), None, time.monotonic()

    def describe() -> str:
        share = f" of {number(points, ',')} ({100 * tally.seen // points}%)" if points else ""
        return f"{tally.seen:,}{share} points" + (f", best {number(scan.sign * tally.best[0])}" if tally.best else "")

    with contextlib.closing(tallies):
        for part in tallies:
            tally += part
            if time.monotonic() - began >= _SHORT_SECONDS:
                points = size()
            progress.status(describe)  # again each time, since the listing has its own things to say
            progress.tick(time.monotonic())
    if tally.best is None and scan.ceiling is None:
        raise NoPoint if tally.complete else OutOfTime
    return tally


def _distributed(
    scan: Scan, size: int | None, effort: Effort, executor: Executor, workers: int | None
) -> Generator[Tally, None, None]:
    """Send out ranges of ranks, which the workers list, or else the blocks themselves."""
    if size and _has_ranks(scan.problem, size, effort):
        ranges = (executor.submit(scan.run_ranks, start, stop) for start, stop in _ranges(scan, size))
        yield from _gathered(ranges, max(_RANGES_IN_FLIGHT, 2 * (workers or 0)), scan.deadline)
    else:
        listing = scan.listing()
        blocks = (executor.submit(scan.run_block, rank, block) for rank, block in listing)
        yield from _gathered(blocks, max(_BLOCKS_IN_FLIGHT, 2 * (workers or 0)), scan.deadline)
        yield Tally(complete=listing.complete)


def _has_ranks(problem: Problem, size: int, effort: Effort) -> bool:
    """Tell whether a worker can start in the middle at little cost."""
    try:
        return any(map(len, listed(problem, 1, size // 2, size // 2 + 1, effort=_aside(effort))))
    except LimitError:
        return False


def _ranges(scan: Scan, size: int) -> Iterator[tuple[int, int]]:
    start, share = 0, min(size // _TASKS, _TASK_POINTS)
    while start < size:
        stop = min(scan.block_end(start + share), size)
        yield start, stop
        start = stop


def _gathered(tasks: Iterator[Future[Tally]], most: int, deadline: float) -> Iterator[Tally]:
    """Yield the results as they arrive. Asking for a task submits it. A task has no state, so it may run again."""
    running: set[Future[Tally]] = set()
    exhausted = False
    try:
        for turn in itertools.count():
            while not exhausted and len(running) < most and (time.time() < deadline or not (turn or running)):
                if exhausted := (task := next(tasks, None)) is None:
                    break
                running.add(task)
            if not running or (turn and time.time() > deadline + GRACE_SECONDS):
                break
            done, running = concurrent.futures.wait(running, 0.05, concurrent.futures.FIRST_COMPLETED)
            yield sum((future.result() for future in done), Tally())
        yield Tally(complete=exhausted and not running)
    finally:
        for future in running:
            future.cancel()
