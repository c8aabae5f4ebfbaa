"""Uniform points without counting: draw most variables from their laws, solve for the rest, and accept or reject."""

import heapq
from dataclasses import dataclass

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp, OverBudget
from ...basics.integers import Array, dtype_for, magnitude
from ...structure import progress
from ...structure.effort import Effort
from .equations import Rule, rules
from .geometric import Geometric, ratio
from .maximum_entropy import Laws

_BATCH_CELLS = 2**16  # a batch and its temporaries then stay in the processor's cache
_COOLING = (0.25, 0.05)


@dataclass(frozen=True)
class _Test:
    """A variable's rule, and the ``block`` of variables that it ties together with the earlier tests ``joined``."""

    variable: int
    rule: Rule
    block: Array
    joined: list[int]


class Trials:
    """Batches of random trials, of which those that pass every test are uniform. ``work`` is that of a batch.

    A variable that is solved for passes with the chance of its weight over its greatest weight. So those are the
    variables with the flattest laws. Blocks that no test has tied together yet are independent, and are thinned apart.
    """

    def __init__(self, laws: Laws, effort: Effort) -> None:
        equations, fit, size = laws.equations, laws.centred, len(laws.span)
        found = rules(equations, np.argsort(laws.entropy, kind="stable").tolist(), effort)
        solved = np.zeros(size, dtype=bool)
        solved[[i for i, rule in found.items() if not rule.step]] = True
        # Otherwise each inequality that is far from tight would still turn away two trials in three.
        for temperature in _COOLING:
            fit = laws.fitted(fit.multipliers, np.where(solved, temperature, 1))
        self._tilt = tilt = fit.multipliers @ laws.matrix
        self._gapped, self._tests = laws.gapped(tilt), _tests(found, size, effort)

        reach = max(magnitude(laws.span), *(rule.reach(equations.upper) for rule in found.values()))
        self._upper = equations.upper.astype(dtype_for(2 * reach))
        self._weights = {i: np.array(rule.weights, dtype=self._upper.dtype) for i, rule in found.items()}
        self._drawn_gapped = [i for i in self._gapped if not solved[i]]
        step = np.ones_like(self._upper)
        step[list(found)] = [rule.step for rule in found.values()]
        step[self._drawn_gapped] = 0
        count = np.where(step > 0, self._upper // np.maximum(step, 1) + 1, 1)
        self._law = Geometric(count[:, None], (tilt * ratio(count * step, self._upper + 1))[:, None])
        self._mirrored = np.flatnonzero((tilt > 0) & (step == 1))
        # The block with the fewest survivors limits the rest, so many blocks need a longer batch.
        self.batch = max(_BATCH_CELLS // size, min(8 * len(found) ** 2, 1024, limits.BLOCK_CELLS // size), 1)
        each = (0.5 * size + 2 * len(self._gapped)) * (30 if self._upper.dtype == object else 1)
        self.work = self.batch * each + 800 * (1 + len(found) + len(self._gapped))

    def accepted(self, rng: np.random.Generator) -> Array:
        """Return the points of a batch that pass, one in each row."""
        points = self._drawn(rng)
        passed: dict[int, Array] = {}  # for each block, a mask of its first columns
        for number, test in enumerate(self._tests):
            masks = [passed.pop(earlier) for earlier in test.joined] or [np.ones(points.shape[1], dtype=bool)]
            size = min(map(len, masks))
            kept = np.logical_and.reduce([mask[:size] for mask in masks]) & self._passes(test, points[:, :size], rng)
            if not (survivors := np.count_nonzero(kept)):
                return points.T[:0]
            if survivors < 0.9 * size and test is not self._tests[-1]:
                points[test.block, :survivors] = points[test.block[:, None], np.flatnonzero(kept)]
                kept = kept[kept]
            passed[number] = kept
        size = min(map(len, passed.values()))
        return points.T[np.flatnonzero(np.logical_and.reduce([mask[:size] for mask in passed.values()]))]

    def _drawn(self, rng: np.random.Generator) -> Array:
        """Return independent values, with a trial in each column. A variable with a rule has its number of steps."""
        points, excess = self._law.draw((len(self._upper), self.batch), rng)
        log_chance = np.zeros(self.batch) if excess is None else excess.sum(axis=0)
        points[self._mirrored] = self._upper[self._mirrored, None] - points[self._mirrored]
        for i in self._drawn_gapped:
            points[i], excess = self._gapped[i].draw(self.batch, rng)
            log_chance += 0 if excess is None else excess
        if log_chance.any() and not (kept := rng.random(self.batch) < np.exp(log_chance)).all():
            return points.compress(kept, axis=1)
        return points

    def _passes(self, test: _Test, points: Array, rng: np.random.Generator) -> Array:
        """Give the test's variable its values, and tell which trials go on."""
        i, rule = test.variable, test.rule
        value, top, tilt = rule.first(self._weights[i] @ points[rule.columns]), self._upper[i], self._tilt[i]
        if rule.step and i in self._gapped:
            return np.asarray(points[i] % rule.step == value)
        distance = top - value if tilt > 0 else value  # from the end that the tilt favours
        if rule.step:
            distance %= rule.step
            value = distance + rule.step * points[i]
            value = top - value if tilt > 0 else value
        kept = (value >= 0) & (value <= top)
        points[i] = value * kept
        if i in self._gapped:
            kept &= self._gapped[i].allows(points[i])
        return np.asarray(kept & (rng.random(len(kept)) < np.exp(-abs(tilt) * ratio(distance * kept, top + 1))))


def _tests(found: dict[int, Rule], size: int, effort: Effort) -> list[_Test]:
    """Order the rules so that each finds its variables set, and so that blocks stay small for as long as they can."""
    waits = {i: {column for column in rule.columns if column in found} for i, rule in found.items()}
    queue = [(0, i) for i in sorted(found) if not waits[i]]
    last_test = np.full(size, -1)
    tests: list[_Test] = []
    while queue:
        known, i = heapq.heappop(queue)
        effort.charge(400 + size // 50)
        own = np.array([i, *found[i].columns])
        joined = sorted(set(last_test[own].tolist()) - {-1})
        block = np.concatenate([own[last_test[own] < 0], *(tests[earlier].block for earlier in joined)])
        if len(block) > 1.5 * known:
            heapq.heappush(queue, (len(block), i))
            continue
        last_test[block] = len(tests)
        tests.append(_Test(i, found[i], block, joined))
        for other, missing in waits.items():
            if i in missing:
                missing.remove(i)
                if not missing:
                    heapq.heappush(queue, (0, other))
    return tests


def by_rejection(trials: Trials, size: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return independent, uniform points, one in each row. Give up as soon as the rate shows that to be too dear."""
    found: list[Array] = []
    accepted = batches = 0
    progress.status(lambda: f"{accepted:,} of {size:,} points from {batches * trials.batch:,} trials")
    while accepted < size:
        least_each = batches * trials.work / (accepted + 3 * accepted**0.5 + 3)
        if least_each > limits.REJECTION_WORK:
            raise GaveUp("too few random trials meet the constraints")
        if (size - accepted) * least_each > effort.work:
            raise OverBudget
        effort.charge(trials.work)
        batches += 1
        if len(points := trials.accepted(rng)):
            found.append(points)
            accepted += len(points)
    return np.concatenate(found)[:size]
