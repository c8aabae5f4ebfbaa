"""The exact searches of ours, one of which runs on a core with CP-SAT beside it."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from ....basics.errors import GaveUp, NoPoint
from ....structure.effort import Effort
from ....structure.planner import LAST_RESORT, LINEAR, Method, MethodTable
from ..choices import Choices
from ..core_search import CoreSearch
from ..incumbent import Incumbent
from ..lagrangian import Bounded, bounded
from ..segment_lp import Relaxed
from .assignment import Assignment, is_assignment
from .branch_and_bound import Branching
from .levels import Levels, levels_of
from .merged_states import bracket
from .splitting import by_count, least_bound, offer_rounded
from .undominated_states import States

MOST_ROWS = 128
HEAD_START = 400_000  # about the work of starting CP-SAT and stopping it
_ENCODING_WORK = 1000  # of loading the Boolean of one value into CP-SAT
_SHORT_TABLE = 32


@dataclass
class Core:
    choices: Choices
    incumbent: Incumbent
    effort: Effort
    near: Relaxed | None = None

    @cached_property
    def root(self) -> Bounded:
        node = bounded(self.choices, self.effort, self.near)
        self.incumbent.raise_bound(node.bound)
        offer_rounded(node, self.incumbent)
        return node

    @cached_property
    def levels(self) -> Levels:
        return levels_of(self.choices)

    @cached_property
    def rows(self) -> int:
        """The number of rows that are not a choice."""
        return int(np.count_nonzero(~self.choices.is_choice))

    @property
    def short(self) -> bool:
        return len(self.choices.values) <= _SHORT_TABLE * len(self.choices)

    def __str__(self) -> str:
        choices = self.choices
        return f"{len(choices.values):,} values, {len(choices.rows) - self.rows:,} choice rows, {self.rows:,} others"


def _states_work(core: Core) -> float | None:
    return LINEAR if core.rows == 1 and (core.short or not core.choices.bent.any()) else None


def _by_states(core: Core, effort: Effort) -> None:
    incumbent = core.incumbent
    counted = cache(lambda: least_bound(by_count(core.root, incumbent.cutoff, core.effort)))

    def sharpen(work: float) -> None:
        incumbent.raise_bound(counted())
        if not incumbent.settled:
            # A short try is over before CP-SAT could start, so it does not count towards that.
            payer = core.effort if work < HEAD_START else effort
            bracket(levels_of(core.root.under(incumbent.cutoff).choices), incumbent, work, payer)

    States(core.levels, incumbent, effort, sharpen).run()


def _assignment_work(core: Core) -> float | None:
    fits = 1 < core.rows < min(len(core.choices.rows), MOST_ROWS) and core.short and is_assignment(core.levels)
    return LINEAR if fits else None


def _by_assignment(core: Core, effort: Effort) -> None:
    Assignment(core.levels, core.root.relaxed.multipliers[core.levels.rows], core.incumbent, effort).run()


SEARCHES: MethodTable[Core, None] = MethodTable(
    "core",
    [
        Method("undominated states", _states_work, _by_states, open_ended=True),
        Method("knapsack relaxation", _assignment_work, _by_assignment, open_ended=True),
        Method(
            "label setting",
            lambda core: LAST_RESORT if core.rows <= MOST_ROWS else None,
            lambda core, effort: Branching(core.root, core.incumbent, effort).run(),
            open_ended=True,
        ),
    ],
)


def head_start(choices: Choices) -> float:
    """Return the work that our search does alone. It is about what CP-SAT would need to begin."""
    booleans, rows = int((choices.sizes - 2)[choices.bent].sum()), np.count_nonzero(~choices.is_choice)
    return HEAD_START + _ENCODING_WORK * (len(choices) / 10 + booleans / max(1, int(rows) / 4))


def settle(choices: Choices, incumbent: Incumbent, options: Any, effort: Effort, near: Relaxed | None = None) -> None:
    """Improve the incumbent until it is settled. ``options`` are for CP-SAT."""
    core = Core(choices, incumbent, effort, near)

    def search(share: Effort) -> None:
        if SEARCHES.least_work(core) == LAST_RESORT and core.rows > MOST_ROWS:
            raise GaveUp("there are too many constraints to search without CP-SAT")
        SEARCHES.answer(core, share)

    try:
        if effort.search:
            CoreSearch(lambda: core.root, incumbent, None, options, effort).beside(search, head_start(choices))
        else:
            search(effort)
    except NoPoint:
        incumbent.raise_bound(math.inf)
