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
from .geometric import ratio
from .maximum_entropy import GappedLaw, Laws
from .random_integers import below
from .sequential import Particles

SWEEPS = 24
MOVE_WORK = 1200
LEAST_CHAINS = 512
_BATCH_CELLS = 2**24
_LONGER = 4  # a move may grow to so many times its least squared length
_ROUNDS = 4  # of so many sweeps, each followed by a test of mixing
_FAMILIES = 8  # chains of different families have independent starts
_REMEMBERED = 0.01  # the share of a variable's variance that its family may explain
_CHANCE = 8  # and what chance may add: Fisher's ratio is above this about once in 10^9


def by_chains(laws: Laws, size: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return the last points of so many chains, one in each row."""
    particles, moves = Particles(laws, effort), Moves(laws, rng, effort)
    upper, gapped = laws.equations.upper.astype(particles.dtype), laws.gapped(laws.centred.tilt)
    most = max(LEAST_CHAINS, min(particles.most, _BATCH_CELLS // len(upper)))
    found = []
    done = sweep = 0
    progress.status(lambda: f"{done:,} of {size:,} points, sweep {sweep + 1}")
    for done in range(0, size, most):
        wanted = min(most, size - done)
        each = -(-max(wanted, LEAST_CHAINS) // _FAMILIES)
        points = _starts(particles, len(upper), each, most // _FAMILIES, rng, effort)
        for sweep in range(_ROUNDS * SWEEPS):
            for slot in rng.permutation(len(moves)).tolist():
                effort.charge(MOVE_WORK + points.shape[1])
                _move(points, moves.varied(slot), upper, gapped, rng)
            if not (sweep + 1) % SWEEPS and _mixed(ratio(points, upper[:, None] + 1).reshape(-1, _FAMILIES, each)):
                break
        else:
            raise GaveUp("the Markov chains do not forget where they began")
        found.append(points.T[rng.permutation(points.shape[1])[:wanted]])
    return np.concatenate(found)


def _move(points: Array, move: Terms, upper: Array, gapped: dict[int, GappedLaw], rng: np.random.Generator) -> None:
    """Put each point, a column, at a random place on its line in this direction."""
    if any(abs(weight) > upper.item(i) for i, weight in move.items()):
        return
    variables, weights = list(move), np.array(list(move.values()), dtype=upper.dtype)[:, None]
    values = points[variables]
    least, greatest = quotients(-values, upper[variables, None] - values, weights)
    steps = _between(least.max(axis=0), greatest.min(axis=0), rng)
    for k, i in enumerate(variables):
        if i in gapped:  # Metropolis's rule: stay where the proposal falls in a gap
            steps = steps * gapped[i].allows(values[k] + weights[k] * steps)
    points[variables] = values + weights * steps


def _starts(particles: Particles, width: int, each: int, most: int, rng: np.random.Generator, effort: Effort) -> Array:
    """Return particles, chosen by their weights, as columns. Each family comes from an island of its own."""
    size, spent = each, 0.0
    families: list[Array] = []
    while missing := _FAMILIES - len(families):
        if spent > limits.ESTIMATE_WORK:
            raise GaveUp("too few random trials meet the constraints")
        points = np.zeros((width, missing * size), dtype=particles.dtype)
        for island, log_weights in enumerate(particles.run(missing, size, rng, effort, points)):
            if (peak := log_weights.max()) > -np.inf:
                ends = np.cumsum(np.exp(log_weights - peak))
                chosen = np.searchsorted(ends / ends[-1], (np.arange(each) + rng.random()) / each, side="right")
                families.append(points.take(island * size + chosen, axis=1))
        spent += particles.overhead + missing * size * particles.work
        size = min(4 * size, most)
    return np.concatenate(families, axis=1)


def _mixed(shares: Array) -> bool:
    """Tell whether no variable can tell the families apart, much as in Gelman and Rubin's test."""
    shares = shares - shares[:, :1, :1]  # or the rounding of a constant's mean would pass for a difference
    between, within = shares.mean(axis=2).var(axis=1, ddof=1), shares.var(axis=2).mean(axis=1)
    return bool((between <= within * (_REMEMBERED + _CHANCE / shares.shape[2])).all())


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
