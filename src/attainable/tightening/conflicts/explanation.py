"""Saying why a system has no point: a minimal set of clashing rows, and the shortfall where there is one."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...basics.display import listing, number, requirement
from ...basics.errors import InfeasibleError, NoPoint
from ...basics.integers import End
from ...model.problem import Problem, terms_of
from ...structure.effort import Effort
from ...structure.system import System
from .minimal_rows import conflict_effort, minimal_rows
from .nearest_sums import nearest_sums
from .shortfall import distance, sum_shortfall


@contextlib.contextmanager
def explaining(problem: Problem, effort: Effort | None = None) -> Iterator[None]:
    """Turn ``NoPoint`` into an ``InfeasibleError`` that says why."""
    try:
        yield
    except NoPoint:
        terms = terms_of(problem)
        error = terms.empty_variable() or clash(terms.system, terms.row_names, effort or Effort(), terms.row_value)
        raise error from None


def clash(
    system: System, names: Sequence[str], effort: Effort, value: Callable[[int, End], object] = lambda row, own: own
) -> InfeasibleError:
    """Return the error for a system with no point, though each variable has a value. ``value`` words a row's sum."""
    effort, system = conflict_effort(effort), system.snapped()
    rows, minimal = minimal_rows(system, effort)
    conflict = [names[row] for row in rows]
    core = replace(system, rows=system.rows.take(np.array(rows, dtype=np.int64)))
    if not minimal:
        return InfeasibleError(f"no point satisfies {listing(conflict)}; fewer of them may already clash", conflict)
    main = int(np.argmax(core.rows.sizes))
    least, most = core.rows.lower.item(main), core.rows.upper.item(main)
    below, above = nearest_sums(core, main, effort)
    stated = partial(value, rows[main])
    wanted = f"{conflict[main]} must be {requirement(stated(least), stated(most)).removeprefix('= ')}"
    if below is not None and above is not None:
        reason = f"{wanted}, but the nearest sums are {number(stated(below))} and {number(stated(above))}"
    elif below is None and above is None:
        reason = f"no point satisfies {'them' if len(rows) > 1 else conflict[0]}"
        if (unit := math.gcd(*core.rows.terms(main).values())) > 1 and least == most and least % unit:
            reason = f"{wanted}, but its sum is always a multiple of {number(stated(unit))}"
    else:
        reach, end, word = (below, least, "at most") if above is None else (above, most, "at least")
        reason = f"{wanted}, but its sum is {word} {number(stated(reach))}, {distance(reach, end, stated)}"
        reason += f" {number(stated(end))}"
        if conflict == ["total"] and core.is_one_sum:
            reason = sum_shortfall(reach, end, stated)
    return InfeasibleError(f"{listing(conflict)} clash: {reason}" if len(rows) > 1 else reason, conflict)
