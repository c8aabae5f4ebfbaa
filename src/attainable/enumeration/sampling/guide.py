"""What the later variables are likely to add up to, as a guide for particles that have set the earlier ones.

The sums are taken as jointly normal, each corrected to a beta law on its own reach. The guide only lowers the variance:
nothing rests on its being right. Values are shares of their spans, and each sum is in its own standard deviations.
"""

from dataclasses import dataclass

import numpy as np

from ...basics.integers import Array
from ...structure.effort import Effort
from .maximum_entropy import Laws

_RIDGE = 1e-8
_TRUST = 0.9  # the guide's tails may be thinner than the true ones
_MARGIN = 0.5  # how near to an end the guide may move a mean; nearer, and some values would become too rare
_TINY = 1e-150


@dataclass(frozen=True)
class Stage:
    """One variable's law, and the sums of the later variables in its ``rows``."""

    rows: Array
    column: Array
    tilt: float
    mean: float
    top: float
    variance: float
    gain: Array  # what the equations lack, times this, shifts the mean
    narrowed: float  # the variance, given what they lack
    below: Array  # from each later sum's mean down to its least value, and up to its greatest
    above: Array
    spread: Array  # its variance; infinite where no variable is left


def stages(laws: Laws, order: list[int], rows_of: list[Array], effort: Effort) -> list[Stage]:
    fit, size = laws.centred, len(laws.target)
    scale = 1 / np.sqrt(np.maximum(laws.matrix**2 @ fit.variance, _TINY))
    precision = np.eye(size) / _RIDGE
    below, above, spread = np.zeros((3, size, 1))
    unit = np.full((size, 1), np.inf)
    found = []
    for i in reversed(order):
        effort.charge(800 + precision.size // 20)
        rows, top, variance = rows_of[i], 1 - laws.unit.item(i), max(fit.variance.item(i), _TINY)
        mean = min(max(fit.mean.item(i), 1e-12 * top), (1 - 1e-12) * top)
        column = laws.matrix[rows, i] * scale[rows]
        gain = precision[:, rows] @ column
        narrowed = 1 / (1 / variance + max(0.0, float(column @ gain[rows])))
        precision -= np.outer(narrowed * gain, gain)
        column, half = column[:, None], unit[rows] / 2 + _TINY  # a continuous law reaches half a unit further
        ends = (np.minimum(room[rows] + half, 1e9) for room in (below, above))
        law = (fit.tilt.item(i), mean, top, variance, narrowed * gain, narrowed)
        found.append(Stage(rows, column, *law, *ends, spread[rows] + half**2 / 3))  # type: ignore[call-arg]
        below[rows] += np.maximum(column * mean, column * (mean - top))
        above[rows] -= np.minimum(column * mean, column * (mean - top))
        spread[rows] += column**2 * variance
        unit[rows] = np.minimum(unit[rows], np.abs(column) * (1 - top))
    return found[::-1]


class Outlook:
    """``log`` guesses, for each particle, the logarithm of the number of its completions, but for a constant."""

    def __init__(self, laws: Laws, particles: int) -> None:
        # What each equation lacks beyond the later variables' means, the same on a scale of odds, and its correction.
        self._state = np.zeros((3, len(laws.target), particles))
        self.log = np.zeros(particles)

    def take(self, parents: Array) -> None:
        self._state, self.log = self._state.take(parents, axis=2), self.log[parents]

    def rate(self, stage: Stage, least: Array, width: Array, unit: float) -> Array:
        """Return rates for geometric laws from ``least`` over ``width``. Typically, that is the fitted rate."""
        below, above = stage.mean, stage.top - stage.mean
        odds = below / above * np.exp(np.clip(stage.gain @ self._state[1] * (stage.top / below / above), -30, 30))
        # On a short range both margins tend to the middle, which makes the law flat.
        margins = [_MARGIN * room * width / (width + 2 * _MARGIN * room) for room in (below, above)]
        mean = np.minimum(np.maximum(stage.top * odds / (1 + odds) - least, margins[0]), width - margins[1])
        correction = stage.tilt - _matching_rate(below, above, max(1 - stage.top, 1e-9 * min(below, above)))
        return np.asarray(_matching_rate(mean, width - mean, unit) + correction)

    def advance(self, stage: Stage, share: Array, chosen: bool) -> None:
        """Take in the variable's values, which were either ``chosen`` or forced by the equations."""
        lacks, odds, corrections = self._state
        shift = share - stage.mean
        change = shift**2 / (2 * stage.variance)
        if chosen:
            change -= (shift - stage.gain @ lacks) ** 2 / (2 * stage.narrowed)
        lacks[stage.rows] = lack = lacks[stage.rows] - stage.column * shift
        up, down = (np.log1p(np.maximum(lack / room, -0.999)) for room in (stage.below, -stage.above))
        reach, left = stage.below + stage.above, np.isfinite(stage.spread)
        odds[stage.rows] = (up - down) * (stage.below * stage.above / reach)
        shape = np.maximum(stage.below * stage.above / stage.spread - 1, 0) / reach
        correction = (shape * stage.below - left) * up + (shape * stage.above - left) * down
        correction += lack**2 / (2 * stage.spread)
        change += (correction - corrections[stage.rows]).sum(axis=0)
        corrections[stage.rows] = correction
        self.log += stage.tilt * shift + _TRUST * np.clip(change, -1e4, 1e4)


def _matching_rate(below: Array | float, above: Array | float, unit: float) -> Array:
    """Roughly invert the mean of a geometric law, given as its distances from the ends, like a Langevin function."""
    below, above = below + 1e-9 * unit, above + 1e-9 * unit
    lean = (below - above) / (below + above)
    return np.asarray((np.log1p(unit / above) - np.log1p(unit / below)) / unit * (3 - lean**2) / 2)
