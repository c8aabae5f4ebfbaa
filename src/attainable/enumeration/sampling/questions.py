"""The public questions that draw points at random."""

import numbers
from decimal import Decimal

import numpy as np

from ...basics import limits
from ...basics.errors import InputError, LimitError, NoPoint
from ...basics.integers import Array
from ...model import inputs
from ...model.hints import Integer, Number, Seed
from ...model.problem import Problem, terms_of
from ...structure import progress
from ...structure.effort import Effort
from ...tightening.conflicts.explanation import explaining
from ..refusals import NARROW, require_point, searchable, within_limits
from .estimates import Estimate, exactly
from .methods import estimated_points, uniform_points
from .random_integers import generator

_LEAST_SECONDS = 0.1  # a small problem is answered even if no time was granted


@progress.shown
def sample(
    problem: Problem, size: Integer, *, rng: Seed = None, exact: bool = True, time_limit: float | None = None
) -> Array:
    """Return ``size`` independent, uniform feasible points, one in each row.

    ``rng`` is a seed or a numpy Generator. The array is int64, or holds Python integers if a value is larger, or has
    the type of a fractional step. Where uniform points are too dear, ``exact=False`` permits a Markov chain, whose
    points are feasible but only nearly uniform and independent. Past ``time_limit`` seconds, which leave out writing
    the result, it raises ``LimitError``.

    >>> sample(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]), 4, rng=0).sum(axis=1).tolist()
    [15, 15, 15, 15]
    """
    terms, effort, rng = terms_of(problem), _effort(time_limit), generator(rng)
    size = checked_size(size, len(terms.system))
    if not isinstance(exact, bool | np.bool_):
        raise InputError(f"exact must be True or False, not {inputs.shown(exact)}")
    with explaining(problem, effort):
        system = searchable(problem, effort)
        if not size:
            require_point(system, effort)
            return terms.array(np.empty((0, len(problem)), dtype=np.int64))
        advice = f"{NARROW}, or pass exact=False for nearly uniform points from a Markov chain" if exact else NARROW
        with within_limits(system, "sample the points", effort, advice):
            return np.ascontiguousarray(terms.array(uniform_points(system, size, rng, effort, exact)))


@progress.shown
def estimate(problem: Problem, *, error: Number = 0.01, rng: Seed = None, time_limit: float | None = None) -> Estimate:
    """Return the number of feasible points within a 95% interval, or exactly where that is cheap.

    The interval reaches at most the share ``error`` to either side. It is wider if ``time_limit`` seconds do not
    suffice, or about half a minute's work where none is given. If no interval can be trusted, that is a ``LimitError``.

    >>> print(estimate(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5])))
    exactly 6 points
    """
    effort, rng = _effort(time_limit), generator(rng)
    if isinstance(error, bool) or not isinstance(error, numbers.Real | Decimal) or not 0 < float(error) < 1:
        raise InputError(f"error must be a share above 0 and below 1, such as 0.01, not {inputs.shown(error)}")
    try:
        system = searchable(problem, effort)
        with within_limits(system, "estimate the number of points", effort, NARROW):
            return estimated_points(system, max(float(error), 1e-12), rng, effort)
    except NoPoint:
        return exactly(0)


def checked_size(size: Integer, width: int) -> int:
    if (size := inputs.natural(size, "size")) * max(1, width) > limits.SAMPLE_CELLS:
        raise LimitError(f"the sample has more than {limits.SAMPLE_CELLS:,} values; draw it in several calls")
    return size


def _effort(time_limit: float | None) -> Effort:
    return Effort(max(Effort(time_limit).left, _LEAST_SECONDS))
