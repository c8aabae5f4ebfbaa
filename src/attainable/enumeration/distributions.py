"""The public questions about how the points are spread over values."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ..basics.display import printable
from ..basics.errors import NoPoint
from ..basics.integers import Array
from ..model import decimals
from ..model.hints import Value
from ..model.integer_rows import in_integers
from ..model.problem import Problem, terms_of
from ..structure import progress
from ..structure.effort import Effort
from ..structure.rows import Rows
from .counting.value_counts import value_counts
from .refusals import NARROW, searchable, within_limits

_ADVICE = f"{NARROW}, or take the shares from a sample"


@progress.shown
def frequencies(problem: Problem) -> list[dict[Value, int]]:
    """Return for each variable its attainable values, in increasing order, with the number of points that have each.

    Equal to ``[Counter(column) for column in zip(*points(problem))]``. Without a point, every dict is empty.

    >>> frequencies(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))[1]
    {5: 1, 6: 2, 7: 2, 8: 1}
    """
    terms, effort = terms_of(problem), Effort()
    try:
        system = searchable(problem, effort)
        with within_limits(system, "count the points", effort, _ADVICE):
            found = value_counts(system, range(terms.size), effort)
    except NoPoint:
        return [{} for _ in range(terms.size)]
    return [_as_dict(*tally, None if terms.whole else partial(terms.value, i)) for i, tally in enumerate(found)]


@progress.shown
def totals(problem: Problem) -> dict[Value, int]:
    """Return the values that the (weighted) total takes, in increasing order, with the number of points for each.

    Equal to ``Counter(problem.weights @ point for point in points(problem))``. The total may be a range, or None.

    >>> totals(Problem((2, 5), lower=[1, 1], upper=6))
    {2: 1, 3: 2, 4: 3, 5: 4}
    """
    terms, effort = terms_of(problem), Effort()
    free = np.array([-np.inf]).astype(object)
    row = Rows(np.array([0, terms.size]), np.arange(terms.size), problem.weights, free, -free)
    row, units = in_integers(row.keep_entries(problem.weights != 0), np.zeros(1, dtype=bool), terms.units)
    try:
        system = searchable(problem, effort)
        if problem.total is None:
            system = replace(system, rows=row + system.rows)
        with within_limits(system, "count the points", effort, _ADVICE):
            (tally,) = value_counts(system.computable().with_sums({0: None}), [len(system)], effort)
    except NoPoint:
        return {}
    if problem.total is not None:
        return _as_dict(*tally, partial(terms.row_value, 0) if units else None)
    unit, kind = units.get(0, Fraction(1)), decimals.kind_of([*problem.step.tolist(), *problem.weights.tolist()])
    return _as_dict(*tally, (lambda k: decimals.as_kind(k * unit.numerator, unit.denominator, kind)) if units else None)


def _as_dict(values: Array, counts: Array, meaning: Callable[[int], Value] | None) -> dict[Value, int]:
    keys: Iterable[Value] = map(meaning, values.tolist()) if meaning else values.tolist()
    plain = type(printable(int(counts.max()))) is int
    return dict(zip(keys, counts.tolist() if plain else map(printable, counts.tolist()), strict=True))
