"""Every attainable value of each variable."""

from collections.abc import Iterable

import numpy as np

from ..basics import integer_sets, limits
from ..basics.errors import LimitError, NoPoint
from ..basics.integer_sets import Domain
from ..basics.integers import Array
from ..structure.effort import Effort
from ..structure.normal_form import reduce
from ..structure.parts import Part, is_plain, parts
from ..structure.system import System
from .methods import attainable_box, find_point, small_graph
from .propagation import propagate
from .weighted_sums.congruence import with_remainders
from .weighted_sums.nested_rows import tree_sets
from .weighted_sums.one_row import WeightedSum


def value_sets(system: System, effort: Effort) -> list[Domain]:
    """Return the attainable values in a finite system, or raise ``NoPoint``."""
    reduction = reduce(system)
    offsets, free, strides = reduction.offset.tolist(), reduction.free.tolist(), reduction.stride.tolist()
    sets: dict[int, Domain] = {}
    for part in parts(reduction.system):
        for i, values in zip(part.variables.tolist(), _part_sets(part, effort), strict=True):
            sets[free[i]] = integer_sets.stretched(values, offsets[free[i]], strides[i])
    return [sets.get(i) or Domain([offset]) for i, offset in enumerate(offsets)]


def _part_sets(part: Part, effort: Effort) -> Iterable[Domain]:
    system = part.system
    if not len(system.rows):
        return map(system.domain, range(len(system)))
    if is_plain(part) and (box := attainable_box(system, effort)).exact.all():
        return map(integer_sets.between, box.lower.tolist(), box.upper.tolist())
    if coarser := with_remainders(system):
        return value_sets(coarser, effort)
    if sets := tree_sets(part, effort):
        return sets
    system = propagate(system)
    if len(system.rows) == 1:
        row = WeightedSum(system, effort)
        if row.is_loose():
            return map(system.domain, range(len(system)))
        if sets := row.by_fringes():
            return sets
        if row.is_affordable():
            return map(_as_domain, row.values())
    if layers := small_graph(system, effort, limits.GRAPH_SIZE // 4):
        return (_as_domain(np.unique(layer.values)) for layer in layers)
    return _searched_sets(system, effort)


def _as_domain(values: Array) -> Domain:
    if integer_sets.piece_count(values) > limits.DOMAIN_PIECES:
        raise LimitError(f"a variable's values form more than {limits.DOMAIN_PIECES:,} intervals; use bounds instead")
    return integer_sets.from_sorted(values)


def _searched_sets(system: System, effort: Effort) -> list[Domain]:
    """Ask for a point with a value not yet seen, until there is none."""
    if sum(system.sizes().tolist()) > limits.DOMAIN_SEARCH_VALUES:
        box = attainable_box(system, effort.within(1))
        system = system.within(box.lower, box.upper).snapped()
    if sum(system.sizes().tolist()) > limits.DOMAIN_SEARCH_VALUES:
        raise LimitError(
            f"more than {limits.DOMAIN_SEARCH_VALUES:,} values would each need a search; "
            "use bounds for the ranges, or witness for single values"
        )
    seen = [{value} for value in find_point(system, effort).tolist()]
    for i, own in enumerate(seen):
        while unseen := Domain(value for value in system.domain(i) if value not in own):
            try:
                point = find_point(
                    System(system.lower, system.upper, system.rows, None, {**system.values, i: unseen}), effort
                )
            except NoPoint:
                break
            for values, value in zip(seen, point.tolist(), strict=True):
                values.add(value)
    return [Domain(values) for values in seen]
