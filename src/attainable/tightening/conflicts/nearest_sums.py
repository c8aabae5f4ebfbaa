"""How near a row of a clash can come to its bounds. That only words a message, so it gets little work."""

import math
from dataclasses import replace

from ...basics import integer_sets, limits
from ...basics.errors import LimitError, NoPoint
from ...basics.integers import End, assigned, is_missing
from ...structure.effort import Effort
from ...structure.system import System
from ..enclosure import enclose
from ..methods import attainable_box, find_point
from ..weighted_sums.partial_sums import Terms, largest_jump

_SECONDS = 2
_WORK = limits.QUICK_WORK // 4
_ONE_ROW_WORK = _WORK // 25  # where one pass over the sums is too long, the proof was probably a short cut


def nearest_sums(system: System, row: int, effort: Effort) -> tuple[End, End]:
    """Return a row's nearest sums below and above its bounds that the other rows allow, or None for each.

    The system is snapped and has no point. Both are None if they are too much work.
    """
    if system.rows.lower[row] == system.rows.upper[row] == 0 and system.values.keys() & system.rows.terms(row):
        return None, None  # the row of a group with values, whose bounds are not the user's
    alone = len(system.rows) == 1 and system.flags is None
    effort = Effort(min(effort.left, _SECONDS), work=_WORK, search=effort.search and not alone)
    try:
        if alone and (found := _of_one_row(system, effort)):
            return found
        effort = effort.budgeted(_ONE_ROW_WORK) if alone else effort
        return _nearest(system, row, -1, effort), _nearest(system, row, 1, effort)
    except LimitError:
        return None, None


def _of_one_row(system: System, effort: Effort) -> tuple[End, End] | None:
    """Read both from one set of sums, which ends a jump past the bounds. None: it is too long."""
    rows = system.rows
    if any(map(is_missing, [*system.lower[rows.columns].tolist(), *system.upper[rows.columns].tolist()])):
        return None
    low, high = (ends.item() for ends in rows.reach(system.lower.astype(object), system.upper.astype(object)))
    least, most = rows.lower.item(), rows.upper.item()
    if high < least or most < low:
        return (high, None) if high < least else (None, low)
    if least > most:
        return None
    unit, domains = math.gcd(*rows.weights.tolist()), []
    side, origin, room = (1, low, most - low) if most - low <= high - least else (-1, high, high - least)
    for i, weight in rows.terms(0).items():
        sign = side if weight > 0 else -side
        start = (system.lower if sign > 0 else system.upper).item(i)
        domains.append(integer_sets.stretched(system.domain(i), -sign * start, sign))
    terms, last = Terms([abs(weight) // unit for weight in rows.weights.tolist()], domains), room // unit
    length = last + 1 + max(weight * largest_jump(own) for weight, own in zip(terms.weights, domains, strict=True))
    if (terms.work(length) or math.inf) > _WORK:
        return None
    sums = terms.added(1, range(len(domains)), length, effort)
    beyond = sums >> (last + 1)
    places = (sums & ((2 << last) - 1)).bit_length() - 1, last + (beyond & -beyond).bit_length()
    below, above = sorted(origin + side * unit * place for place in places)
    return below, above


def _nearest(system: System, row: int, side: int, effort: Effort) -> End:
    """Find one of them as a bound on a further variable."""
    rows = system.rows
    end = (rows.upper if side > 0 else rows.lower).item(row)
    if is_missing(end):
        return None
    effort.check()
    least, most = (end + 1, math.inf) if side > 0 else (-math.inf, end - 1)
    rows = replace(rows, lower=assigned(rows.lower, row, least), upper=assigned(rows.upper, row, most))
    try:
        beyond, _ = enclose(replace(system, rows=rows).with_sums({row: None}), effort)
        box = attainable_box(beyond, effort)
        nearest = (box.lower if side > 0 else box.upper).item(-1)
        if not box.exact[-1]:
            try:
                find_point(beyond.restricted(len(system), nearest, nearest), effort)
            except NoPoint:
                raise LimitError("the nearest sum is not known") from None
    except NoPoint:
        return None
    return nearest
