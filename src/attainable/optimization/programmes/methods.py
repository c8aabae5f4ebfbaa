"""The dynamic programmes as methods, for an optimum and for the ranges near it."""

from ...basics.integers import Array
from ...structure.decision_diagram import build_diagram, diagram_work
from ...structure.effort import Effort
from ...structure.planner import Method
from ...tightening.box import Box
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.cost_table import WIDE
from ..near_optimal.near_part import NearPart
from .over_sums import NestedProgramme, programme_work
from .shortest_paths import Paths

PROGRAMME = "dynamic programming"
DIAGRAM = "decision diagram"


def _programme_work(case: CostedPart, passes: int = 1) -> float | None:
    work = programme_work(case.forest) if case.forest and case.listable else None
    return work and passes * work


def _programme(case: CostedPart, effort: Effort) -> NestedProgramme:
    assert case.forest
    return NestedProgramme(case.forest, case.table, effort)


def _diagram_work(case: CostedPart) -> float | None:
    return diagram_work(case.system) if case.values < WIDE else None


def _paths(case: CostedPart, effort: Effort) -> Paths:
    return Paths(build_diagram(case.system, effort), case.table)


def _spans(near: NearPart, keep: Array, method: str) -> Box:
    return Box.attained(*near.case.table.only(keep).spans(), method)


OPTIMA: list[Method[CostedPart, Candidate]] = [
    Method(
        PROGRAMME,
        _programme_work,
        lambda case, effort: Candidate(_programme(case, effort).solve(), PROGRAMME),
        open_ended=True,
    ),
    Method(
        DIAGRAM, _diagram_work, lambda case, effort: Candidate(_paths(case, effort).solve(), DIAGRAM), open_ended=True
    ),
]
RANGES: list[Method[NearPart, Box]] = [
    Method(
        PROGRAMME,
        lambda near: _programme_work(near.case, 3),
        lambda near, effort: _spans(near, _programme(near.case, effort).regrets() <= near.spare, PROGRAMME),
        open_ended=True,
    ),
    Method(
        DIAGRAM,
        lambda near: _diagram_work(near.case),
        lambda near, effort: _spans(near, _paths(near.case, effort).within(near.spare), DIAGRAM),
        open_ended=True,
    ),
]
