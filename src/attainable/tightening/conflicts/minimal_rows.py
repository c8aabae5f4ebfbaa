"""Finding rows that clash, none of which can be left out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...basics import limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integers import exact_sum, split_missing
from ...structure import progress
from ...structure.effort import Effort
from ...structure.forest import Forest, as_plain_forest
from ...structure.system import System
from ..enclosure import enclose
from ..methods import find_point

_GRACE_SECONDS = 0.2  # a deadline that has just passed should not cost a small problem its explanation


def conflict_effort(effort: Effort) -> Effort:
    """Return the effort for the whole of an explanation."""
    return Effort(min(max(effort.left, _GRACE_SECONDS), limits.CONFLICT_SECONDS), search=effort.search)


def minimal_rows(system: System, effort: Effort) -> tuple[list[int], bool]:
    """Return clashing rows of a snapped system without points, and whether they were proved minimal."""
    if len(system.rows) == 1:
        return [0], True
    if system.flags is None and (forest := as_plain_forest(system)):
        return _nested_clash(forest), True
    return by_deletion(range(len(system.rows)), partial(_is_feasible, system), effort)


def by_deletion(
    constraints: Sequence[int], is_feasible: Callable[[list[int], Effort], bool | None], effort: Effort
) -> tuple[list[int], bool]:
    """Drop whole runs of clashing constraints while the rest still clash, and halve the runs that cannot go.

    ``is_feasible`` gives None where the effort does not settle it. Also tells whether the result is proved minimal.
    """
    kept, minimal, pending = set(constraints), True, [constraints]
    progress.status(lambda: f"no point exists; {len(kept):,} constraints still clash")
    while pending and not effort.expired:
        run = pending.pop()
        feasible = is_feasible(sorted(kept.difference(run)), effort)
        if feasible is False:
            kept.difference_update(run)
        elif len(run) > 1:
            pending += [run[: len(run) // 2], run[len(run) // 2 :]]
        elif feasible is None:
            minimal = False
    return sorted(kept), minimal and not pending


def _is_feasible(system: System, rows: list[int], effort: Effort) -> bool | None:
    try:
        find_point(enclose(replace(system, rows=system.rows.take(np.array(rows, dtype=np.int64))), effort)[0], effort)
    except NoPoint:
        return False
    except LimitError:
        return None
    return True


def _nested_clash(forest: Forest) -> list[int]:
    """Return a row whose minimum is past the caps below it, or the mirror image, with the caps that are needed."""
    system, rows, parent = forest.system, forest.system.rows, forest.parent.tolist()
    sides = [(system.lower, -1), (system.upper, 1), (rows.lower, -1), (rows.upper, 1)]
    split = [(*split_missing(ends, sign * math.inf), sign) for ends, sign in sides]
    far = 2 * sum(exact_sum(np.abs(ends.astype(object))) for ends, _, _ in split) + 1
    # Each array holds upper bounds, of the negated sums on the lower side. `far` stands for a missing one.
    low, high, least, most = (
        np.where(gone, np.array(far, object), sign * ends.astype(object)) for ends, gone, sign in split
    )
    for leaves, caps, needs in (high, most.tolist(), least.tolist()), (low, least.tolist(), most.tolist()):
        uncapped = forest.gather(leaves)
        reach = list(uncapped)
        for row in reversed(forest.order):
            if needs[row] != far and (short := -needs[row] - reach[row]) > 0:
                below, clashing = {row}, [row]
                for other in forest.order:
                    if parent[other] in below:
                        if caps[other] == far or caps[other] >= reach[other]:
                            below.add(other)
                        elif (gain := uncapped[other] - caps[other]) < short:
                            short -= gain
                        else:
                            clashing.append(other)
                return sorted(clashing)
            uncapped[parent[row]] += uncapped[row]
            reach[parent[row]] += reach[row] if caps[row] == far else min(reach[row], caps[row])
    raise AssertionError("nested rows without a point have such a row")
