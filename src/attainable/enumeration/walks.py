"""Really walking a box or the feasible set, to measure what tightening saves."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..basics import integer_sets, limits
from ..basics.display import number
from ..basics.errors import InputError, LimitError, NoPoint
from ..basics.integers import dtype_for, exact_product, is_missing, magnitude
from ..model import inputs
from ..model.problem import Problem, name_of, system_of
from ..structure import progress
from ..structure.effort import Effort
from ..structure.normal_form import reduce
from ..structure.rows import Rows
from ..structure.system import System
from ..tightening.enclosure import finite_system
from ..tightening.methods import attainable_box
from .counting.methods import count_points
from .questions import listed
from .ranking.free_variables import Box
from .refusals import NARROW, searchable, within_limits
from .space import Frame

_STRATEGIES = ("specified", "tightened", "incremental")
_BLOCK_CELLS = 2**17  # a block and its sums stay in the cache
_OBJECT_COST = 30  # how much more a value costs when it is a Python integer


@dataclass(frozen=True)
class Walk:
    """How many points a walk ``visited``, how many of them were ``feasible``, and the ``seconds`` that it took."""

    strategy: str
    visited: int
    feasible: int
    seconds: float


@progress.shown
def walk(problem: Problem, strategy: Literal["specified", "tightened", "incremental"]) -> Walk:
    """Enumerate the ``"specified"`` box, the ``"tightened"`` box, or only feasible points (``"incremental"``).

    Each point of a box is tested against the constraints. A box holds only the values that steps and ``values`` allow.
    The time leaves out finding the tightened box. A walk that is too large or infinite is a ``LimitError``.

    >>> problem = Problem(15, lower=[4, 2, 3], upper=[5, 9, 5])
    >>> [walk(problem, strategy).visited for strategy in ("specified", "tightened", "incremental")]
    [48, 24, 6]
    """
    return timed_walk(problem, strategy, Effort())


def timed_walk(problem: Problem, strategy: str, effort: Effort) -> Walk:
    """Return what ``walk`` does, or raise ``OutOfTime``."""
    system = system_of(problem)
    if not isinstance(strategy, str) or strategy not in _STRATEGIES:
        raise InputError(f"strategy must be 'specified', 'tightened' or 'incremental', not {inputs.shown(strategy)}")
    tallies: Iterator[tuple[int, int]] = iter(())
    with contextlib.suppress(NoPoint):
        if strategy == "tightened":
            box = attainable_box(finite_system(problem, effort), effort)
            system = system.within(box.lower, box.upper)
        incremental = strategy == "incremental"
        tallies = _feasible_tallies(problem, effort) if incremental else _box_tallies(problem, system, strategy)
    visited = feasible = 0
    began = time.perf_counter()
    progress.status(lambda: f"{visited:,} points visited")
    for seen, kept in tallies:
        effort.check()
        visited, feasible = visited + seen, feasible + kept
    return Walk(strategy, visited, feasible, time.perf_counter() - began)


def _check_size(strategy: str, points: int, values: int, largest: int) -> None:
    if points * values * (_OBJECT_COST if dtype_for(largest) is object else 1) > limits.WALK_CELLS:
        raise LimitError(
            f"the {strategy} walk has {number(points, ',')} points, which is past the limit of "
            f"{limits.WALK_CELLS:,} values; use count or report, which do not walk"
        )


def _feasible_tallies(problem: Problem, effort: Effort) -> Iterator[tuple[int, int]]:
    system = searchable(problem, effort)
    with within_limits(system, "count the points", effort, NARROW):
        points = count_points(system, effort)
    _check_size("incremental", points, len(problem), magnitude(system.lower, system.upper))

    def tallies() -> Iterator[tuple[int, int]]:
        for block in listed(problem, 65536, 0, None, effort=effort):
            yield len(block), len(block)

    return tallies()


def _stated_rows(system: System, size: int) -> tuple[Rows, dict[int, int]]:
    """Return the rows over the first variables, and the helper that holds the sum of each row that has ``values``."""
    rows = system.rows
    hidden = rows.columns >= size
    owners, sums = rows.spread(np.arange(len(rows)))[hidden], rows.columns[hidden]
    lower, upper = rows.lower.astype(object), rows.upper.astype(object)
    lower[owners], upper[owners] = system.lower[sums], system.upper[sums]
    rows = replace(rows, lower=lower, upper=upper).keep_entries(~hidden)
    return rows, dict(zip(owners.tolist(), sums.tolist(), strict=True))


def _box_tallies(problem: Problem, system: System, strategy: str) -> Iterator[tuple[int, int]]:
    size = len(problem)
    box = system.first_variables(size).snapped()
    for i, ends in enumerate(zip(box.lower.tolist(), box.upper.tolist(), strict=True)):
        if any(map(is_missing, ends)):
            raise LimitError(
                f"the specified box is infinite, since {name_of(problem, i)!r} lacks a bound; walk the tightened box"
            )
    flags = np.empty((0, 3), dtype=np.int64) if system.flags is None else system.flags
    rows, hidden = _stated_rows(system, size + len(flags))
    largest = (magnitude(box.lower, box.upper) + 1) * max(1, magnitude(rows.weights)) * max(1, len(system))
    cells = max(size, len(rows.columns), len(rows), 1)
    _check_size(strategy, exact_product(box.sizes().tolist()), cells, largest)
    dtype = dtype_for(largest)
    least, most = (np.clip(end.astype(object), -largest, largest).astype(dtype) for end in (rows.lower, rows.upper))
    rows = replace(rows, weights=rows.weights.astype(dtype))
    allowed = {row: integer_sets.clipped(system.values[i], -largest, largest) for row, i in hidden.items()}
    reduction = reduce(box)

    def tallies() -> Iterator[tuple[int, int]]:
        for block in Box(reduction.system).blocks(Frame.of(reduction, size), max(1, _BLOCK_CELLS // cells), None):
            if len(flags):
                block = np.hstack([block, (block[:, flags[:, 1]] * flags[:, 2] > 0).astype(np.int64)])
            sums = rows.sums(block.astype(dtype, copy=False))
            sums = sums[((sums >= least) & (sums <= most)).all(axis=1)]
            for row, permitted in allowed.items():
                distinct, which = np.unique(sums[:, row], return_inverse=True)
                sums = sums[np.array([value in permitted for value in distinct.tolist()], dtype=bool)[which]]
            yield len(block), len(sums)

    return tallies()
