"""The way into a question about points, and the way out when it is past the limits."""

import contextlib
import traceback
from collections.abc import Iterator

from ..basics.errors import LimitError, OutOfTime, OverBudget
from ..model.problem import Problem
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.enclosure import finite_system
from ..tightening.methods import find_point
from ..tightening.propagation import propagate

_FEASIBILITY_SECONDS = 0.3
NARROW = "narrow the bounds or use larger steps"


def searchable(problem: Problem, effort: Effort) -> System:
    """Return a finite system with the problem's points. Raises ``NoPoint`` and ``UnboundedError``."""
    system = finite_system(problem, effort)
    return system if system.is_one_sum else propagate(system)


def require_point(system: System, effort: Effort) -> None:
    """Raise ``NoPoint`` if a short search shows that there is none. One that ends undecided shows nothing."""
    with contextlib.suppress(LimitError):
        find_point(system, Effort(min(effort.left, _FEASIBILITY_SECONDS)))


def reason(error: LimitError) -> str:
    """Word why work stopped. A user sets no budget, so a table that is past its own has no method within the limits."""
    if isinstance(error, OutOfTime):
        return "time ran out"
    return "every method is past its limit of size" if isinstance(error, OverBudget) else str(error)


@contextlib.contextmanager
def within_limits(system: System, task: str, effort: Effort, advice: str) -> Iterator[None]:
    """Say what to do past a limit, unless there is no point at all."""
    try:
        yield
    except LimitError as error:
        traceback.clear_frames(error.__traceback__)  # or the error would keep an unfinished diagram alive
        if isinstance(error, OutOfTime):
            raise OutOfTime(f"cannot {task} in time; raise time_limit, {advice}") from None
        require_point(system, effort)
        raise LimitError(f"cannot {task}: {reason(error)}; {advice}") from None
