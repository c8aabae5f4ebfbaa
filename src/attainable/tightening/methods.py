"""The methods for bounds and for a point, and the choice among them for each independent part."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..basics import integer_sets
from ..basics.errors import GaveUp, LimitError, OutOfTime, OverBudget
from ..basics.integers import Array, pack
from ..structure.effort import Effort
from ..structure.forest import Forest, as_plain_forest
from ..structure.normal_form import reduce
from ..structure.parts import parts
from ..structure.planner import Method, MethodTable
from ..structure.system import System
from .box import Box
from .case import Case, linear
from .maximum_flows import network_box, network_flow
from .nested import nested_point, nested_ranges
from .one_sum.closed_form import one_sum_bounds
from .propagation import propagate, sweep
from .search.probing import searched_point
from .search.range_search import HERE, Solvers
from .weighted_sums.congruence import with_remainders
from .weighted_sums.nested_rows import tree_point, tree_sets

_PART_WORK = 10_000  # of setting up a part that has no closed form
_RESTARTS = 3
_POINT_SOLVES = 20  # a first point is often far harder to find than the next


def attainable_box(system: System, effort: Effort, solvers: Solvers = HERE, restarts: int = _RESTARTS) -> Box:
    """Return valid bounds of a finite system, or raise ``NoPoint``.

    They are exact as far as the time reaches. Past its budget, an effort that may search gets ``OverBudget``.
    """
    if system.is_one_sum:  # the normal form alone would take longer than these two
        found = one_sum_bounds(system.lower, system.upper, system.rows.lower.item(), system.rows.upper.item())
        assert found is not None, "the box is finite"
        return Box.attained(*found, "closed form")
    if forest := as_plain_forest(system):
        ends = nested_ranges(replace(forest, system=system.computable()))
        return Box.attained(pack(ends[0][: len(system)]), pack(ends[1][: len(system)]), _nested_method(forest))
    reduction = reduce(system)
    core = reduction.system
    lower, upper, exact = core.lower.copy(), core.upper.copy(), np.zeros(len(core), dtype=bool)
    methods, feasible = set(), True
    for part in parts(core):
        box = _part_box(Case(part, effort, solvers), effort, restarts)
        lower[part.variables], upper[part.variables], exact[part.variables] = box.lower, box.upper, box.exact
        methods.update(box.method.split(" + "))
        feasible &= bool(box.exact.any()) or not len(part.variables)
        if effort.expired and len(part.system.rows) and not box.exact.any():
            break  # nothing can be proved now, and there may be thousands of parts to come
    # An end is attained only if every other part is known to have a point too.
    proved = np.full(len(system), feasible)
    proved[reduction.free] &= exact
    method = " + ".join(sorted(methods - {"closed form"})) or "closed form"
    return Box(pack(reduction.restore(lower)), pack(reduction.restore(upper)), proved, method)


def find_point(system: System, effort: Effort) -> Array:
    """Return some point of a finite system, or raise ``NoPoint``, or a ``LimitError`` if that is not settled."""
    reduction = reduce(system)
    point = reduction.system.lower.copy()
    for part in parts(reduction.system):
        if coarser := with_remainders(part.system):
            point[part.variables] = find_point(coarser, effort)
            continue
        try:
            point[part.variables] = POINT.answer(Case(part, effort), effort)
        except GaveUp:
            if effort.search:
                raise
            raise OutOfTime from None
    return pack(reduction.restore(point))


def _part_box(case: Case, effort: Effort, restarts: int) -> Box:
    if len(case.part.system.rows) and not case.is_plain:
        if effort.expired or not (effort.spend(_PART_WORK) or effort.search):
            return case.known
        if simpler := with_remainders(case.part.system):
            return attainable_box(simpler, effort, case.solvers, restarts)
        if restarts and (simpler := _narrowed(case, effort)):
            return attainable_box(simpler, effort, case.solvers, restarts - 1)
    try:
        return BOUNDS.answer(case, effort)
    except LimitError as error:
        if isinstance(error, OverBudget) and effort.search:
            raise
        return case.known


def _narrowed(case: Case, effort: Effort) -> System | None:
    """Return the part in a narrower box, if what is left may have a simpler structure or smaller numbers."""
    system, rows = case.system, case.system.rows
    unit = rows.fold(np.abs(rows.weights) != 1) == 0
    if unit.sum() > 1 and (system.values or not unit.all()) and not isinstance(case.part.shape, Forest):
        box = attainable_box(System(system.lower, system.upper, rows.take(unit)), effort.without_search(), restarts=0)
        if (box.lower > system.lower).any() or (box.upper < system.upper).any():
            return system.within(box.lower, box.upper)
    return system if case.network or (system.lower == system.upper).any() else None


def _nested_method(forest: Forest) -> str:
    return "nested groups" if (forest.parent < len(forest.parent)).any() else "closed form"


def _swept_box(case: Case, effort: Effort) -> Box:
    system = sweep(case.part.system, case.tree_order or ())
    return Box.attained(system.lower, system.upper, "two sweeps")


def _nested_box(case: Case, effort: Effort) -> Box:
    assert case.forest
    lower, upper = map(case.part.subtotals.restore, nested_ranges(case.forest))
    return Box.attained(lower, upper, _nested_method(case.forest))


def _margins_box(case: Case, effort: Effort) -> Box:
    assert case.margins
    lower, upper = map(case.part.subtotals.restore, case.margins)
    return Box.attained(lower, upper, "table margins")


def _flow_box(case: Case, effort: Effort) -> Box:
    assert case.network
    box, shift = network_box(case.network, case.part.subtotals.source, effort), case.part.subtotals.shift
    system = case.part.system.within(box.lower + shift, box.upper + shift)
    if not box.exact.all():
        if effort.search and not effort.expired:
            raise OverBudget
        system = propagate(system, effort)
    return replace(box, lower=system.lower, upper=system.upper)


def _loose_box(case: Case, effort: Effort) -> Box:
    return Box.attained(case.system.lower, case.system.upper, "closed form")


def _box_of(ranges: Iterable[tuple[int, int]], method: str) -> Box:
    lower, upper = zip(*ranges, strict=True)
    return Box.attained(pack(lower), pack(upper), method)


def _fringe_box(case: Case, effort: Effort) -> Box:
    assert case.row
    return _box_of(map(integer_sets.ends, case.row.by_fringes(effort)), "reachable sums")


def _tree_box(case: Case, effort: Effort) -> Box:
    return _box_of(map(integer_sets.ends, tree_sets(case.part, effort)), "reachable sums")


def _row_box(case: Case, effort: Effort) -> Box:
    assert case.row
    return _box_of(((values.item(0), values.item(-1)) for values in case.row.values(effort)), "reachable sums")


def _halves_box(case: Case, effort: Effort) -> Box:
    return _box_of(((values.item(0), values.item(-1)) for values in case.halves.values(effort)), "meet in the middle")


def _diagram_box(case: Case, effort: Effort) -> Box:
    ranges = [(int(layer.values.min()), int(layer.values.max())) for layer in case.diagram(effort)]
    return _box_of(ranges, "decision diagram")


def _nested_point(case: Case, effort: Effort) -> Array:
    assert case.forest
    return case.part.subtotals.restore_points(nested_point(case.forest))


def _flow_point(case: Case, effort: Effort) -> Array:
    assert case.network
    return case.part.subtotals.restore(network_flow(case.network))


def _loose_point(case: Case, effort: Effort) -> Array:
    return case.row.loose_point() if case.row else case.part.system.lower


def _row_point(case: Case, effort: Effort) -> Array:
    assert case.row
    return case.row.point(effort)


def _halves_point(case: Case, effort: Effort) -> Array:
    return case.halves.point(effort)


def _searched_point(case: Case, effort: Effort) -> Array:
    return searched_point(case.system, effort)


def _diagram_point(case: Case, effort: Effort) -> Array:
    node, point = 0, []
    for layer in case.diagram(effort):
        point.append(layer.values.item(layer.starts[node]))
        node = layer.targets[layer.starts[node]]
    return pack(point)


BOUNDS: MethodTable[Case, Box] = MethodTable(
    "bounds",
    [
        Method("two sweeps", linear(lambda case: case.tree_order), _swept_box),
        Method("nested groups", linear(lambda case: case.forest), _nested_box),
        Method("table margins", linear(lambda case: case.margins), _margins_box),
        Method("maximum flows", linear(lambda case: case.flow_work), _flow_box),
        Method("loose sum", linear(lambda case: case.is_loose), _loose_box),
        Method("fringes", Case.fringe_work, _fringe_box, open_ended=True),
        Method("reachable sums", Case.row_work, _row_box),
        Method("nested reachable sums", Case.tree_work, _tree_box, open_ended=True),
        Method("meet in the middle", Case.halves_work, _halves_box, open_ended=True),
        Method("decision diagram", Case.diagram_work, _diagram_box, open_ended=True),
        Method("CP-SAT", lambda case: case.search_work(2 + len(case.system)), Case.search_ends, open_ended=True),
    ],
)
POINT: MethodTable[Case, Array] = MethodTable(
    "a point",
    [
        Method("nested groups", linear(lambda case: case.forest), _nested_point),
        Method("maximum flows", linear(lambda case: case.flow_work), _flow_point),
        Method("loose sum", linear(lambda case: case.is_loose), _loose_point),
        Method("reachable sums", Case.row_work, _row_point),
        Method("nested reachable sums", Case.tree_work, lambda case, effort: tree_point(case.part, effort), True),
        Method("meet in the middle", lambda case: case.halves.work(1), _halves_point, open_ended=True),
        Method("decision diagram", Case.diagram_work, _diagram_point, open_ended=True),
        Method("CP-SAT", lambda case: case.search_work(_POINT_SOLVES), _searched_point, open_ended=True),
    ],
)
