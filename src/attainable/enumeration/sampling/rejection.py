"""Uniform points without counting: draw most variables from their laws, solve for the rest, and accept or reject."""

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, OverBudget
from ...basics.integers import Array, dtype_for, magnitude
from ...structure import progress
from ...structure.effort import Effort
from .equations import rules
from .geometric import Geometric, ratio
from .maximum_entropy import Laws

_BATCH_CELLS = 2**16  # a batch and its temporaries then stay in the processor's cache
_LEAST_BATCH = 16
_COOLING = (0.25, 0.05)


class Trials:
    """Random points, each with a chance of acceptance. A point's probability times its chance is the same for all.

    The chance is the product, over the variables that are solved for, of the weight over the greatest weight. So those
    are the variables with the flattest laws. ``work`` is that of one trial.
    """

    def __init__(self, laws: Laws, effort: Effort) -> None:
        equations, fit = laws.equations, laws.centred
        self._rules = rules(equations, np.argsort(laws.entropy, kind="stable").tolist(), effort)
        solved = np.zeros(len(equations), dtype=bool)
        solved[[i for i, rule in self._rules.items() if not rule.step]] = True
        # Otherwise each inequality that is far from tight would still turn away two trials in three.
        for temperature in _COOLING:
            fit = laws.fitted(fit.multipliers, np.where(solved, temperature, 1))
        self._tilt = tilt = fit.multipliers @ laws.matrix
        self._gapped = laws.gapped(tilt)

        reach = max(magnitude(laws.span), *(rule.reach(equations.upper) for rule in self._rules.values()))
        self._upper = equations.upper.astype(dtype_for(2 * reach))
        self._weights = {i: np.array(rule.weights, dtype=self._upper.dtype) for i, rule in self._rules.items()}
        self._drawn_gapped = [i for i in self._gapped if not solved[i]]
        step = np.ones_like(self._upper)
        step[list(self._rules)] = [rule.step for rule in self._rules.values()]
        step[self._drawn_gapped] = 0
        count = np.where(step > 0, self._upper // np.maximum(step, 1) + 1, 1)
        self._law = Geometric(count[:, None], (tilt * ratio(count * step, self._upper + 1))[:, None])
        self._mirrored = np.flatnonzero((tilt > 0) & (step == 1))
        self.batch = max(_LEAST_BATCH, _BATCH_CELLS // len(equations))
        entries = sum(len(rule.columns) + 10 for rule in self._rules.values())
        each = len(equations) * 0.4 + entries * 0.04 + 2 * len(self._gapped)
        steps = 1 + len(self._rules) + len(self._gapped)
        self.work = each * (30 if self._upper.dtype == object else 1) + 600 * steps / self.batch

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return points as columns, and their chances. Trials without a chance may be left out."""
        points, excess = self._law.draw((len(self._upper), size), rng)
        log_chance = np.zeros(size) if excess is None else excess.sum(axis=0)
        points[self._mirrored] = self._upper[self._mirrored, None] - points[self._mirrored]
        for i in self._drawn_gapped:
            points[i], excess = self._gapped[i].draw(size, rng)
            log_chance += 0 if excess is None else excess
        kept = np.ones(size, dtype=bool)
        for i, rule in self._rules.items():
            first, top, tilt = rule.first(self._weights[i] @ points[rule.columns]), self._upper[i], self._tilt[i]
            if rule.step and i in self._gapped:
                kept &= points[i] % rule.step == first
            else:
                distance = top - first if tilt > 0 else first  # from the end that the tilt favours
                if rule.step:
                    distance %= rule.step
                    value = distance + rule.step * points[i]
                    first = top - value if tilt > 0 else value
                kept &= (first >= 0) & (first <= top)
                points[i] = first * kept
                log_chance -= abs(tilt) * ratio(distance * kept, top + 1)
                if i in self._gapped:
                    kept &= self._gapped[i].allows(points[i])
            if 2 * np.count_nonzero(kept) < len(kept):
                points, log_chance, kept = points[:, kept], log_chance[kept], kept[kept]
                if not len(kept):
                    break
        return points, np.exp(log_chance) * kept


def by_rejection(trials: Trials, size: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return independent, uniform points, one in each row. Give up as soon as the rate shows that to be too dear."""
    found: list[Array] = []
    accepted = tried = 0
    expected = 0.0
    progress.status(lambda: f"{accepted:,} of {size:,} points from {tried:,} trials")
    while accepted < size:
        hopeful = (expected + 3 * expected**0.5 + 3) / max(tried, 1)
        if trials.work > hopeful * limits.REJECTION_WORK:
            raise GaveUp("too few random trials meet the constraints")
        if (size - accepted) * trials.work > hopeful * effort.work:
            raise OverBudget
        effort.charge(trials.batch * trials.work)
        points, chances = trials.draw(trials.batch, rng)
        found.append(points.T[rng.random(len(chances)) < chances])
        accepted, tried, expected = accepted + len(found[-1]), tried + trials.batch, expected + chances.sum()
    return np.concatenate(found)[:size]
