"""The values from which every method starts, and narrower ones for a cost that is not defined on them all."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..basics.errors import LimitError, NoPoint
from ..basics.integers import dtype_for, exact_sum, magnitude, pack
from ..structure.effort import Effort
from ..structure.forest import Forest, as_plain_forest
from ..structure.system import System
from ..tightening.methods import attainable_box, find_point
from ..tightening.nested import nested_ranges
from ..tightening.one_sum.closed_form import one_sum_bounds
from ..tightening.propagation import propagate
from ..tightening.value_sets import value_sets


@dataclass(frozen=True)
class StartingBox:
    """A finite, snapped system, with its ``forest`` if it is plain nested sums.

    ``ask_all`` tells that a cost function has forbidden values between allowed ones, so no shape can be relied on.
    """

    system: System
    forest: Forest | None = None
    ask_all: bool = False


def starting_box(system: System, enclosed: Callable[[System], System]) -> StartingBox:
    """Narrow the bounds as far as costs next to nothing: exactly on nested sums, else by propagation."""
    rows = system.rows
    if system.is_one_sum and (ends := one_sum_bounds(system.lower, system.upper, rows.lower.item(), rows.upper.item())):
        system, size = system.within(*ends), len(system)
        root, ones = np.zeros(size, dtype=np.int64), np.ones(size + 1, dtype=np.int64)
        least, most = max(rows.lower.item(), exact_sum(ends[0])), min(rows.upper.item(), exact_sum(ends[1]))
        finite = replace(system, rows=replace(rows, lower=pack([least]), upper=pack([most])))
        return StartingBox(system, Forest(finite, ones[:1], root, [0], ones[1:], ones[:1]))
    system = enclosed(system)
    if forest := as_plain_forest(system):
        # The tree gives the rows finite bounds too, which spares the passes over every entry that ``computable`` makes.
        size, dtype = len(system), dtype_for(2 * (magnitude(system.lower, system.upper) + 1) * len(system))
        box = system.within(system.lower.astype(dtype), system.upper.astype(dtype))
        lower, upper = nested_ranges(replace(forest, system=box))
        rows = replace(system.rows, lower=lower[size:], upper=upper[size:])
        system = system.within(pack(lower[:size]), pack(upper[:size]))
        return StartingBox(system, replace(forest, system=replace(system, rows=rows)))
    return StartingBox(propagate(system))


def attainable_bounds(system: System, effort: Effort) -> System:
    box = attainable_box(system, effort.quick())
    return system.within(box.lower, box.upper).snapped()


def attainable_values(system: System, effort: Effort) -> System:
    return replace(system, values=dict(enumerate(value_sets(system, effort)))).snapped()


def is_attained(system: System, variable: int, value: int, effort: Effort) -> bool:
    """A value counts as attained until it is shown not to be."""
    try:
        find_point(system.restricted(variable, value, value), effort)
    except NoPoint:
        return False
    except LimitError:
        pass
    return True
