"""The public questions about what a problem's variables can attain."""

from ..basics.display import number
from ..basics.errors import InfeasibleError, NoPoint
from ..basics.integer_sets import Domain
from ..basics.integers import pack
from ..model import inputs
from ..model.problem import Problem, given_names, name_of, namer, position_of, row_names, system_of, with_bounds
from ..model.results import Bounds
from ..structure import progress
from ..structure.effort import Effort
from .conflicts.explanation import clash, explaining
from .enclosure import enclose, finite_system
from .methods import attainable_box, find_point
from .value_sets import value_sets


@progress.shown
def bounds(problem: Problem, *, time_limit: float | None = None) -> Bounds:
    """Return the least and the greatest value that each variable takes at a feasible point.

    When ``time_limit`` seconds have passed, the bounds still hold for every point, and ``exact`` tells which
    variables had both ends proved attained.

    >>> found = bounds(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    >>> found.lower.tolist(), found.upper.tolist()
    ([4, 5, 3], [5, 8, 5])
    """
    effort = Effort(time_limit)
    with explaining(problem, effort):
        box = attainable_box(finite_system(problem, effort), effort)
    own = slice(len(problem))
    return Bounds(pack(box.lower[own]), pack(box.upper[own]), box.exact[own], box.method, given_names(problem))


@progress.shown
def tighten(problem: Problem, *, time_limit: float | None = None) -> Problem:
    """Return a problem with the same feasible points, and with the bounds that ``bounds`` finds."""
    found = bounds(problem, time_limit=time_limit)
    return with_bounds(problem, found.lower, found.upper)


@progress.shown
def domains(problem: Problem) -> list[Domain]:
    """Return every value that each variable takes at a feasible point.

    >>> list(domains(Problem(7, 0, 4, weights=[2, 2, 1]))[2])
    [1, 3]
    """
    effort = Effort()
    with explaining(problem):
        return value_sets(finite_system(problem, effort), effort)[: len(problem)]


@progress.shown
def witness(problem: Problem, variable: int | str, value: int) -> tuple[int, ...]:
    """Return a feasible point at which ``variable`` has ``value``, or raise ``InfeasibleError``.

    >>> witness(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 1, 5)
    (5, 5, 5)
    """
    system, effort = system_of(problem), Effort()
    i = position_of(problem, variable)
    name = name_of(problem, i)
    value = inputs.integer(value, f"the value of {name!r}")
    refusal = f"{name!r} cannot be {number(value)}"
    pinned = system.restricted(i, value, value)
    if not system.lower.item(i) <= value <= system.upper.item(i) or not pinned.domain(i):
        raise InfeasibleError(f"{refusal}: that is not among the values declared for it", [name])
    try:
        return tuple(find_point(enclose(pinned, effort)[0], effort)[: len(problem)].tolist())
    except NoPoint:
        error = clash(pinned, row_names(problem), namer(problem), effort)
    raise InfeasibleError(f"{refusal}: with that value, {error}", error.conflict)
