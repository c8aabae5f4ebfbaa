"""Truncated geometric laws on any number of values.

A law on ``range(count)`` gives k a weight of ``exp(tilt * k / count)``. A tilt is thus the change of the logarithm over
the whole range, and stays a moderate float however large the integers are.
"""

import math

import numpy as np

from ...basics.integers import Array
from .random_integers import below

_CELL_BITS = 20  # a double picks among so many cells with 33 bits to spare
_LEAST_TILT = 1e-30


def ratio(numerator: Array | int, denominator: Array | int) -> Array:
    """Divide integers of any size into floats."""
    return np.asarray(numerator / denominator, dtype=np.float64)


def logarithm(integers: Array) -> Array:
    if integers.dtype != object:
        return np.asarray(np.log(integers))
    return np.array([math.log(value) for value in integers.ravel().tolist()]).reshape(integers.shape)


def moments(tilt: Array, inverse_count: Array) -> tuple[Array, Array, Array]:
    """Return the logarithm of the mean weight, and the mean and the variance of ``k / count``."""
    # k plus an independent continuous law on one unit is the continuous law on the whole range.
    whole, unit = _continuous(-np.abs(tilt)), _continuous(-np.abs(tilt) * inverse_count)
    mean, top = whole[1] - unit[1] * inverse_count, 1 - inverse_count
    variance = np.maximum(whole[2] - unit[2] * inverse_count**2, 1e-15 * whole[2] * top)
    return whole[0] - unit[0] + np.maximum(tilt, 0) * top, np.where(tilt > 0, top - mean, mean), variance


def _continuous(tilt: Array) -> tuple[Array, Array, Array]:
    """Return the same three figures for a density on [0, 1], with a tilt of 0 or less."""
    fall = np.maximum(-tilt, _LEAST_TILT)
    lost, near = -np.expm1(-fall), fall < 0.01
    tail = np.exp(-fall) / lost
    mean = np.where(near, 1 / 2 - fall / 12 + fall**3 / 720, 1 / fall - tail)
    return np.log(lost / fall), mean, np.where(near, 1 / 12 - fall**2 / 240, 1 / fall**2 - tail / lost)


class Geometric:
    """An array of laws, for drawing. The weight is ``exp(-abs(tilt) * k / count)``: the caller mirrors a rising law.

    A double cannot pick fairly among 10^12 values. So it picks a cell, and random bits pick a value in the cell. That
    staircase lies above the weights, by about a millionth, and has the mass ``exp(log_mass)``.
    """

    def __init__(self, count: Array, tilt: Array) -> None:
        fall = np.maximum(np.abs(tilt), _LEAST_TILT)
        self._count, self._bits = count, None
        log_cell: Array | float = 0.0
        if count.max(initial=0) >> (_CELL_BITS + 1):
            bits = (logarithm(count) - np.log(np.maximum(fall, 1))) / math.log(2) - _CELL_BITS
            self._bits = np.maximum(bits, 0).astype(np.int64).astype(count.dtype)
            self._cell = 1 << self._bits
            self._rate = -fall * ratio(self._cell, count)
            self._drop = np.expm1(self._rate * (-(-count >> self._bits)).astype(np.float64))
            log_cell = self._bits.astype(np.float64) * math.log(2)
        else:
            self._rate, self._drop = -fall * ratio(1, count), np.expm1(-fall)
        self.log_mass = np.log(self._drop / np.expm1(self._rate)) + log_cell

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Array, Array | None]:
        """Return values, and the logarithm of their weights over the staircase, unless there is none."""
        cells = rng.random(shape)
        cells *= self._drop
        np.log1p(cells, out=cells)
        cells /= self._rate
        values = cells.astype(np.int64).astype(self._count.dtype, copy=False)
        if self._bits is None:
            return np.minimum(values, self._count - 1, out=values), None
        if values.dtype == object:
            low = below(self._cell.max(), values.size, rng).reshape(shape).astype(object) & (self._cell - 1)
            excess = ratio(low, self._cell) * self._rate
        else:
            low = rng.integers(2**64, size=shape, dtype=np.uint64).view(np.int64)
            low &= self._cell - 1
            excess = np.multiply(low, self._rate / self._cell, out=cells)
        values <<= self._bits
        values += low
        if (beyond := values >= self._count).any():
            values[beyond], excess[beyond] = 0, -np.inf
        return values, excess
