"""One weighted sum with a large total, in time that depends on the weights and not on the total.

If a few variables, a core, reach as many consecutive sums as any one move can jump, the other variables carry that
run along. Then every sum is reached but for a fringe at each end, no longer than the core's own reach. All variables
here run from 0 up, with positive weights.
"""

import operator
from collections.abc import Iterator, Set

import numpy as np

from ...basics import integer_sets
from ...basics.integer_sets import Domain
from ...basics.integers import ceil_div
from ...structure.effort import Effort
from . import bit_sets
from .partial_sums import BITS_PER_UNIT, Terms


def fringe_length(terms: Terms, jump: int, longest: int, effort: Effort) -> int | None:
    """Return a length that holds the fringes whichever variable is left out, if one up to ``longest`` is found."""
    weights, domains, widths = terms.weights, terms.domains, terms.widths
    usable = [i for i in sorted(range(len(weights)), key=weights.__getitem__) if 0 < widths[i] < domains[i].size]

    def core(without: Set[int]) -> tuple[set[int], int] | None:
        candidates, cap = [i for i in usable if i not in without], 1
        while True:
            members, bits = set(), 1
            for i in candidates:
                if bits.bit_length() + weights[i] * min(widths[i], cap) > longest:
                    break
                members.add(i)
                bits = bit_sets.smeared(bits, weights[i], min(widths[i], cap), effort, operator.lshift)
                effort.charge(50 + 3 * (cap * jump).bit_length() * bits.bit_length() // BITS_PER_UNIT)
                if _has_run(bits, jump):
                    return members, bits.bit_length()
                if len(members) > 4 * jump.bit_length():  # their subsets far outnumber their sums
                    break
            if all(widths[i] <= cap for i in members):
                return None
            cap *= 4

    if (first := core(set())) is None:
        return None
    length = first[1]
    if second := core(first[0]):
        return max(length, second[1])
    for i in first[0]:
        if (other := core({i})) is None:
            return None
        length = max(length, other[1])
    return length


def _has_run(bits: int, length: int) -> bool:
    covered = 1
    while bits and covered < length:
        more = min(covered, length - covered)
        bits &= bits >> more
        covered += more
    return bool(bits)


def values_by_fringes(terms: Terms, least: int, most: int, length: int, effort: Effort) -> Iterator[Domain]:
    """Yield each variable's values under ``least <= sum <= most``, given a ``fringe_length``."""
    weights, domains, widths = terms.weights, terms.domains, terms.widths
    reach = sum(map(operator.mul, weights, widths))
    mirrored = [integer_sets.stretched(values, width, -1) for values, width in zip(domains, widths, strict=True)]
    highs = _fringe_values(terms, least, most, length, effort)
    lows = _fringe_values(Terms(weights, mirrored), reach - most, reach - least, length, effort)
    for weight, width, values, low, high in zip(weights, widths, domains, lows, highs, strict=True):
        first, last = ceil_div(least - (reach - weight * width) + length, weight), (most - length) // weight
        found = [
            *integer_sets.pieces(integer_sets.stretched(low, width, -1)),
            range(first, last + 1),
            *integer_sets.pieces(high),
        ]
        yield integer_sets.intersection(Domain(found), values)


def _fringe_values(terms: Terms, least: int, most: int, length: int, effort: Effort) -> Iterator[Domain]:
    """Yield, for each variable, the values so large that they leave the others a sum in their lower fringe."""
    weights = terms.weights
    concerned = [most - weight * width < length for weight, width in zip(weights, terms.widths, strict=True)]

    def descend(run: range, sums: int) -> Iterator[Domain]:
        if len(run) == 1:
            largest, rest = divmod(most, weights[run.start])
            below = np.flatnonzero(bit_sets.multiples(sums >> min(rest, length), weights[run.start]))
            yield integer_sets.stretched(integer_sets.from_sorted(below), largest, -1)
            return
        left, right = bit_sets.halves(run)
        for own, others in (left, right), (right, left):
            if any(concerned[own.start : own.stop]):
                yield from descend(own, terms.added(sums, others, length, effort))
            else:
                yield from [Domain()] * len(own)

    return descend(range(len(weights)), (1 << min(most - least + 1, length)) - 1)
