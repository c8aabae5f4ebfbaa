"""The methods that count, for each value of some variables, the points that have it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, dtype_for, exact_product, exact_sum, pack
from ...structure.effort import Effort
from ...structure.normal_form import reduce
from ...structure.planner import LINEAR, Method, MethodTable
from ...structure.system import System
from ..component import Component, components
from ..ranking.diagram_paths import Paths
from .methods import COUNT, RECOUNT_WORK, count_points

Tally = tuple[Array, Array]  # increasing values, and the points that have each, which may be none


@dataclass(frozen=True)
class Tallying:
    """A component, and those of its variables whose values are ``wanted``."""

    component: Component
    wanted: list[int]

    def __str__(self) -> str:
        return str(self.component)

    @property
    def values(self) -> int:
        return exact_sum(self.component.system.sizes()[self.wanted])


def _by_product(case: Tallying, effort: Effort) -> list[Tally]:
    system = case.component.system
    count = exact_product(system.sizes().tolist())
    domains = (_listed(system, variable) for variable in case.wanted)
    return [(values, np.full(len(values), count // len(values), dtype=dtype_for(count))) for values in domains]


def _polynomials_work(case: Tallying) -> float | None:
    return plan.tallying_work() if (plan := case.component.plan) else None


def _by_polynomials(case: Tallying, effort: Effort) -> list[Tally]:
    plan, subtotals = case.component.plan, case.component.part.subtotals
    assert plan
    items = subtotals.source[case.wanted].tolist()
    found = plan.tallies(set(items), effort)
    return [(found[i][0] + subtotals.shift[j], found[i][1]) for i, j in zip(items, case.wanted, strict=True)]


def _diagram_work(case: Tallying) -> float | None:
    return 2 * case.component.reordered_work([_polynomials_work(case)]) if len(case.component.system.rows) else None


def _by_diagram(case: Tallying, effort: Effort) -> list[Tally]:
    levels = np.argsort(case.component.order)[case.wanted].tolist()
    found = Paths.of(case.component.reordered, effort).tallies(set(levels))
    return [found[level] for level in levels]


def _recounting_work(case: Tallying) -> float | None:
    if case.values * RECOUNT_WORK > limits.SERIES_WORK:
        return None
    return case.values * (RECOUNT_WORK + COUNT.least_work(case.component) / 2)


def _by_recounting(case: Tallying, effort: Effort) -> list[Tally]:
    system, found, share = case.component.system, [], effort.budgeted(limits.SERIES_WORK)
    for variable in case.wanted:
        values = _listed(system, variable)
        share.charge(RECOUNT_WORK * len(values))
        found.append((values, pack(count_points(system.restricted(variable, v, v), share) for v in values.tolist())))
    return found


def _listed(system: System, variable: int) -> Array:
    return integer_sets.to_array(system.domain(variable))


FREQUENCIES = MethodTable[Tallying, list[Tally]](
    "frequencies",
    [
        Method("product", lambda case: None if len(case.component.system.rows) else LINEAR, _by_product),
        Method("polynomials", _polynomials_work, _by_polynomials),
        Method("decision diagram", _diagram_work, _by_diagram, open_ended=True),
        Method("a count for each value", _recounting_work, _by_recounting, open_ended=True),
    ],
)


def value_counts(system: System, variables: Iterable[int], effort: Effort) -> list[Tally]:
    """Return for each of these variables of a finite system the values that some point has, and how many points do.

    Raises ``NoPoint``, ``GaveUp`` and ``OutOfTime``.
    """
    reduction, variables = reduce(system), list(variables)
    wanted, counts = np.isin(reduction.free, variables), []
    found: dict[int, tuple[Array, Array, int]] = {}
    for part in components(reduction.system, effort):
        case = Tallying(part, np.flatnonzero(wanted[part.variables]).tolist())
        if not len(part.system.rows):
            _require_room(case.values, effort)
        tallies = FREQUENCIES.answer(case, effort) if case.wanted else []
        counts.append(exact_sum(tallies[0][1]) if tallies else COUNT.answer(part, effort))
        if not counts[-1]:
            raise NoPoint
        for place, (values, ways) in zip(part.variables[case.wanted].tolist(), tallies, strict=True):
            variable, used = reduction.free.item(place), ways != 0
            values = reduction.offset[variable] + reduction.stride[place] * values[used].astype(reduction.offset.dtype)
            found[variable] = values, ways[used], counts[-1]
    _require_room(sum(len(values) for values, _, _ in found.values()), effort)
    count = exact_product(counts)
    results = []
    for variable in variables:
        effort.check()
        values, ways, own = found.get(variable) or (reduction.offset[variable : variable + 1], pack([1]), 1)
        results.append((values, ways if own == count else ways.astype(dtype_for(count)) * (count // own)))
    return results


def _require_room(values: int, effort: Effort) -> None:
    if values > limits.TALLIED_VALUES:
        raise GaveUp(f"there are more than {limits.TALLIED_VALUES:,} values")
    effort.charge(values)
