"""Choosing the method for a reduced system."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ..basics import limits
from ..basics.errors import LimitError, NoPoint
from ..basics.integers import Array, exact_product, exact_sum
from ..structure.forest import Forest
from ..structure.normal_form import reduce
from ..structure.parts import Split, recognise
from ..structure.system import System
from .counting.diagram_paths import Graph, reordered_graph
from .counting.free_variables import Box
from .counting.line import Line, is_line
from .counting.nested_sums import Nested
from .counting.plain_sum import OneSum
from .space import Image, OrderedSpace, Space

_CHEAP_WORK = 5_000_000  # dearer polynomials may be mostly zeros, so a small graph is tried first
_SMALL_GRAPH = 1_000_000


def ordered_space(system: System, graph_size: int) -> OrderedSpace:
    """Return the points in lexicographic order. Raises ``NoPoint``, and ``LimitError`` past ``graph_size``."""
    return _closed_form(system) or Graph(system, graph_size)


def _closed_form(system: System) -> OrderedSpace | None:
    rows = system.rows
    if not len(rows):
        return Box(system)
    if is_line(system):
        return Line(system)
    if _is_unit_sum(system) and (rows.weights == rows.weights[0]).all():
        least, most = sorted(rows.weights.item(0) * end.item(0) for end in (rows.lower, rows.upper))
        return OneSum(system.upper.tolist(), least, most)
    return None


def _is_unit_sum(system: System) -> bool:
    rows = system.rows
    return len(rows) == 1 and rows.sizes[0] == len(system) and rows.unit and not system.values


def independent_spaces(system: System) -> Iterator[tuple[Array, Space]]:
    """Yield the variables and the points, in any order, of each independent part."""
    if whole := _closed_form(system):
        yield np.arange(len(system)), whole
    else:
        # Series wait until every part is known to be within the limits. A graph is built already, and takes memory.
        waiting = []
        for variables, part in Split(system):
            space = _any_space(part)
            if space.planned and space.work > _CHEAP_WORK:
                waiting.append((variables, space))
            else:
                yield variables, space
        while waiting:
            yield waiting.pop()


def _any_space(system: System) -> Space:
    if space := _closed_form(system):
        return space
    rows = system.rows
    if _is_unit_sum(system):
        mirrored = np.zeros(len(system), dtype=bool)
        mirrored[rows.columns] = rows.weights < 0
        shift = exact_sum(system.upper[mirrored])
        plain = OneSum(system.upper.tolist(), rows.lower.item(0) + shift, rows.upper.item(0) + shift)
        return Image(plain, lambda points: np.where(mirrored, system.upper - points, points))
    part = recognise(system, networks=False)
    if isinstance(part.shape, Forest):
        with contextlib.suppress(LimitError):
            nested = Nested(part.shape)
            if nested.work > _CHEAP_WORK:
                with contextlib.suppress(LimitError):
                    return reordered_graph(system, _SMALL_GRAPH)
            return Image(nested, part.subtotals.restore_points)
    return reordered_graph(system, limits.GRAPH_SIZE)


def count_points(system: System) -> int:
    """Return the number of points of any system with a finite box."""
    try:
        return exact_product(space.count for _, space in independent_spaces(reduce(system).system))
    except NoPoint:
        return 0
