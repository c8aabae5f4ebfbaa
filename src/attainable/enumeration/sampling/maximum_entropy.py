"""Independent laws of the greatest entropy under which the equations hold on average (Barvinok and Hartigan).

Variable i has the weight ``exp(rate[i] * x)``, and the rates are a combination of the rows. So every point that meets
the equations has the same probability, whether or not the fit is good.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics import integer_sets, limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, offsets, pack
from ...structure.effort import Effort
from ...structure.system import System
from .equations import with_echelon_rows, with_slacks
from .geometric import Geometric, logarithm, moments, ratio

_NEWTON_STEPS = 200
_CLOSE = 1e-4  # twice the logarithm of what a perfect fit could still gain
_RIDGE = 1e-11  # lets dependent rows pass
_BLUR = 1e4
_ROUNDS = 4


@dataclass(frozen=True)
class Fit:
    """The laws for some multipliers. Means and variances are of ``x / span``, and a tilt is ``rate * span``."""

    multipliers: Array
    tilt: Array
    log_mass: Array
    mean: Array
    variance: Array


class Pieces:
    """The evenly spaced runs of allowed values of some variables, each in order and as shares of its ``span``."""

    def __init__(self, equations: System, variables: list[int]) -> None:
        runs = [integer_sets.pieces(equations.values[i]) for i in variables]
        self.starts = offsets(np.array(list(map(len, runs)), dtype=np.int64))
        self.owner = np.repeat(np.arange(len(runs)), np.diff(self.starts))
        table = pack(n for each in runs for r in each for n in (r.start, r.step, (r[-1] - r.start) // r.step + 1))
        self.first, self.step, self.count = table.astype(equations.upper.dtype).reshape(-1, 3).T
        span = equations.upper[variables][self.owner] + 1
        self.offset, self.length = ratio(self.first, span), ratio(self.step * self.count, span)

    def moments(self, tilt: Array) -> tuple[Array, Array, Array]:
        """Return each variable's logarithm of the total weight, mean and variance."""
        tilt, starts = tilt[self.owner], self.starts[:-1]
        log_mass, mean, variance = moments(tilt * self.length, ratio(1, self.count))
        log_mass, mean = log_mass + logarithm(self.count) + tilt * self.offset, self.offset + self.length * mean
        total = np.logaddexp.reduceat(log_mass, starts)
        share = np.exp(log_mass - total[self.owner])
        centre = np.add.reduceat(share * mean, starts)
        spread = variance * self.length**2 + (mean - centre[self.owner]) ** 2
        return total, centre, np.add.reduceat(share * spread, starts) + 1e-30


