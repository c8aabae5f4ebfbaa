"""Nested sums with weights, steps or gaps: sets of sums go up the trees, and what the parent allows comes down."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp, NoPoint
from ...basics.integer_sets import Domain
from ...basics.integers import Array, pack
from ...structure.effort import Effort
from ...structure.forest import Forest
from ...structure.parts import Part
from . import bit_sets
from .partial_sums import BITS_PER_UNIT, Terms

_ITEM_WORK = 500


@dataclass(frozen=True)
class _Trees:
    """Items are the variables and then the rows. Item j adds ``lows[j] + weight * y`` to its row, for y in ``sets[j]``.

    A row's own ``terms`` add up to its y plus ``skipped[row]``.
    """

    forest: Forest
    children: list[list[int]]
    lows: list[int]
    sets: list[Domain]
    terms: dict[int, Terms]
    skipped: dict[int, int]

    def values(self, effort: Effort) -> list[Domain]:
        """Return the attainable values of the variables and then of the rows."""
        return self._downward(lambda terms, wanted: map(integer_sets.from_sorted, terms.values(wanted, effort)))

    def point(self, effort: Effort) -> Array:
        """Return a value for each variable."""
        sets = self._downward(lambda terms, wanted: (Domain([y]) for y in terms.point(wanted, effort)))
        return pack(integer_sets.ends(values)[0] for values in sets[: len(self.forest.system)])

    def _downward(self, share: Callable[[Terms, int], Iterable[Domain]]) -> list[Domain]:
        forest, sets, size = self.forest, list(self.sets), len(self.forest.system)
        for row in forest.order:
            wanted = bit_sets.from_values(integer_sets.to_array(sets[size + row]) + self.skipped[row])
            for child, values in zip(self.children[row], share(self.terms[row], wanted), strict=True):
                sets[child] = values
        factors = [*forest.weights.tolist(), *forest.scale.tolist()]
        return [
            integer_sets.stretched(
                values if j < size else integer_sets.shrunk(values, 0, abs(factor)),
                low // factor,
                factor // abs(factor),
            )
            for j, (values, low, factor) in enumerate(zip(sets, self.lows, factors, strict=True))
        ]


def tree_work(part: Part) -> float | None:
    """Guess the work on a part, if it is several nested sums."""
    if not isinstance(part.shape, Forest):
        return None
    system = part.shape.system
    if len(system.rows) < 2 or not system.rows.sizes.all() or system.lower.dtype == object:
        return None
    lengths = (system.rows.upper - system.rows.reach(system.lower, system.upper)[0]).astype(float)
    return _ITEM_WORK * (len(system) + len(system.rows)) + 100 * float(lengths.sum()) / BITS_PER_UNIT


def tree_sets(part: Part, effort: Effort) -> list[Domain]:
    """Return the attainable values of a part for which there is ``tree_work``."""
    sets, subtotals = _upward(part, effort).values(effort), part.subtotals
    return [
        integer_sets.stretched(sets[j], shift, 1)
        for j, shift in zip(subtotals.source.tolist(), subtotals.shift.tolist(), strict=True)
    ]


def tree_point(part: Part, effort: Effort) -> Array:
    return part.subtotals.restore_points(_upward(part, effort).point(effort))


def _upward(part: Part, effort: Effort) -> _Trees:
    forest = part.shape
    assert isinstance(forest, Forest)
    system, size = forest.system, len(forest.system)
    effort.charge(_ITEM_WORK * size)
    children: list[list[int]] = [[] for _ in range(len(system.rows) + 1)]
    for item, row in enumerate([*forest.home.tolist(), *forest.parent.tolist()]):
        children[row].append(item)
    weights = np.abs(forest.weights).tolist() + [1] * len(system.rows)
    lows = forest.leaf_ranges()[0].tolist() + [0] * len(system.rows)
    sets = [
        integer_sets.stretched(system.domain(i), -lows[i] // weights[i], sign)
        for i, sign in enumerate(np.sign(forest.weights).tolist())
    ] + [Domain()] * len(system.rows)
    trees = _Trees(forest, children, lows, sets, {}, {})
    least, most = (ends.tolist() for ends in forest.node_ranges())
    room = limits.DOMAIN_PIECES
    for row in reversed(forest.order):
        below = children[row]
        trees.terms[row] = terms = Terms([weights[j] for j in below], [sets[j] for j in below])
        base = sum(lows[j] for j in below)
        length, first = max(0, most[row] - base + 1), max(0, least[row] - base)
        # Each sum that is kept takes a word in an array, where a partial sum takes a bit.
        terms.pay(length + 64 * max(0, length - first), effort)
        sums = np.flatnonzero(bit_sets.multiples(terms.added(1, range(len(below)), length, effort) >> first, 1))
        if not len(sums):
            raise NoPoint
        if (room := room - integer_sets.piece_count(sums)) < 0:
            raise GaveUp("the sets of sums have too many gaps")
        trees.skipped[row] = first + int(sums[0])
        lows[size + row], sets[size + row] = base + trees.skipped[row], integer_sets.from_sorted(sums - sums[0])
    return trees
