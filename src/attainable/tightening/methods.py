"""The choice of a method for each independent part of a finite system."""

import contextlib
from dataclasses import replace

import numpy as np

from ..basics import integer_sets
from ..basics.errors import LimitError, OutOfTime
from ..basics.integer_sets import Domain
from ..basics.integers import Array, pack
from ..structure.decision_diagram import Layer, build_layers
from ..structure.effort import Effort
from ..structure.forest import Forest, as_plain_forest
from ..structure.network import Network
from ..structure.normal_form import reduce
from ..structure.parts import Part, parts
from ..structure.system import System
from .box import Box
from .maximum_flows import network_box, network_flow
from .nested import nested_point, nested_ranges
from .one_sum.closed_form import one_sum_bounds
from .probing import probe
from .propagation import propagate
from .weighted_sums.congruence import with_remainders
from .weighted_sums.nested_rows import tree_point, tree_sets
from .weighted_sums.one_row import WeightedSum
from .witness_walk import walk_to_ends

_SMALL_GRAPH = 300_000  # about the time of a few CP-SAT solves
_TINY_GRAPH = 60_000
_FEW_VARIABLES = 20
_PART_WORK = 10_000
_RESTARTS = 3


def attainable_box(system: System, effort: Effort, restarts: int = _RESTARTS) -> Box:
    """Return valid bounds, exact as far as the effort reaches, or raise ``NoPoint``."""
    if system.is_one_sum:
        found = one_sum_bounds(system.lower, system.upper, system.rows.lower.item(), system.rows.upper.item())
        assert found is not None, "the box is finite"
        return Box.attained(*found, "closed form")
    if forest := as_plain_forest(system):
        ends = nested_ranges(replace(forest, system=system.computable()))
        return Box.attained(pack(ends[0][: len(system)]), pack(ends[1][: len(system)]), _nested_method(forest))
    reduction = reduce(system)
    core = reduction.system
    lower, upper, exact = core.lower.copy(), core.upper.copy(), np.ones(len(core), dtype=bool)
    methods, feasible = set(), True
    for part in parts(core):
        box = _part_box(part, effort, restarts)
        lower[part.variables], upper[part.variables], exact[part.variables] = box.lower, box.upper, box.exact
        methods.update(box.method.split(" + "))
        feasible &= bool(box.exact.any()) or not len(part.variables)
    # An end is attained only if every other part is known to have a point too.
    proved = np.full(len(system), feasible)
    proved[reduction.free] &= exact
    method = " + ".join(sorted(methods - {"closed form"})) or "closed form"
    return Box(pack(reduction.restore(lower)), pack(reduction.restore(upper)), proved, method)


def _nested_method(forest: Forest) -> str:
    return "nested groups" if (forest.parent < len(forest.parent)).any() else "closed form"


def _part_box(part: Part, effort: Effort, restarts: int) -> Box:
    system, shape, subtotals = part.system, part.shape, part.subtotals
    if not len(system.rows):
        return Box.attained(system.lower, system.upper, "closed form")
    if isinstance(shape, Forest) and shape.plain:
        lower, upper = map(subtotals.restore, nested_ranges(shape))
        return Box.attained(lower, upper, _nested_method(shape))
    if effort.expired or not effort.spend(_PART_WORK):
        return Box.unproved(system.lower, system.upper)
    if isinstance(shape, Network):
        with contextlib.suppress(LimitError):
            box = network_box(shape, subtotals.source, effort)
            box = replace(box, lower=box.lower + subtotals.shift, upper=box.upper + subtotals.shift)
            if box.exact.all():
                return box
            system = propagate(system.within(box.lower, box.upper))
            return replace(box, lower=system.lower, upper=system.upper)
    with contextlib.suppress(LimitError):
        if sets := tree_sets(part, effort):
            return _sets_box(sets)
    if coarser := with_remainders(system):
        return attainable_box(coarser, effort, restarts)
    system = propagate(system)
    if len(system.rows) > 1:
        system = _relaxed(system, effort)
    if restarts and ((system.lower == system.upper).any() or isinstance(shape, Network)):
        return attainable_box(system, effort, restarts - 1)  # what is left may be simpler, or have smaller numbers
    with contextlib.suppress(LimitError):
        return _one_row_box(system, effort) or _graph_box(system, effort) or _searched_box(system, effort)
    return Box.unproved(system.lower, system.upper)


