"""Random points and estimates of their number, each beside what a user would otherwise run. The data is made up."""

import random

import numpy as np
from convolutionalfixedsum import dcfsn

import attainable as at

from .measure import Figure, seconds, speedup, timed

DRAWS = 10**4
_ROWS = 65536


def budget(total, lines=40):
    """Each line's cap is 0.4 to 4 times an even share of the total."""
    caps = np.random.default_rng(0).uniform(0.4, 4, lines) * total / lines
    return at.Problem(total, 0, caps.astype(np.int64))


def two_caps():
    weights = np.random.default_rng(0).integers(1, 30, (2, 25))
    return at.Problem(300, [0] * 25, 30, groups=[at.Group(range(25), upper=4200, weights=w) for w in weights])


def sampling_time(make, draws, repeats=7):
    """Each call gets a new problem, so nothing is kept from the one before."""
    spent, drawn = timed(lambda: at.sample(make(), draws, rng=0), repeats)
    problem = make()
    assert (drawn.sum(axis=1) == problem.total).all() and (drawn >= 0).all() and (drawn <= problem.upper).all()
    return spent


def in_cents():
    work, caps = "`sample`, 10^4 draws, 40 variables, total 10^8", budget(10**8).upper
    ours = sampling_time(lambda: budget(10**8), DRAWS)
    rng = np.random.default_rng(0)
    plain, _ = timed(lambda: rng.integers(caps + 1, size=(DRAWS, len(caps))), 15)
    detail = f"{seconds(ours)}, {seconds(plain)}"
    yield Figure(work, "times the time of as many plain random integers", ours / plain, detail, at_most=30)
    random.seed(0)
    lattice = {"lattice_spacing": [1] * 40, "lattice_origin": [0] * 40, "tolerance": 0}
    theirs, point = timed(lambda: dcfsn(40, 10**8, [0] * 40, caps.tolist(), **lattice), 1)
    assert round(sum(point)) == 10**8
    detail = f"{DRAWS / ours:,.0f} and {1 / theirs:.3g} a second"
    yield Figure(work, "times the rate of ConvolutionalFixedSum's `dcfsn`", theirs * DRAWS / ours, detail, 10_000)
    times = [sampling_time(lambda total=total: budget(total), DRAWS) for total in (10**4, 10**12)]
    work, detail = "`sample`, 10^4 draws, 40 variables, totals 10^4 and 10^12", ", ".join(map(seconds, times))
    yield Figure(work, "the slower time over the faster", max(times) / min(times), detail, at_most=2)


def rejection(total, size, lower, upper, draws, rng):
    """Draw all variables but the last, and keep the rows that leave it a value within its bounds."""
    kept, found = [], 0
    while found < draws:
        block = rng.integers(lower, upper + 1, size=(_ROWS, size - 1))
        last = total - block.sum(axis=1)
        good = (last >= lower) & (last <= upper)
        kept.append(np.column_stack([block[good], last[good]]))
        found += len(kept[-1])
    return np.concatenate(kept)[:draws]


def against_rejection():
    ours, drawn = timed(lambda: at.sample(at.Problem(120, [3] * 20, 10), 10**5, rng=0), 5)
    theirs, expected = timed(lambda: rejection(120, 20, 3, 10, 10**5, np.random.default_rng(0)), 5)
    shares = [np.bincount(points.ravel()) / points.size for points in (drawn, expected)]
    assert (drawn.sum(axis=1) == 120).all() and np.allclose(*shares, atol=0.003)
    return speedup("`sample`, 10^5 draws, 20 variables in 3..10, total 120", "numpy rejection", ours, theirs, 1)


def against_samples(work, make):
    ours, found = timed(lambda: at.estimate(make(), error=0.01, rng=0))
    assert found.high <= 1.0101 * found.points
    theirs = sampling_time(make, 10**5, 2)
    return speedup(f"`estimate` to 1%, {work}", "10^5 samples", ours, theirs, 1)


def run():
    yield from in_cents()
    yield against_rejection()
    yield against_samples("40 variables, total 10^8", lambda: budget(10**8))
    yield against_samples("25 variables under two caps", two_caps)
