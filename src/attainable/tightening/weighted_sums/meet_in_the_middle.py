"""A few equations on few variables: list each half of the variables, and match the halves whose sums fit.

It takes about the square root of the box's size, however large the weights are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics import integer_sets
from ...basics.errors import GaveUp, NoPoint
from ...basics.integers import Array, offsets
from ...structure.effort import WORK_PER_SECOND, Effort
from ...structure.system import System

_HALF_BITS = 23  # of the number of assignments to one half; both halves then take about 300 MB
_BLOCK = 1 << 14
_SETUP_WORK = 10_000
_WORD = 2**64


@dataclass(frozen=True)
class _Matches:
    """The assignment ``left[k]`` has the same key as the ``counts[k]`` assignments from ``right[firsts[k]]`` on."""

    left: Array
    right: Array
    firsts: Array
    counts: Array


class Halves:
    """The points of a snapped, computable system. The methods that take an effort charge it, and need ``work``."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._equations = system.rows.take(np.asarray(system.rows.lower == system.rows.upper))

    def work(self, points: float = math.inf) -> float | None:
        """Guess the work of finding so many points, or return None if the method does not apply."""
        if not self._sides:
            return None
        halves = sum(math.prod(self._sizes[i] for i in side) for side in self._sides)
        return _SETUP_WORK + halves + min(points, self.expected_matches) * self._pair_work

    def summary_work(self) -> float | None:
        """Guess the work of ``count`` and of ``values``, which pair nothing up where the keys alone decide."""
        return self.work(0 if self._sides and self._keys_decide else math.inf)

    @cached_property
    def expected_matches(self) -> float:
        """Guess how many points meet the equations, from the volume over which their sums spread."""
        rows, sizes = self._equations, np.array(self._sizes, dtype=float)
        spreads = np.zeros((len(rows), len(sizes)))
        spreads[rows.spread(np.arange(len(rows))), rows.columns] = np.clip(rows.weights, -_WORD / 4, _WORD / 4)
        axes = np.linalg.svd(spreads * np.sqrt((sizes**2 - 1) / 12), compute_uv=False)
        return float(np.exp(np.log(sizes).sum() - np.log(np.maximum(math.sqrt(2 * math.pi) * axes, 1)).sum()))

    def blocks(self, effort: Effort) -> Iterator[Array]:
        """Yield every point once, in no promised order. No block is empty."""
        return self._paired(self._match(effort), effort)

    def point(self, effort: Effort) -> Array:
        for block in self._paired(self._match(effort), effort, 64):
            return np.asarray(block[0])
        raise NoPoint

    def count(self, effort: Effort) -> int:
        return int(self._match(effort).counts.sum()) if self._keys_decide else sum(map(len, self.blocks(effort)))

    def values(self, effort: Effort) -> list[Array]:
        """Return the attainable values of each variable, in increasing order, or raise ``NoPoint``."""
        matches = self._match(effort)
        seen = [np.zeros(size, dtype=bool) for size in self._sizes]
        if self._keys_decide:
            for side, assignments in zip(self._sides, (matches.left, matches.right), strict=True):
                for start in range(0, len(assignments), _BLOCK):
                    effort.check()
                    for i, digits in self._digits(side, assignments[start : start + _BLOCK]):
                        seen[i][digits] = True
        else:
            for block in self._paired(matches, effort):
                for own, choices, column in zip(seen, self._choices, block.T, strict=True):
                    own[np.searchsorted(choices, column)] = True
                if all(own.all() for own in seen):
                    break
        if not seen[0].any():
            raise NoPoint
        return [choices[own] for choices, own in zip(self._choices, seen, strict=True)]

    @cached_property
    def _sizes(self) -> list[int]:
        return list(self._system.sizes().tolist())

    @cached_property
    def _choices(self) -> list[Array]:
        system = self._system
        return [integer_sets.to_array(system.domain(i)).astype(system.lower.dtype) for i in range(len(system))]

    @cached_property
    def _sides(self) -> list[list[int]]:
        """The variables of two halves of about the same size; nothing if they are too large."""
        if not len(self._equations) or np.count_nonzero(self._system.lower < self._system.upper) > 2 * _HALF_BITS:
            return []
        sides: list[list[int]] = [[], []]
        products = [1, 1]
        for i in sorted(range(len(self._sizes)), key=self._sizes.__getitem__, reverse=True):
            smaller = products.index(min(products))
            sides[smaller].append(i)
            products[smaller] *= self._sizes[i]
        return sides if max(products) <= 2**_HALF_BITS else []

    @cached_property
    def _radices(self) -> list[int]:
        low, high = self._equations.reach(self._system.lower, self._system.upper)
        return list((high - low + 1).tolist())

    @property
    def _keys_decide(self) -> bool:
        return len(self._equations) == len(self._system.rows) and math.prod(self._radices) <= _WORD

    @property
    def _pair_work(self) -> float:
        checked = 0 if self._keys_decide else len(self._system.rows.columns)
        return (len(self._system) + checked) / (1 if self._system.lower.dtype == object else 10)

    def _keys(self) -> tuple[Array, Array]:
        """Return a key for each assignment to each half, such that the halves of a point have equal keys.

        A key holds the equations' sums as its digits where they fit in a word, and is a hash of them otherwise.
        """
        rows, radices = self._equations, self._radices
        if math.prod(radices) <= _WORD:
            places = [math.prod(radices[:row]) for row in range(len(rows))]
        else:
            places = [place | 1 for place in np.random.default_rng(0).integers(2**63, size=len(rows)).tolist()]
        slopes = [0] * len(self._system)
        for row, place in enumerate(places):
            for i, weight in rows.terms(row).items():
                slopes[i] += place * weight
        target = sum(place * end for place, end in zip(places, rows.lower.tolist(), strict=True))

        def listed(side: list[int], start: int, sign: int) -> Array:
            keys = np.array([start % _WORD], dtype=np.uint64)
            for i in side:
                choices = self._choices[i] % _WORD if self._choices[i].dtype == object else self._choices[i]
                keys = (choices.astype(np.uint64)[:, None] * np.uint64(sign * slopes[i] % _WORD) + keys).ravel()
            return keys

        return listed(self._sides[0], 0, 1), listed(self._sides[1], target, -1)

    def _match(self, effort: Effort) -> _Matches:
        work = self.work(0)
        assert work is not None
        if work / WORK_PER_SECOND > 2 * effort.left + 0.1:  # a sort cannot be interrupted
            raise GaveUp("sorting the halves would pass the time limit")
        effort.charge(work)
        left_keys, right_keys = self._keys()
        ordered = np.sort(left_keys)
        effort.check()
        common = ordered[_among(ordered, np.sort(right_keys), effort)]
        del ordered
        left, right = _among(left_keys, common, effort), _among(right_keys, common, effort)
        effort.charge(4 * (len(left) + len(right)))
        left = left[np.argsort(left_keys[left])]
        effort.check()
        right = right[np.argsort(right_keys[right])]
        effort.check()
        firsts, stops = (np.searchsorted(right_keys[right], left_keys[left], side) for side in ("left", "right"))
        return _Matches(left, right, firsts, stops - firsts)

    def _digits(self, side: list[int], assignments: Array) -> Iterator[tuple[int, Array]]:
        assignments = assignments.astype(np.int32)
        for i in side:
            assignments, digits = np.divmod(assignments, np.int32(self._sizes[i]))
            yield i, digits

    def _paired(self, matches: _Matches, effort: Effort, size: int = _BLOCK) -> Iterator[Array]:
        system, starts, start = self._system, offsets(matches.counts), 0
        while start < starts[-1]:
            pairs = np.arange(start, min(start + size, starts[-1]))
            start, size = start + size, min(2 * size, _BLOCK)
            effort.charge(len(pairs) * self._pair_work)
            owner = np.searchsorted(starts, pairs, "right") - 1
            halves = matches.left[owner], matches.right[matches.firsts[owner] + pairs - starts[owner]]
            columns = np.empty((len(system), len(pairs)), dtype=system.lower.dtype)
            for side, assignments in zip(self._sides, halves, strict=True):
                for i, digits in self._digits(side, assignments):
                    columns[i] = self._choices[i][digits]
            block = np.ascontiguousarray(columns.T)
            if not self._keys_decide:
                sums = system.rows.sums(block)
                block = block[((system.rows.lower <= sums) & (sums <= system.rows.upper)).all(axis=1)]
            if len(block):
                yield block


def _among(keys: Array, ordered: Array, effort: Effort) -> Array:
    """Return the positions of the keys that are in an ordered array."""
    found = [np.zeros(0, dtype=np.int64)]
    for start in range(0, len(keys) if len(ordered) else 0, _BLOCK):
        effort.check()
        some = keys[start : start + _BLOCK]
        found.append(start + np.flatnonzero(ordered.take(np.searchsorted(ordered, some), mode="clip") == some))
    return np.concatenate(found)