def _relaxed(system: System, effort: Effort) -> System:
    """Narrow the box with the exact ranges under the rows of unit weights alone."""
    unit = system.rows.fold(np.abs(system.rows.weights) != 1) == 0
    if unit.sum() < 2 or (unit.all() and not system.values):
        return system
    box = attainable_box(System(system.lower, system.upper, system.rows.take(unit)), effort.without_search(), 0)
    return propagate(system.within(box.lower, box.upper))


def _one_row_box(system: System, effort: Effort) -> Box | None:
    if len(system.rows) > 1:
        return None
    row = WeightedSum(system, effort)
    if row.is_loose():
        return Box.attained(system.lower, system.upper, "closed form")
    if sets := row.by_fringes():
        return _sets_box(sets)
    if not row.is_affordable():
        return None
    lower, upper = zip(*((values.item(0), values.item(-1)) for values in row.values()), strict=True)
    return Box.attained(pack(lower), pack(upper), "reachable sums")


def _sets_box(sets: list[Domain]) -> Box:
    lower, upper = zip(*map(integer_sets.ends, sets), strict=True)
    return Box.attained(pack(lower), pack(upper), "reachable sums")


def small_graph(system: System, effort: Effort, size: int = _SMALL_GRAPH) -> list[Layer] | None:
    if effort.spend(size):
        with contextlib.suppress(LimitError):
            return build_layers(system, size, effort)
    return None


def _graph_box(system: System, effort: Effort) -> Box | None:
    unlikely = effort.search and len(system) > _FEW_VARIABLES  # a graph that fails only delays the search
    if (layers := small_graph(system, effort, _TINY_GRAPH if unlikely else _SMALL_GRAPH)) is None:
        return None
    lower, upper = pack(int(layer.values.min()) for layer in layers), pack(int(layer.values.max()) for layer in layers)
    return Box.attained(lower, upper, "graph of partial sums")


def _searched_box(system: System, effort: Effort) -> Box:
    if not effort.search or effort.expired:
        return Box.unproved(system.lower, system.upper)
    from ..backend import solving

    model = solving.new_model()
    variables = solving.add_system(model, system)
    return probe(model, variables, system.lower, system.upper, effort, lambda x: walk_to_ends(system, x, effort))


def find_point(system: System, effort: Effort) -> Array:
    """Return some point, or raise ``NoPoint``, or ``OutOfTime`` if the effort does not settle it."""
    reduction = reduce(system)
    point = reduction.system.lower.copy()
    for part in parts(reduction.system):
        point[part.variables] = _part_point(part, effort)
    return pack(reduction.restore(point))


def _part_point(part: Part, effort: Effort) -> Array:
    shape = part.shape
    if not len(part.system.rows):
        return part.system.lower
    if isinstance(shape, Forest) and shape.plain:
        return part.subtotals.restore_points(nested_point(shape))
    if isinstance(shape, Network):
        with contextlib.suppress(LimitError):
            return part.subtotals.restore(network_flow(shape))
    if (found := tree_point(part, effort)) is not None:
        return found
    if coarser := with_remainders(part.system):
        return find_point(coarser, effort)
    system = propagate(part.system)
    if len(system.rows) == 1:
        row = WeightedSum(system, effort)
        if row.is_loose():
            return row.loose_point()
        if row.is_affordable():
            return row.point()
    if layers := small_graph(system, effort, _TINY_GRAPH):
        node, point = 0, []
        for layer in layers:
            point.append(layer.values.item(layer.starts[node]))
            node = layer.targets[layer.starts[node]]
        return pack(point)
    return _searched_point(system, effort)


def _searched_point(system: System, effort: Effort) -> Array:
    if not effort.search:
        raise OutOfTime
    from ..backend import solving

    model = solving.new_model()
    variables = solving.add_system(model, system)
    outcome = solving.solve(model, effort.left).required()
    return outcome.point()[[variable.index for variable in variables]]
