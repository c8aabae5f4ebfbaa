"""Two exact searches take turns on one incumbent: branching, which suits few rows, and CP-SAT, which suits many."""

import contextlib
import math

from ...basics.errors import LimitError, NoPoint, OutOfTime
from ...structure.effort import Effort
from .branch_and_bound import Branching
from .choices import Choices
from .core_widening import Widening
from .cpsat_core import SmallModels
from .incumbent import Incumbent
from .lagrangian import Bounded, bounded
from .splitting import offer_rounded

_MOST_ROWS = 128  # for branching to get a turn
_EVEN_ROWS = 24  # with this many, both searches get equal time
_FIRST_TURN = 0.4
_SHORTEST_TURN = 0.05  # in less, CP-SAT does not even load
_GROWTH = 3
_CHECK_SECONDS = 0.5


def settle(choices: Choices, incumbent: Incumbent, models: SmallModels, effort: Effort) -> None:
    """Improve the incumbent until it is settled or time is up."""
    try:
        root = bounded(choices, effort)
        incumbent.raise_bound(root.bound)
        _alternate(root, incumbent, models, effort)
    except NoPoint:
        incumbent.raise_bound(math.inf)
    except OutOfTime:
        pass


def _alternate(root: Bounded, incumbent: Incumbent, models: SmallModels, effort: Effort) -> None:
    widening, core = Widening(root, incumbent, models), root
    if not models.complete and not _suits_branching(root.choices):
        core = bounded(root.choices.leading(models.size), effort)
    choices = core.choices
    # Branching sees only rows. Where a model says more, it has an incumbent of its own, for CP-SAT to check.
    relaxed = incumbent if models.complete else Incumbent(choices)
    branching = Branching(core, relaxed, effort)
    if models.complete and choices.listed == len(choices):
        offer_rounded(root, incumbent)
    share, seconds = _EVEN_ROWS / max(len(choices.rows), 4), _FIRST_TURN
    while _suits_branching(choices):
        checked = relaxed.point
        branching.advance(min(seconds * share, effort.left * share / (share + 1)))
        if relaxed is not incumbent:
            incumbent.raise_bound(relaxed.proved)
            if relaxed.point is not checked and not incumbent.settled:
                _check(relaxed, choices, incumbent, models, effort)
        if relaxed.settled or incumbent.settled:
            break
        if (turn := min(seconds / share, effort.left / (share + 1))) >= _SHORTEST_TURN:
            with contextlib.suppress(LimitError):  # branching may finish what is too large for CP-SAT
                widening.advance(effort.within(turn))
        effort.check()
        seconds *= _GROWTH
    widening.advance(effort)


def _suits_branching(choices: Choices) -> bool:
    return choices.listed == len(choices) and len(choices.rows) <= _MOST_ROWS


def _check(relaxed: Incumbent, choices: Choices, incumbent: Incumbent, models: SmallModels, effort: Effort) -> None:
    """Offer the relaxation's point if the model has a solution with those values."""
    assert relaxed.point is not None
    only = choices.keep(choices.values == (relaxed.point - choices.origin)[choices.owners])
    with contextlib.suppress(OutOfTime):
        models.solve(only, -math.inf, incumbent, Effort(max(effort.left / 2, _CHECK_SECONDS)))
