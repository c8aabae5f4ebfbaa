"""A convex cost on plain nested sums, by its marginal costs, and in spite of their rounding.

The difference of two neighbouring floats has few good digits. That can hide a tie, and over millions of units it can
add up to a real loss. Chords over longer stretches have more digits, and settle both.
"""

from dataclasses import replace

import numpy as np

from ...basics.errors import OutOfTime
from ...basics.integers import Array, assigned, magnitude, pack
from ...structure.effort import Effort
from ...structure.forest import Forest
from ...structure.planner import LINEAR, Method
from ...tightening.nested import nested_point
from ..candidate import Candidate
from ..costed_part import CostedPart
from ..costs.arithmetic import allowance, is_float, total
from ..costs.cost_table import Cost
from ..costs.costed_system import CostedSystem, rise
from .decomposition import solve_nested
from .selection import Interrupted
from .thresholds import advance

_NAME = "marginal costs"
_NOISE = 2.0**-49  # the share of a cost that its function may have rounded
_HARMLESS = 2**18  # over so many units, that noise adds up to less than the tolerance
_CHORD_BITS = 16  # a chord is shorter than its distance from the point by this many bits
_ROUNDS = 4


def _run(case: CostedPart, effort: Effort) -> Candidate:
    assert case.forest
    try:
        point = solve_nested(case.forest, case.costed.marginals(), effort)
    except Interrupted as known:
        box = case.system.within(known.lower, known.upper)
        point = nested_point(replace(case.forest, system=box))
        return Candidate(point, _NAME, replace(case.costed, system=box).gap_at(point))
    try:
        return Candidate(_despite_noise(case.forest, case.costed, point, effort), _NAME)
    except OutOfTime:
        case.offer(point, _NAME)
        raise


MARGINAL_COSTS = Method(_NAME, lambda case: LINEAR if case.plain_convex and case.forest else None, _run)


def _despite_noise(forest: Forest, costed: CostedSystem, point: Array, effort: Effort) -> Array:
    """Return the lexicographically greatest optimum, from a point that is one by its blurred marginal costs."""
    if (costed.slopes is not None and not costed.straight) or not is_float(terms := costed.terms(point)):
        return point
    costed = replace(costed, system=forest.system)
    sides = _Sides(costed, point, terms)
    for _ in range(_ROUNDS):
        if not sides.drifts():
            break
        better = solve_nested(forest, _chords(costed, point), effort)
        if total((cheaper := costed.terms(better)) - terms) >= -allowance(terms, 0):
            break
        point, terms = better, cheaper
        sides = _Sides(costed, point, terms)
    if not len(tied := sides.tied()):
        return point
    try:
        greatest = _greatest_tied(forest, costed, point, tied, effort)
    except OutOfTime:
        return point
    return greatest if total(costed.terms(greatest) - terms) <= allowance(terms, 0) else point


class _Sides:
    """The marginal cost of each variable's next unit and of its last one, infinite where there is none."""

    def __init__(self, costed: CostedSystem, point: Array, terms: Array) -> None:
        self._system, self._point, self._marginal = costed.system, point, costed.marginals()
        self._next, self._last = self._at(1, 0), self._at(-1, 0)
        self._noise = _NOISE * np.abs(terms)

    def _at(self, side: int, distance: int) -> Array:
        units = self._point + (distance if side > 0 else -distance - 1)
        inside = units < self._system.upper if side > 0 else units >= self._system.lower
        if inside.all():
            return self._marginal(np.arange(len(units)), units)
        result, some = np.full(len(units), side * np.inf), np.flatnonzero(inside)
        result[some] = self._marginal(some, units[some])
        return result

    def drifts(self) -> bool:
        """Tell whether some variable's marginal cost stays within the noise for a long way."""
        if magnitude(self._system.lower, self._system.upper) < _HARMLESS // 2:
            return False
        with np.errstate(invalid="ignore"):
            above, below = self._at(1, _HARMLESS) - self._next, self._last - self._at(-1, _HARMLESS)
            return bool((np.fmin(above, below) <= 4 * self._noise).any())

    def tied(self) -> Array:
        """Return the variables that may be in a tie. On one sum, those are at its price."""
        rows, slack = self._system.rows, 4 * self._noise
        if len(rows) != 1 or not rows.ones or rows.sizes[0] < len(slack):
            return np.flatnonzero(self._system.lower < self._system.upper)
        cheapest, dearest = self._next - slack, self._last + slack
        low, high = float(cheapest.min()), float(dearest.max())
        if free := rows.lower[0] < rows.upper[0]:
            low, high = min(low, 0), max(high, 0)
        blur = 2.0**-36 * min(abs(low), abs(high), 1e300)
        tied = np.flatnonzero((cheapest <= high + blur) | (dearest >= low - blur))
        return tied if len(tied) > 1 or free else tied[:0]


