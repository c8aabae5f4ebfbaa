"""The methods that search for an optimum under any rows."""

import math
from typing import Any

import numpy as np

from ...basics.errors import GaveUp, NoPoint
from ...structure.effort import Effort
from ...structure.planner import LAST_RESORT, Method
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.cost_table import WIDE
from .branch_and_bound import Branching
from .choices import Choices, choices_of
from .core_search import CoreSearch
from .incumbent import Incumbent
from .lagrangian import bounded
from .linear_cpsat import CP_SAT, solve_linear
from .splitting import offer_rounded

PRUNING = "pruning by cost"
_MOST_ROWS = 128  # for branching
_SETUP_WORK = 100_000
_HEAD_START = 400_000  # about the work of starting CP-SAT and stopping it
_ENCODING_WORK = 1000  # of loading the Boolean of one value into CP-SAT


def head_start(choices: Choices) -> float:
    """Return the work that our search does alone. It is about what CP-SAT would need to begin."""
    booleans = len(choices.values) - 2 * len(choices)
    return _HEAD_START + _ENCODING_WORK * max(booleans, 0) / max(1, len(choices.rows) / 4)


def _suits_branching(choices: Choices) -> bool:
    return len(choices.rows) <= _MOST_ROWS


def settle(choices: Choices, incumbent: Incumbent, options: Any, effort: Effort) -> None:
    """Improve the incumbent until it is settled: by branching, which suits few rows, and CP-SAT, which suits many."""

    def branch(share: Effort) -> None:
        if not _suits_branching(choices):
            raise GaveUp("there are too many constraints to search without CP-SAT")
        Branching(root, incumbent, share).run()

    try:
        root = bounded(choices, effort)
        incumbent.raise_bound(root.bound)
        offer_rounded(root, incumbent)
        if effort.search:
            CoreSearch(root, incumbent, None, options, effort).beside(branch, head_start(choices))
        else:
            branch(effort)
    except NoPoint:
        incumbent.raise_bound(math.inf)


def _pruned(case: CostedPart, effort: Effort) -> Candidate:
    choices = choices_of(case.system, case.table, effort)
    incumbent, told = Incumbent(choices, lambda cost: 0), None

    def tell() -> None:
        nonlocal told
        if incumbent.point is not None and incumbent.point is not told:
            case.offer(told := incumbent.point, PRUNING)
        case.raise_bound(choices.true_cost(incumbent.proved))

    incumbent.listener = tell
    if case.known.point is not None:
        incumbent.offer(choices, choices.find(np.arange(len(choices)), case.known.point - choices.origin))
    settle(choices, incumbent, case.workers, effort)
    if incumbent.point is None:
        raise NoPoint
    gap = None if incumbent.optimal else (incumbent.cost - incumbent.proved) * choices.unit
    return Candidate(incumbent.point, PRUNING, gap)


def pruning_work(case: CostedPart) -> float | None:
    """A linear cost is listed only where that is quick, and where branching can make use of it."""
    if case.slopes is not None and (len(case.system.rows) > _MOST_ROWS or case.values > WIDE + 50 * len(case.system)):
        return None
    return _SETUP_WORK + 5 * case.values if case.listable else None


def _linear_work(case: CostedPart) -> float | None:
    if case.slopes is None:
        return None
    return LAST_RESORT if pruning_work(case) else _HEAD_START + 500 * len(case.system)


METHODS: list[Method[CostedPart, Candidate]] = [
    Method(PRUNING, pruning_work, _pruned, open_ended=True),
    Method(CP_SAT, _linear_work, solve_linear, open_ended=True),
]
