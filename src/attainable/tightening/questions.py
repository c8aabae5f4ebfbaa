"""The public questions about what a problem's variables can attain."""

from concurrent.futures import Executor

from ..basics.display import number
from ..basics.errors import InfeasibleError, NoPoint
from ..basics.integer_sets import Domain
from ..basics.integers import plain
from ..model.hints import Label, Number, Point
from ..model.problem import Problem, terms_of, with_bounds
from ..model.results import Bounds
from ..structure import progress
from ..structure.effort import Effort
from .box import Box
from .conflicts.explanation import clash, explaining
from .enclosure import enclose, finite_system
from .methods import attainable_box, find_point
from .search.range_search import HERE, Solvers, read_executor
from .value_sets import value_sets


@progress.shown
def bounds(problem: Problem, *, time_limit: float | None = None, executor: Executor | None = None) -> Bounds:
    """Return the least and the greatest value that each variable takes at a feasible point.

    When ``time_limit`` seconds have passed, the bounds still hold for every point, and ``exact`` tells which
    variables had both ends proved attained. Where ends need a search, an ``executor`` shares them out.

    >>> found = bounds(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    >>> found.lower.tolist(), found.upper.tolist()
    ([4, 5, 3], [5, 8, 5])
    """
    box = _box(problem, Effort(time_limit), Solvers(executor=read_executor(executor)))
    return terms_of(problem).bounds(box.lower, box.upper, box.exact, box.method)


@progress.shown
def tighten(problem: Problem, *, time_limit: float | None = None) -> Problem:
    """Return a problem with the same feasible points, and with the bounds that ``bounds`` finds."""
    box = _box(problem, Effort(time_limit))
    return with_bounds(problem, box.lower, box.upper)


def _box(problem: Problem, effort: Effort, solvers: Solvers = HERE) -> Box:
    with explaining(problem, effort):
        return attainable_box(finite_system(problem, effort), effort, solvers)


@progress.shown
def domains(problem: Problem) -> list[Domain]:
    """Return every value that each variable takes at a feasible point.

    >>> list(domains(Problem(7, 0, 4, weights=[2, 2, 1]))[2])
    [1, 3]
    """
    terms, effort = terms_of(problem), Effort()
    with explaining(problem):
        sets = value_sets(finite_system(problem, effort), effort)
    return list(map(terms.domain, range(terms.size), sets))


@progress.shown
def witness(problem: Problem, variable: Label, value: Number) -> Point:
    """Return a feasible point at which ``variable`` has ``value``, or raise ``InfeasibleError``.

    >>> witness(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 1, 5)
    (5, 5, 5)
    """
    terms, effort = terms_of(problem), Effort()
    i = terms.labels.position(variable)
    name, wanted = terms.name(i), terms.integer(i, value)
    refusal = f"{name!r} cannot be {number(plain(value))}"
    if wanted is None or not terms.system.allows(i, wanted):
        raise InfeasibleError(f"{refusal}: that is not among the values declared for it", [name])
    pinned = terms.system.restricted(i, wanted, wanted)
    try:
        return terms.point(find_point(enclose(pinned, effort)[0], effort))
    except NoPoint:
        error = terms.empty_variable() or clash(pinned, terms.row_names, effort, terms.row_value)
    raise InfeasibleError(f"{refusal}: with that value, {error}", error.conflict)
