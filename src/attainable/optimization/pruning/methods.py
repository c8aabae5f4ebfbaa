"""The methods that search for an optimum under any rows."""

import numpy as np

from ...basics.errors import NoPoint
from ...structure.effort import Effort
from ...structure.planner import LAST_RESORT, Method
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.cost_table import WIDE
from .choices import choices_of
from .incumbent import Incumbent
from .linear_cpsat import CP_SAT, solve_linear
from .searches.methods import HEAD_START, MOST_ROWS, settle

PRUNING = "pruning by cost"
_SETUP_WORK = 100_000


def _pruned(case: CostedPart, effort: Effort) -> Candidate:
    choices = choices_of(case.system, case.table, effort)
    incumbent, told = Incumbent(choices, case.allowed_loss), None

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
    if case.slopes is not None and (
        np.count_nonzero(case.system.rows.upper != 1) > MOST_ROWS or case.values > WIDE + 50 * len(case.system)
    ):
        return None
    return _SETUP_WORK + 5 * case.values if case.listable else None


def _listed_work(case: CostedPart) -> float | None:
    """Listing hides the straight stretches of a wide piecewise cost from CP-SAT."""
    work = pruning_work(case)
    return LAST_RESORT if work and case.slopes is None and case.costed.bends and case.values > 5 * WIDE else work


def _linear_work(case: CostedPart) -> float | None:
    if case.slopes is None:
        return None
    return LAST_RESORT if pruning_work(case) else HEAD_START + 500 * len(case.system)


METHODS: list[Method[CostedPart, Candidate]] = [
    Method(PRUNING, _listed_work, _pruned, open_ended=True),
    Method(CP_SAT, _linear_work, solve_linear, open_ended=True),
]
