"""The methods that visit every partial sum, for an optimum and for the ranges near it."""

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array
from ...structure.decision_diagram import build_diagram, diagram_work
from ...structure.effort import Effort
from ...structure.planner import Method
from ...tightening.box import Box
from ...tightening.weighted_sums.meet_in_the_middle import Halves
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.arithmetic import roomy
from ..costs.cost_table import WIDE
from ..near_optimal.near_part import NearPart
from .over_sums import NestedProgramme, programme_work
from .shortest_paths import Paths

PROGRAMME = "dynamic programming"
DIAGRAM = "decision diagram"
MEETING = "meet in the middle"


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


def _among_all(case: CostedPart, effort: Effort) -> Candidate:
    costs, everyone = roomy(case.table.costs, len(case.system)), np.arange(len(case.system))
    for block in Halves(case.system).blocks(effort):
        entries = case.table.find(np.tile(everyone, len(block)), block.ravel())
        case.offer(block[costs[entries].reshape(block.shape).sum(axis=1).argmin()], MEETING)
    if case.known.point is None:
        raise NoPoint
    return Candidate(case.known.point, MEETING)


def _meeting_work(case: CostedPart) -> float | None:
    rows = case.system.rows
    if (
        case.values >= WIDE
        or not (rows.lower == rows.upper).any()
        or (work := (halves := Halves(case.system)).work()) is None
    ):
        return None
    return work + halves.expected_matches * len(case.system)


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
        DIAGRAM,
        lambda case: _diagram_work(case) if len(case.system.rows) > 1 else None,
        lambda case, effort: Candidate(_paths(case, effort).solve(), DIAGRAM),
        open_ended=True,
    ),
    Method(MEETING, _meeting_work, _among_all, open_ended=True),
]
RANGES: list[Method[NearPart, Box]] = [
    Method(
        PROGRAMME,
        lambda near: _programme_work(near.case, 5),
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