class GappedLaw:
    """The law of one variable with gaps. Its weight is 1 at the end that the tilt favours, as for a ``Geometric``."""

    def __init__(self, equations: System, variable: int, tilt: float) -> None:
        self._pieces = pieces = Pieces(equations, [variable])
        self._tilts, self._rising = tilt * pieces.length, tilt > 0
        self._best = pieces.first + pieces.step * (pieces.count - 1) * self._rising
        top = equations.upper.item(variable)
        log_mass = Geometric(pieces.count, self._tilts).log_mass + tilt * ratio(
            self._best - top * self._rising, top + 1
        )
        self.log_mass = float(np.logaddexp.reduce(log_mass))
        self._shares = np.cumsum(np.exp(log_mass - self.log_mass))[:-1]

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        piece = np.searchsorted(self._shares, rng.random(size), side="right")
        steps, excess = Geometric(self._pieces.count[piece], self._tilts[piece]).draw((size,), rng)
        return self._best[piece] + self._pieces.step[piece] * (-steps if self._rising else steps), excess

    def allows(self, values: Array) -> Array:
        pieces = self._pieces
        piece = np.maximum(np.searchsorted(pieces.first, values, side="right") - 1, 0)
        distance, step = values - pieces.first[piece], pieces.step[piece]
        return np.asarray((distance >= 0) & (distance % step == 0) & (distance // step < pieces.count[piece]))


class Laws:
    """The equations in floats, as ``matrix @ (x / span) = target``, and the laws that fit them."""

    def __init__(self, equations: System, effort: Effort) -> None:
        rows = equations.rows
        self.equations, self._effort = equations, effort
        self.span = equations.upper + 1
        self._log_span, self.unit = logarithm(self.span), ratio(1, self.span)
        entries = rows.weights * self.span[rows.columns]
        scale = rows.fold(np.abs(entries), np.maximum)
        self.matrix = np.zeros((len(rows), len(equations)))
        self.matrix[rows.spread(np.arange(len(rows))), rows.columns] = ratio(entries, rows.spread(scale))
        self.target = ratio(rows.lower, scale)
        self._gapped = list(equations.values)
        self._pieces = Pieces(equations, self._gapped) if self._gapped else None
        self.centred = self.fitted(np.zeros(len(self.target)), np.ones(len(self.span)))

    @cached_property
    def entropy(self) -> Array:
        """Minus the logarithm of each variable's greatest probability."""
        fit = self.centred
        return np.asarray(fit.log_mass - np.maximum(fit.tilt, 0) * (1 - self.unit))

    def blurred(self, fit: Fit) -> bool:
        """Tell whether some tilt is a small difference of large multipliers."""
        return bool((np.abs(fit.multipliers) @ np.abs(self.matrix) > _BLUR * (1 + np.abs(fit.tilt))).any())

    def gapped(self, tilt: Array) -> dict[int, GappedLaw]:
        return {i: GappedLaw(self.equations, i, tilt.item(i)) for i in self._gapped}

    def fitted(self, multipliers: Array, temperature: Array) -> Fit:
        """Minimise the convex dual by Newton's method. A cold variable counts with its greatest weight, not the sum."""

        def dual(multipliers: Array) -> tuple[float, Fit]:
            self._effort.charge(3000 + 4 * len(self.span) + self.matrix.size // 50)
            fit = self._at(multipliers, temperature)
            return float(temperature @ fit.log_mass - multipliers @ self.target), fit

        value, fit = dual(multipliers)
        for _ in range(_NEWTON_STEPS):
            self._effort.charge(len(self.target) * self.matrix.size // 500)
            gradient = self.matrix @ fit.mean - self.target
            hessian = (self.matrix * (fit.variance / temperature)) @ self.matrix.T
            scale = 1 / np.sqrt(np.maximum(hessian.diagonal(), 1e-200))
            hessian = hessian * scale * scale[:, None] + _RIDGE * np.eye(len(scale))
            step = -scale * np.linalg.solve(hessian, scale * gradient)
            if (gain := -float(gradient @ step)) < _CLOSE:
                return fit
            # A law that is all but fixed has no curvature, and the full step would then overflow.
            length = min(
                1.0, 10 * (1 + np.abs(fit.tilt).max()) / np.abs(step @ self.matrix / temperature).max(initial=1)
            )
            while (trial := dual(fit.multipliers + length * step))[0] > value - length * gain / 10:
                if (length := length / 2) * gain < _CLOSE / 100:
                    return fit
            value, fit = trial
            if value < -1:  # with a point, the dual is never negative
                raise GaveUp("no independent laws meet the constraints on average")
            if self.blurred(fit):
                break
        return fit

    def _at(self, multipliers: Array, temperature: Array) -> Fit:
        tilt = multipliers @ self.matrix / temperature
        log_mass, mean, variance = moments(tilt, self.unit)
        log_mass += self._log_span
        if self._pieces:
            where = self._gapped
            log_mass[where], mean[where], variance[where] = self._pieces.moments(tilt[where])
        return Fit(multipliers, tilt, log_mass, mean, variance)


def fitted_laws(system: System, effort: Effort) -> Laws:
    """Return the laws of a reduced system's variables, and of a slack for each inequality.

    Rows can squeeze variables together that none of them squeezes alone, as when caps add up to the total. Floats lose
    such a combination of rows. Multipliers that cancel betray it, and exact elimination makes it a row of its own.
    """
    equations = with_slacks(system)
    for _ in range(_ROUNDS * (len(system.rows) > 1)):
        laws = Laws(equations, effort)
        if not laws.blurred(laws.centred):
            return laws
        equations = with_echelon_rows(equations, np.argsort(laws.entropy, kind="stable").tolist(), effort)
        if len(equations.rows) == len(laws.target):
            return laws
    return Laws(equations, effort)


def fitting_work(system: System) -> float | None:
    """Guess the work of fitting laws to a system, if it has rows, and not too many."""
    if not (rows := len(system.rows)) or rows**2 * (len(system) + rows) > limits.TILT_WORK:
        return None
    return 8 * (3000 + (len(system) + rows) * (4 + rows / 50 + rows**2 / 500)) + 20 * len(system.rows.columns)
