"""Nearly uniform points: weighted particles start the chains, and a Gibbs sampler along lattice lines parts them."""

import random
from collections import defaultdict

import numpy as np

from ...basics import limits
from ...basics.errors import GaveUp
from ...basics.integers import Array, magnitude
from ...structure import progress
from ...structure.effort import Effort
from ...structure.normal_form import quotients
from .equations import Terms, rules
from .maximum_entropy import Laws
from .random_integers import below
from .sequential import Particles

SWEEPS = 24
MOVE_WORK = 1200
LEAST_PARTICLES = 512
_BATCH_CELLS = 2**24
_LONGER = 4  # a move may grow to so many times its least squared length


def by_chains(laws: Laws, size: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return the last points of so many chains, one in each row."""
    particles, moves = Particles(laws, effort), Moves(laws, rng, effort)
    upper, gapped = laws.equations.upper.astype(particles.dtype), laws.gapped(laws.centred.tilt)
    most = max(LEAST_PARTICLES, min(particles.most, _BATCH_CELLS // len(upper)))
    found = []
    done = sweep = 0
    progress.status(lambda: f"{done:,} of {size:,} points, sweep {sweep + 1} of {SWEEPS}")
    for done in range(0, size, most):
        points = _starts(particles, len(upper), min(most, size - done), most, rng, effort)
        for sweep in range(SWEEPS):  # noqa: B007
            for slot in rng.permutation(len(moves)).tolist():
                effort.charge(MOVE_WORK + points.shape[1])
                move = moves.varied(slot)
                if any(abs(weight) > upper.item(i) for i, weight in move.items()):
                    continue
                variables, weights = list(move), np.array(list(move.values()), dtype=upper.dtype)[:, None]
                values = points[variables]
                least, greatest = quotients(-values, upper[variables, None] - values, weights)
                steps = _between(least.max(axis=0), greatest.min(axis=0), rng)
                for k, i in enumerate(variables):
                    if i in gapped:  # Metropolis's rule: stay where the proposal falls in a gap
                        steps = steps * gapped[i].allows(values[k] + weights[k] * steps)
                points[variables] = values + weights * steps
        found.append(points.T)
    return np.concatenate(found)


def _starts(particles: Particles, width: int, size: int, most: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return particles, chosen by their weights, as columns."""
    total, spent = max(size, LEAST_PARTICLES), 0.0
    while spent < limits.ESTIMATE_WORK:
        points = np.zeros((width, total), dtype=particles.dtype)
        log_weights = particles.run(1, total, rng, effort, points)[0]
        if (peak := log_weights.max()) > -np.inf:
            ends = np.cumsum(np.exp(log_weights - peak))
            chosen = np.searchsorted(ends / ends[-1], (rng.permutation(size) + rng.random()) / size, side="right")
            return points.take(chosen, axis=1)
        total, spent = min(4 * total, most), spent + particles.overhead + total * particles.work
    raise GaveUp("no random trial met the constraints")


def _between(least: Array, most: Array, rng: np.random.Generator) -> Array:
    if least.dtype != object:
        return rng.integers(least, most, endpoint=True)
    return np.asarray(least + below(magnitude(most - least + 1) << 64, len(least), rng) % (most - least + 1))


class Moves:
    """A basis of the integer directions that keep every equation. It wanders among the short bases.

    It never looks at the chains' points, so each move leaves the uniform law as it is.
    """

    def __init__(self, laws: Laws, rng: np.random.Generator, effort: Effort) -> None:
        found = rules(laws.equations, np.argsort(laws.entropy, kind="stable").tolist(), effort)
        # How each variable changes with a step of each one that is not solved for.
        changes = {i: {i: 1} for i in range(len(laws.span)) if i not in found}
        for i, rule in found.items():
            totals: Terms = defaultdict(int)
            for column, weight in zip(rule.columns, rule.weights, strict=True):
                effort.charge(3 * len(changes[column]))
                for source, change in changes[column].items():
                    totals[source] -= weight * change
            changes[i] = {source: total // rule.divisor for source, total in totals.items()}
            if step := rule.step:
                changes[i] = {key: (v + step // 2) % step - step // 2 for key, v in changes[i].items()} | {i: step}
        moves: dict[int, Terms] = defaultdict(dict)
        for i, by_source in changes.items():
            for source, change in by_source.items():
                if change:
                    moves[source][i] = change
        self._moves = list(moves.values())
        self._users: dict[int, list[int]] = defaultdict(list)  # may name a move that has dropped the variable
        for slot, move in enumerate(self._moves):
            for i in move:
                self._users[i].append(slot)
        self._span = laws.span.tolist()
        self._variance = np.maximum(laws.centred.variance, laws.unit**2 / 4 + 1e-150).tolist()
        self._shortest = list(map(self._length, self._moves))
        self._random = random.Random(int(rng.integers(2**63)))

    def __len__(self) -> int:
        return len(self._moves)

    def varied(self, slot: int) -> Terms:
        """Return a move, after trying to cancel one of its variables against another move."""
        move = self._moves[slot]
        users = self._users[shared := self._random.choice(list(move))]
        while shared not in (other := self._moves[users[place := self._random.randrange(len(users))]]):
            users[place] = users[-1]
            users.pop()
        if other is move:
            return move
        times = (2 * move[shared] + other[shared]) // (2 * other[shared])
        new = {i: weight for i in move | other if (weight := move.get(i, 0) - times * other.get(i, 0))}
        length = self._length(new)
        if length < self._length(move) or (len(new) <= len(move) and length <= _LONGER * self._shortest[slot]):
            for i in new.keys() - move.keys():
                self._users[i].append(slot)
            self._moves[slot], self._shortest[slot] = new, min(length, self._shortest[slot])
        return self._moves[slot]

    def _length(self, move: Terms) -> float:
        """Return the squared length in standard deviations. A move beyond the box counts as just so far."""
        spans = self._span
        return float(sum((min(abs(w), spans[i] << 100) / spans[i]) ** 2 / self._variance[i] for i, w in move.items()))
