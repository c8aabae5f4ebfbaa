"""The methods that draw points at random, and those that estimate how many there are."""

import math
from dataclasses import dataclass

import numpy as np

from ...basics import limits
from ...basics.display import printable
from ...basics.errors import NoPoint
from ...basics.integers import Array, exact_product
from ...structure.effort import WORK_PER_SECOND, Effort
from ...structure.normal_form import reduce
from ...structure.planner import Method, MethodTable
from ...structure.system import System
from ..component import Component, components
from ..counting.methods import COUNT
from ..methods import numbered, unranking_work
from . import markov_chain
from .estimates import Estimate, around, exactly
from .islands import ISLANDS, Islands, refined, settled
from .maximum_entropy import Laws, fitted_laws, fitting_work
from .rejection import Trials, by_rejection
from .sequential import Particles, particle_work

_BATCH = 2**17  # few enough ranks to keep a deadline, and enough to repay a series that each batch builds anew
_CHEAP = limits.QUICK_WORK / 10  # up to this work, an exact count is worth more than a quicker estimate
_DEAR = 10 * limits.QUICK_WORK  # a higher guess for an exact method may be far too high, and earns a rival no more time


@dataclass(frozen=True)
class Drawing:
    """So many points of a component; for an estimate, so many particles."""

    component: Component
    size: int
    rng: np.random.Generator
    exact: bool = True

    def __str__(self) -> str:
        return str(self.component)

    def laws(self, effort: Effort) -> Laws:
        return fitted_laws(self.component.system, effort)


def _exact_work(work: float) -> float | None:
    return min(work, _DEAR) if work < math.inf else None


def _by_ranks(case: Drawing, effort: Effort) -> Array:
    space, system = numbered(case.component, effort, case.size), case.component.system
    drawn = np.empty((case.size, len(system)), dtype=system.upper.dtype)
    for top in range(0, case.size, _BATCH):
        effort.check()
        drawn[top : top + _BATCH] = space.draw(min(_BATCH, case.size - top), case.rng)
    return drawn


def _rejection_work(case: Drawing) -> float | None:
    """An equation in k variables passes about one trial in the root of k. Hope that only one variable's rows count."""
    system, rows = case.component.system, case.component.system.rows
    if (fitting := fitting_work(system)) is None:
        return None
    by_row = np.where(rows.lower == rows.upper, np.log(rows.sizes) / 2, 0.3)
    log_trials = float(np.bincount(rows.columns, rows.spread(by_row)).max())
    each = min(0.4 * len(system) * math.exp(min(log_trials, 50)), limits.REJECTION_WORK)
    return max(2 * fitting + case.size * each, _CHEAP / 10)


def _particles_work(case: Drawing, particles: int) -> float | None:
    system = case.component.system
    if (fitting := fitting_work(system)) is None:
        return None
    return fitting + 8000 * len(system) + particles * particle_work(len(system), system.rows)


def _chain_work(case: Drawing) -> float | None:
    chains = max(case.size, markov_chain.LEAST_CHAINS)
    if case.exact or (start := _particles_work(case, chains)) is None:
        return None
    return start + markov_chain.SWEEPS * len(case.component.system) * (markov_chain.MOVE_WORK + chains)


SAMPLE = MethodTable[Drawing, Array](
    "sample",
    [
        Method(
            "random ranks",
            lambda case: _exact_work(unranking_work(case.component, case.size)),
            _by_ranks,
            open_ended=True,
        ),
        Method(
            "rejection",
            _rejection_work,
            lambda case, effort: by_rejection(Trials(case.laws(effort), effort), case.size, case.rng, effort),
            open_ended=True,
        ),
        Method(
            "Markov chain",
            _chain_work,
            lambda case, effort: markov_chain.by_chains(case.laws(effort), case.size, case.rng, effort),
            open_ended=True,
        ),
    ],
)


def _importance_work(case: Drawing) -> float | None:
    return None if (work := _particles_work(case, case.size)) is None else max(work, _CHEAP)


ESTIMATE = MethodTable[Drawing, int | Islands](
    "estimate",
    [
        Method(
            "exact count",
            lambda case: _exact_work(COUNT.least_work(case.component)),
            lambda case, effort: COUNT.answer(case.component, effort),
            open_ended=True,
        ),
        Method(
            "sequential importance sampling",
            _importance_work,
            lambda case, effort: settled(Particles(case.laws(effort), effort), case.rng, effort),
            open_ended=True,
        ),
    ],
)


def _estimated(part: Component, error: float, rng: np.random.Generator, effort: Effort) -> int | Islands:
    """The first particles tell how many are needed. If that makes a count the sooner, the planner chooses again."""
    # The variance of a particle's weight is about a quarter for each row.
    found = ESTIMATE.answer(Drawing(part, ISLANDS + int(min(len(part.system.rows) / error**2, 1e15)), rng), effort)
    if isinstance(found, int):
        return found
    again = Drawing(part, int(min(found.particles * (found.error / error) ** 2, 1e15)), rng)
    room = min(_DEAR, effort.work / 2, effort.left * WORK_PER_SECOND / 2, _importance_work(again) or 0)
    return ESTIMATE.answer(again, effort) if _CHEAP < COUNT.least_work(part) < room else found


def uniform_points(system: System, size: int, rng: np.random.Generator, effort: Effort, exact: bool = True) -> Array:
    """Return random points of a finite system, one in each row. Raises ``NoPoint``, ``GaveUp`` and ``OutOfTime``."""
    reduction = reduce(system)
    parts = components(reduction.system, effort)

    def points(part: Component) -> Array:
        effort.check()
        return SAMPLE.answer(Drawing(part, size, rng, exact), effort)[:, : len(part.system)]

    if len(parts) == 1:
        return reduction.restore(points(parts[0]).astype(reduction.system.upper.dtype, copy=False))
    drawn = np.empty((size, len(reduction.system)), dtype=reduction.system.upper.dtype)
    for part in parts:
        drawn[:, part.variables] = points(part)
    return reduction.restore(drawn)


def estimated_points(system: System, error: float, rng: np.random.Generator, effort: Effort) -> Estimate:
    """Estimate the number of points of a finite system. Raises ``GaveUp`` and ``OutOfTime``."""
    counts, sampled = [], []
    try:
        for part in components(reduce(system).system, effort):
            effort.check()
            if isinstance(found := _estimated(part, error, rng, effort), Islands):
                sampled.append(found)
            elif found:
                counts.append(found)
            else:
                raise NoPoint
    except NoPoint:
        return exactly(0)
    if not sampled:
        return exactly(printable(exact_product(counts)))
    return around(exact_product(counts), *refined(sampled, math.log1p(error), effort))
