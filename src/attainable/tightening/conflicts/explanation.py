"""Saying why a system has no point: a minimal set of clashing rows, and the shortfall where there is one."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...basics.display import listing, number, requirement, span
from ...basics.errors import InfeasibleError, LimitError, NoPoint
from ...basics.integers import End, assigned, is_missing
from ...model.problem import Problem, namer, row_names, system_of
from ...structure.effort import Effort
from ...structure.system import System
from ..enclosure import enclose
from ..methods import attainable_box, find_point
from .minimal_rows import conflict_effort, minimal_rows
from .shortfall import distance, sum_shortfall

_SHORTFALL_SECONDS = 2


@contextlib.contextmanager
def explaining(problem: Problem, effort: Effort | None = None) -> Iterator[None]:
    """Turn ``NoPoint`` into an ``InfeasibleError`` that says why."""
    try:
        yield
    except NoPoint:
        raise clash(system_of(problem), row_names(problem), namer(problem), effort or Effort()) from None


def clash(system: System, names: Sequence[str], name: Callable[[int], str], effort: Effort) -> InfeasibleError:
    """Return the error for a system that is known to have no point."""
    if error := _empty_variable(system, name):
        return error
    effort = conflict_effort(effort)
    rows, minimal = minimal_rows(system.snapped(), effort)
    conflict = [names[row] for row in rows]
    core = replace(system, rows=system.rows.take(np.array(rows, dtype=np.int64)))
    if not minimal:
        return InfeasibleError(f"no point satisfies {listing(conflict)}; fewer of them may already clash", conflict)
    main = int(np.argmax(core.rows.sizes))
    least, most = core.rows.lower.item(main), core.rows.upper.item(main)
    try:
        below, above = (_nearest(core, main, side, effort.within(_SHORTFALL_SECONDS)) for side in (-1, 1))
    except LimitError:
        below = above = None
    wanted = f"{conflict[main]} must be {requirement(least, most).removeprefix('= ')}"
    if below is not None and above is not None:
        reason = f"{wanted}, but the nearest sums are {number(below)} and {number(above)}"
    elif below is None and above is None:
        reason = f"no point satisfies {'them' if len(rows) > 1 else conflict[0]}"
    else:
        reach, end, word = (below, least, "at most") if above is None else (above, most, "at least")
        reason = f"{wanted}, but its sum is {word} {number(reach)}, {distance(reach, end)} {number(end)}"
        if conflict == ["total"] and core.is_one_sum:
            reason = sum_shortfall(reach, end)
    return InfeasibleError(f"{listing(conflict)} clash: {reason}" if len(rows) > 1 else reason, conflict)


def _empty_variable(system: System, name: Callable[[int], str]) -> InfeasibleError | None:
    for i in range(len(system)) if system.step is not None else system.values:
        lower, upper = system.lower.item(i), system.upper.item(i)
        if (i in system.values or not (is_missing(lower) or is_missing(upper))) and not system.domain(i):
            step = 1 if system.step is None else system.step.item(i)
            kind = "allowed " * (i in system.values) + (f"multiple of {number(step)}" if step > 1 else "value")
            return InfeasibleError(f"{name(i)!r} has no {kind} in {span(lower, upper)}", [name(i)])
    return None


def _nearest(system: System, row: int, side: int, effort: Effort) -> End:
    """Return the row's nearest sum below or above its bounds that the other rows allow, or None."""
    rows = system.rows
    end = (rows.upper if side > 0 else rows.lower).item(row)
    if is_missing(end):
        return None
    effort.check()
    least, most = (end + 1, math.inf) if side > 0 else (-math.inf, end - 1)
    rows = replace(rows, lower=assigned(rows.lower, row, least), upper=assigned(rows.upper, row, most))
    try:
        beyond, _ = enclose(replace(system, rows=rows).with_sums({row: None}), effort)
        box = attainable_box(beyond, effort)
        nearest = (box.lower if side > 0 else box.upper).item(-1)
        if not box.exact[-1]:
            try:
                find_point(beyond.restricted(len(system), nearest, nearest), effort)
            except NoPoint:
                raise LimitError("the nearest sum is not known") from None
    except NoPoint:
        return None
    return nearest
