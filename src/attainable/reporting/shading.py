"""How the points are spread along each attainable range, in a few cells."""

from dataclasses import dataclass

import numpy as np

from ..basics import limits
from ..basics.errors import LimitError
from ..basics.integers import Array
from ..enumeration.counting.value_counts import Tally, value_counts
from ..enumeration.sampling.methods import uniform_points
from ..structure.effort import Effort
from ..structure.system import System

_MOST_VARIABLES = 300
_CELLS = 48
_SAMPLE = 10_000


@dataclass(frozen=True)
class Shades:
    """A variable's cells. ``edges`` are in halves of its integers. The fullest cell has the ``level`` 1."""

    edges: Array
    levels: Array


def shades(system: System, size: int) -> tuple[list[Shades], bool]:
    """Return the cells of the first variables, or none if that is dear, and whether they come from a sample."""
    for sampled, tallies in enumerate((_counted, _sampled) if size <= _MOST_VARIABLES else ()):
        try:
            found = tallies(system, size, Effort(work=limits.QUICK_WORK, search=False))
        except LimitError:
            continue
        return [_cells(system, i, *tally) for i, tally in enumerate(found)], bool(sampled)
    return [], False


def _counted(system: System, size: int, effort: Effort) -> list[Tally]:
    return value_counts(system, range(size), effort)


def _sampled(system: System, size: int, effort: Effort) -> list[Tally]:
    points = uniform_points(system, _SAMPLE, np.random.default_rng(0), effort)
    return [np.unique(column, return_counts=True) for column in points.T[:size]]


def _cells(system: System, variable: int, values: Array, counts: Array) -> Shades:
    least, most = system.lower.item(variable), system.upper.item(variable)
    step = int(np.gcd.reduce(np.append(values.astype(object) - least, most - least))) or 1
    size = (most - least) // step + 1
    width = -(-size // _CELLS)
    firsts = np.array([*range(0, size, width), size], dtype=object)
    cell = ((values.astype(object) - least) // (step * width)).astype(np.int64)
    levels = np.bincount(cell, (counts / counts.max()).astype(np.float64), len(firsts) - 1)
    levels = levels / (np.diff(firsts) / width).astype(np.float64)
    return Shades(np.clip(2 * least + step * (2 * firsts - 1), 2 * least, 2 * most), levels / levels.max())
