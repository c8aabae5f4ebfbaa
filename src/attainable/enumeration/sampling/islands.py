"""A count and its error from independent islands of particles."""

import math

import numpy as np

from ...basics import limits
from ...basics.display import number
from ...basics.errors import GaveUp, OutOfTime, OverBudget
from ...structure import progress
from ...structure.effort import WORK_PER_SECOND, Effort
from .sequential import Particles

ISLANDS = 64
_QUANTILE = 2.2  # Student's 2.0, and a tenth more: the weights are skewed, and a run ends when they happen to agree
_PER_SKEWNESS = 0.5
_EFFECTIVE = 32  # with fewer islands in effect, a few weights dominate, and their spread says too little
_FIRST, _LAST = 8, 512  # particles on an island, in a pass


class Islands:
    """Each island's sum of weights over all passes so far."""

    def __init__(self, particles: Particles, rng: np.random.Generator) -> None:
        self._particles, self._rng = particles, rng
        self._log_sums, self._size = np.full(ISLANDS, -np.inf), 0
        self.log_count, self.error = -math.inf, math.inf

    @property
    def particles(self) -> int:
        return ISLANDS * self._size

    def extend(self, wanted: float, effort: Effort) -> None:
        """Make a pass that should bring the ``error`` down to this, or at most four times as long as all before."""
        particles = self._particles
        size = self._size * min(4, 1.2 * (self.error / wanted) ** 2 - 1)
        work = min(effort.work, effort.left * WORK_PER_SECOND / 3)  # a pass that the deadline cuts short is lost
        size = min(size, _LAST, particles.most / ISLANDS, (work - particles.overhead) / particles.work / ISLANDS)
        log_weights = particles.run(ISLANDS, size := max(_FIRST, int(size)), self._rng, effort)
        self._size += size
        if (peak := max(log_weights.max(), self._log_sums.max())) == -np.inf:
            return
        sums = np.exp(self._log_sums - peak) + np.exp(log_weights - peak).sum(axis=1)
        with np.errstate(divide="ignore"):
            self._log_sums = peak + np.log(sums)
        self.log_count = float(peak + np.log(sums.mean() / self._size))
        # Where a few large weights skew the sums, the runs that met too few are low and also seem the surest.
        skewness = max(0.0, float(np.mean((sums - sums.mean()) ** 3) / (sums.std() ** 3 + 1e-30)))
        spread = (_QUANTILE + _PER_SKEWNESS * skewness) * sums.std(ddof=1) / sums.mean() / math.sqrt(ISLANDS)
        # An outcome that no particle met may still have a probability of three over their number.
        unseen = 3 / self.particles
        self.error = math.hypot(spread, unseen) if sums.sum() ** 2 >= _EFFECTIVE * (sums @ sums) else math.inf


def settled(particles: Particles, rng: np.random.Generator, effort: Effort) -> Islands:
    """Return islands whose error can be trusted."""
    islands = Islands(particles, rng)
    refusal = OverBudget if effort.work < limits.ESTIMATE_WORK else GaveUp
    effort = _bounded(effort)
    try:
        while islands.error == math.inf:
            islands.extend(1, effort)
    except GaveUp:
        found = islands.log_count > -math.inf
        raise refusal("a few weights dominate" if found else "no random trial met the constraints") from None
    return islands


def refined(parts: list[Islands], wanted: float, effort: Effort) -> tuple[float, float]:
    """Return the logarithm of the product of the counts, and its error, which is as wanted if the effort suffices."""

    def error() -> float:
        return math.hypot(*(part.error for part in parts))

    effort = _bounded(effort)
    progress.status(lambda: f"error {number(round(100 * error(), 2))}%")
    try:
        while error() > wanted:
            worst = max(parts, key=lambda part: part.error)
            worst.extend(wanted / math.sqrt(len(parts)), effort)
    except (GaveUp, OutOfTime) as reason:
        if error() == math.inf:  # a late weight was far above the rest
            raise type(reason)("a few weights dominate") from None
    return math.fsum(part.log_count for part in parts), error()


def _bounded(effort: Effort) -> Effort:
    return effort if effort.left < math.inf else effort.budgeted(limits.ESTIMATE_WORK)