def _chords(costed: CostedSystem, point: Array) -> Cost:
    """Return marginal costs measured over stretches that grow with the distance from the point."""
    system = costed.system

    def marginal(variables: Array, units: Array) -> Array:
        centre = point[variables]
        ahead = units >= centre
        distance = np.where(ahead, units - centre, centre - 1 - units)
        bits = np.frexp(np.maximum(distance, np.abs(centre) >> 24).astype(np.float64))[1] - _CHORD_BITS
        length = 1 << np.maximum(bits, 0).astype(distance.dtype)
        first = np.where(ahead, centre + distance // length * length, centre - (distance // length + 1) * length)
        first, last = np.maximum(first, system.lower[variables]), np.minimum(first + length, system.upper[variables])
        return np.asarray(rise(costed.cost, variables, first, last) / (last - first).astype(np.float64))

    return marginal


def _greatest_tied(forest: Forest, costed: CostedSystem, point: Array, tied: Array, effort: Effort) -> Array:
    """Solve again on the straight stretches next to the point, with slopes that differ only by rounding made equal."""
    down, up = (_straight_stretch(costed, point, tied, side) for side in (-1, 1))
    ranks = np.zeros((2, len(point)), dtype=np.int64)
    ranks[:, tied] = _ranks(np.concatenate([down[1], up[1]]), np.concatenate([down[2], up[2]])).reshape(2, -1)
    lower, upper = assigned(point, tied, pack(down[0])), assigned(point, tied, pack(up[0]))
    ranks[0] = np.where(point < upper, ranks.min(axis=0), ranks[0])
    box = replace(forest, system=forest.system.within(lower, upper))
    return solve_nested(box, lambda i, units: np.where(units < point[i], ranks[0, i], ranks[1, i]), effort)


def _straight_stretch(costed: CostedSystem, point: Array, variables: Array, side: int) -> tuple[Array, Array, Array]:
    """Return where the cost stops being straight on one side of the point, its slope up to there, and the doubt."""

    def chord(variables: Array, lengths: Array) -> tuple[Array, Array, Array]:
        start, end = point[variables], point[variables] + side * lengths
        first, last = costed.cost(variables, start), costed.cost(variables, end)
        slopes = (last - first) / np.maximum(lengths, 1).astype(np.float64)
        size = np.abs(first) + np.abs(last) + np.abs(slopes * start.astype(np.float64))
        return first, slopes, _NOISE * size

    def bends(variables: Array, steps: Array) -> Array:
        (first, slopes, noise), half = chord(variables, steps + 1), (steps + 1) // 2
        middle = costed.cost(variables, point[variables] + side * half)
        return np.asarray(first + slopes * half.astype(np.float64) - middle > noise)

    room = np.abs((costed.system.upper if side > 0 else costed.system.lower)[variables] - point[variables])
    lengths = advance(bends, variables, np.minimum(room, 1), room, np.array(False), np.array(len(point)), 1)
    _, slopes, noise = chord(variables, lengths)
    return (
        point[variables] + side * lengths,
        side * slopes,
        noise * (lengths > 0) / np.maximum(lengths, 1).astype(float),
    )


def _ranks(slopes: Array, doubts: Array) -> Array:
    """Return integers with the signs and the order of the slopes, equal where their doubts overlap."""
    lows, highs = np.abs(slopes) - doubts, np.abs(slopes) + doubts
    order, ranks = np.argsort(lows), np.empty(len(slopes), dtype=np.int64)
    ranks[order] = np.cumsum(lows[order] > np.maximum.accumulate(np.append(0, highs[order]))[:-1])
    return np.where(slopes < 0, -ranks, ranks)
