"""The methods that number points in any order, which is all that a sample or an unordered listing needs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..basics.errors import NoPoint
from ..basics.integers import Array
from ..structure.effort import Effort
from ..structure.normal_form import reduce
from ..structure.planner import LINEAR, Method, MethodTable
from ..structure.system import System
from .component import Component
from .ranking.diagram_paths import Paths
from .ranking.diagram_runs import RunPaths
from .ranking.free_variables import Box
from .ranking.lattice_line import Line, is_line
from .ranking.nested_sums import Nested
from .ranking.plain_sum import OneSum, ranking_work
from .ranking.stored_points import Stored
from .space import Frame, Image, RankedSpace, Space


@dataclass(frozen=True)
class Numbering:
    """The points of a component, of which ``size`` will be asked for by their numbers."""

    component: Component
    size: int = 0

    def __str__(self) -> str:
        return str(self.component)


def has_closed_form(case: Component) -> bool:
    """Tell whether ``closed_form`` applies."""
    system = case.system
    return not len(system.rows) or is_line(system) or (case.is_unit_sum and len(set(case.weights.tolist())) == 1)


def closed_form(case: Component, effort: Effort) -> RankedSpace:
    """Return the points in lexicographic order, without a diagram."""
    system = case.system
    if not len(system.rows):
        return Box(system)
    if is_line(system):
        return Line(system)
    least, most = sorted(case.weights.item(0) * end.item(0) for end in (system.rows.lower, system.rows.upper))
    return OneSum(system.upper.tolist(), least, most, effort)


def closed_form_work(case: Component, size: int) -> float | None:
    """Return the work of finding so many points by their numbers, where a formula does that."""
    if not len(case.system.rows) or is_line(case.system):
        return LINEAR
    if not case.is_unit_sum:
        return None
    work = ranking_work(case.numerator, size) if size else LINEAR
    return work if work < math.inf else None


def _by_closed_form(case: Numbering, effort: Effort) -> Space:
    component, upper = case.component, case.component.system.upper
    if has_closed_form(component):
        return closed_form(component, effort)
    plain = OneSum(upper.tolist(), *component.totals, effort)
    return Image(plain, lambda points: np.where(component.weights < 0, upper - points, points))


def _polynomials_work(case: Numbering) -> float | None:
    plan = case.component.plan if case.size else None
    return 2 * plan.work + plan.choice_work * case.size if plan else None


def _by_polynomials(case: Numbering, effort: Effort) -> Space:
    assert case.component.plan
    return Image(Nested(case.component.plan, effort), case.component.part.subtotals.restore_points)


def _diagram_work(case: Numbering) -> float | None:
    system = case.component.system
    if not len(system.rows):
        return None
    rivals = (rival.estimate(case) for rival in NUMBERING.methods[:-1])
    return case.component.reordered_work(rivals, listed=not case.size) + 2 * case.size * len(system)


def _by_diagram(case: Numbering, effort: Effort) -> Space:
    position = np.argsort(case.component.order)
    return Image(
        (RunPaths.of if case.size else Paths.of)(case.component.reordered, effort), lambda points: points[..., position]
    )


def _by_halves(case: Numbering, effort: Effort) -> Space:
    return Stored(case.component.system, case.component.halves.blocks(effort), effort)


NUMBERING: MethodTable[Numbering, Space] = MethodTable(
    "numbering",
    [
        Method("closed form", lambda case: closed_form_work(case.component, case.size), _by_closed_form),
        Method("polynomials", _polynomials_work, _by_polynomials),
        Method("meet in the middle", lambda case: case.component.halves.work(), _by_halves, open_ended=True),
        Method("decision diagram", _diagram_work, _by_diagram, open_ended=True),
    ],
)


def numbered(component: Component, effort: Effort, size: int) -> Space:
    """Return the points, ready for ``size`` of them to be unranked. Raises ``NoPoint`` and ``GaveUp``."""
    return NUMBERING.answer(Numbering(component, max(size, 1)), effort)


def unranking_work(component: Component, size: int) -> float:
    """Guess the work of ``numbered`` and of unranking so many points. Raises ``NoPoint``."""
    return NUMBERING.least_work(Numbering(component, max(size, 1)))


def unordered_blocks(system: System, width: int, size: int, effort: Effort) -> Iterator[Array]:
    """Return the first ``width`` variables of all points of a finite system, in any order, or raise ``GaveUp``."""
    try:
        reduction = reduce(system)
        space = NUMBERING.answer(Numbering(Component(reduction.system, None, effort)), effort)
    except NoPoint:
        return iter(())
    frame = Frame.of(reduction, width)
    return timely(space.blocks(frame, min(size, frame.most_rows), None), effort)


def timely(blocks: Iterator[Array], effort: Effort) -> Iterator[Array]:
    """Raise ``OutOfTime`` in place of the first block that comes after the deadline."""
    for block in blocks:
        effort.check()
        yield block
