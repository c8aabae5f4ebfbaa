"""Sets of sums, held in the bits of Python integers."""

import operator
from collections.abc import Callable

import numpy as np

from ...basics import integer_sets
from ...basics.integer_sets import Domain
from ...basics.integers import Array
from ...structure.effort import Effort

_LONG = 1_000_000  # bits; a shift of fewer takes less time than a look at the clock is worth


def smeared(
    bits: int, shift: int, times: int, effort: Effort, move: Callable[[int, int], int] = operator.rshift
) -> int:
    """Return the union of ``move(bits, k * shift)`` for k in 0..times, by doubling."""
    covered = 1
    while covered <= times:
        if bits.bit_length() > _LONG:
            effort.check()
        more = min(covered, times + 1 - covered)
        bits |= move(bits, more * shift)
        covered += more
    return bits


def moved(
    bits: int, weight: int, values: Domain, effort: Effort, move: Callable[[int, int], int] = operator.rshift
) -> int:
    """Return the union of ``move(bits, weight * value)`` over values from 0 up."""
    result = 0
    for piece in integer_sets.pieces(values):
        effort.check()
        times = (piece[-1] - piece[0]) // piece.step
        result |= smeared(move(bits, weight * piece.start), weight * piece.step, times, effort, move)
    return result


def shifts(values: Domain) -> int:
    """Return how many shifts ``moved`` takes."""
    return sum(((piece[-1] - piece[0]) // piece.step).bit_length() + 1 for piece in integer_sets.pieces(values))


def multiples(bits: int, weight: int) -> Array:
    """Return bits 0, ``weight``, ``2 * weight`` and so on, as far as any is set."""
    data = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(data, bitorder="little")[:: min(weight, 8 * len(data))]


def from_values(values: Array) -> int:
    """Return the set of increasing values from 0 up."""
    bits = np.zeros(values[-1] - values[0] + 1, dtype=bool)
    bits[values - values[0]] = True
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little") << int(values[0])


def halves(run: range) -> tuple[range, range]:
    return run[: len(run) // 2], run[len(run) // 2 :]
