"""Timing, peak memory, and the rows of the results table."""

import time
import tracemalloc
from dataclasses import dataclass


@dataclass
class Figure:
    """One row: ``ratio`` is held to ``at_least`` or ``at_most``, and ``detail`` gives the times behind it."""

    work: str
    meaning: str
    ratio: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def row(self):
        target, met = "", True
        if self.at_least is not None:
            target, met = f"{self.at_least:g} or more", self.ratio >= self.at_least
        if self.at_most is not None:
            target, met = f"{self.at_most:g} or less", self.ratio <= self.at_most
        figure = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        return f"| {self.work} | {self.meaning} | {figure} | {target}{'' if met else ': **missed**'} | {self.detail} |"


def timed(function, repeats=3):
    """Return the least time of several calls, and the last result."""
    times = []
    for _ in range(repeats):
        result = None
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_bytes(function):
    """Return the most memory that Python and numpy held at once during the call."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def seconds(value):
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"


def speedup(work, peer, ours, theirs, at_least=None):
    return Figure(work, f"times faster than {peer}", theirs / ours, f"{seconds(ours)}, {seconds(theirs)}", at_least)
