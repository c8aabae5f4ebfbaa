"""The methods for every attainable value of each variable."""

import contextlib

import numpy as np

from ..basics import integer_sets, limits
from ..basics.errors import LimitError, OutOfTime, OverBudget
from ..basics.integer_sets import Domain
from ..basics.integers import Array, exact_sum
from ..structure.effort import Effort
from ..structure.normal_form import reduce
from ..structure.parts import parts
from ..structure.planner import LAST_RESORT, Method, MethodTable
from ..structure.system import System
from .case import Case, linear
from .methods import BOUNDS
from .search.probing import searched_sets
from .weighted_sums.congruence import with_remainders
from .weighted_sums.nested_rows import tree_sets


def value_sets(system: System, effort: Effort) -> list[Domain]:
    """Return the attainable values of each variable in a finite system, or raise ``NoPoint``."""
    reduction = reduce(system)
    offsets, free, strides = reduction.offset.tolist(), reduction.free.tolist(), reduction.stride.tolist()
    sets: dict[int, Domain] = {}
    for part in parts(reduction.system):
        coarser = with_remainders(part.system)
        found = value_sets(coarser, effort) if coarser else VALUE_SETS.answer(Case(part, effort), effort)
        for i, values in zip(part.variables.tolist(), found, strict=True):
            sets[free[i]] = integer_sets.stretched(values, offsets[free[i]], strides[i])
    return [sets.get(i) or Domain([offset]) for i, offset in enumerate(offsets)]


def _plain_sets(case: Case, effort: Effort) -> list[Domain]:
    if not (box := BOUNDS.answer(case, effort)).exact.all():
        raise OutOfTime
    return list(map(integer_sets.between, box.lower.tolist(), box.upper.tolist()))


def _loose_sets(case: Case, effort: Effort) -> list[Domain]:
    return list(map(case.system.domain, range(len(case.system))))


def _fringe_sets(case: Case, effort: Effort) -> list[Domain]:
    assert case.row
    return case.row.by_fringes(effort)


def _row_sets(case: Case, effort: Effort) -> list[Domain]:
    assert case.row
    return list(map(_as_domain, case.row.values(effort)))


def _halves_sets(case: Case, effort: Effort) -> list[Domain]:
    return list(map(_as_domain, case.halves.values(effort)))


def _diagram_sets(case: Case, effort: Effort) -> list[Domain]:
    return [_as_domain(np.unique(layer.values)) for layer in case.diagram(effort)]


def _search_work(case: Case) -> float:
    """Each solution shows several values that are new."""
    values = exact_sum(case.system.sizes())
    return (values <= limits.DOMAIN_SEARCH_VALUES and case.search_work(2 + values // 2)) or LAST_RESORT


def _searched_sets(case: Case, effort: Effort) -> list[Domain]:
    system = case.system
    if exact_sum(system.sizes()) > limits.DOMAIN_SEARCH_VALUES:
        with contextlib.suppress(OverBudget):
            case.search_ends(effort.budgeted(limits.QUICK_WORK))
        system = system.within(case.known.lower, case.known.upper).snapped()
    return searched_sets(system, effort)


def _as_domain(values: Array) -> Domain:
    if integer_sets.piece_count(values) > limits.DOMAIN_PIECES:
        raise LimitError(f"a variable's values form more than {limits.DOMAIN_PIECES:,} intervals; use bounds instead")
    return integer_sets.from_sorted(values)


VALUE_SETS: MethodTable[Case, list[Domain]] = MethodTable(
    "value sets",
    [
        Method("between the bounds", linear(lambda case: case.is_plain), _plain_sets),
        Method("loose sum", linear(lambda case: case.is_loose), _loose_sets),
        Method("fringes", Case.fringe_work, _fringe_sets, open_ended=True),
        Method("reachable sums", Case.row_work, _row_sets),
        Method("nested reachable sums", Case.tree_work, lambda case, effort: tree_sets(case.part, effort), True),
        Method("meet in the middle", Case.halves_work, _halves_sets, open_ended=True),
        Method("decision diagram", Case.diagram_work, _diagram_sets, open_ended=True),
        Method("search for unseen values", _search_work, _searched_sets, open_ended=True),
    ],
)
