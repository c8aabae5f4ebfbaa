"""Attainable bounds against numpy, CP-SAT's presolve, and two CP-SAT solves for each variable."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from itertools import chain

import numpy as np

import attainable as at

from .measure import Figure, peak_bytes, seconds, speedup, timed
from .peers import plain_model, presolve, presolved_ranges, solved_ranges

SOLVE_SECONDS = 2


def ranges(found):
    return list(zip(found.lower.tolist(), found.upper.tolist(), strict=True))


def one_sum(size, share):
    random = np.random.default_rng(0)
    lower = random.integers(0, 100, size)
    upper = lower + random.integers(0, 100, size)
    return int(lower.sum() + share(int((upper - lower).sum()))), lower, upper


def formula(total, lower, upper):
    surplus, slack = total - lower.sum(), upper.sum() - total
    return np.maximum(lower, upper - slack), np.minimum(upper, lower + surplus)


def raw_sum(label, share):
    arguments = one_sum(10**7, share)
    ours, found = timed(lambda: at.sum_bounds(*arguments), 7)
    theirs, expected = timed(lambda: formula(*arguments), 7)
    assert np.array_equal([found.lower, found.upper], expected)
    detail = f"{seconds(ours)}, {seconds(theirs)}"
    return Figure(f"`sum_bounds`, 10^7 variables, {label}", "time over bare numpy", ours / theirs, detail, at_most=1.5)


def against_solves(work, problems, target, every=1):
    """Add up the times over several seeds, and count the ranges that presolve alone gets exactly.

    The peer solves for one in ``every`` so many variables, and its time is scaled up.
    """
    ours = theirs = exact = size = unproved = 0
    for problem in problems:
        model, variables = plain_model(problem)
        time, found = timed(lambda problem=problem: at.bounds(problem))
        ours += time
        time, expected = solved_ranges(model, variables[::every], SOLVE_SECONDS)
        theirs += time * len(variables) / len(expected)
        ends = list(zip(chain(*ranges(found)[::every]), chain(*expected), strict=True))
        assert found.exact.all()
        assert all(end in (own, None) for own, end in ends)
        unproved += sum(end is None for _, end in ends)
        exact += sum(pair == true for pair, true in zip(presolved_ranges(presolve(model)), ranges(found), strict=True))
        size += len(problem)
    figure = speedup(work, "2n solves", ours, theirs, target)
    figure.detail += f", scaled up from one variable in {every}" * (every > 1)
    figure.detail += f"; presolve alone gets {exact:,} of {size:,} ranges"
    figure.detail += f"; {unproved} solves stopped at {SOLVE_SECONDS} s" * bool(unproved)
    return figure


def sparse_table(seed):
    """Cell values are skewed, as in business statistics, and each is known beforehand to within a factor of 2."""
    random = np.random.default_rng(seed)
    cells = np.argwhere(random.random((100, 100)) < 0.1)
    values = random.lognormal(3, 2, len(cells)).astype(int) + 1
    lines = [np.flatnonzero(cells[:, axis] == line) for axis in (0, 1) for line in range(100)]
    return at.Problem(
        None, values // 2, 2 * values, groups=[at.Group(line, total=values[line].sum()) for line in lines]
    )


def weighted_sum(seed, share):
    weights = np.random.default_rng(seed).integers(1, 1001, 50)
    return at.Problem(int(share * 50 * weights.sum()), 0, 50, weights=weights)


def crossing_sums(seed, top, spare):
    """Each sum has 30 of the variables, and lies within ``spare`` of its value at a point in 0..top."""
    random = np.random.default_rng(seed)
    point = random.integers(0, top + 1, 40)
    groups = []
    for _ in range(3):
        members, weights = random.choice(40, 30, replace=False), random.integers(1, 20, 30)
        value = weights @ point[members]
        groups.append(at.Group(members, value - spare, value + spare, weights=weights))
    return at.Problem(None, 0, [20] * 40, groups=groups)


def three_way(side, top, hidden=1.0, seed=0):
    """The hidden cells of a three-way table whose two-way margins are published."""
    random = np.random.default_rng(seed)
    cells, secret = random.integers(0, top + 1, [side] * 3), random.random([side] * 3) < hidden
    index = np.where(secret, secret.cumsum().reshape(secret.shape) - 1, -1)
    lines = [line[line >= 0] for axis in range(3) for line in np.moveaxis(index, axis, -1).reshape(-1, side)]
    groups = [at.Group(line, total=int(cells[secret][line].sum())) for line in lines if len(line)]
    return at.Problem(None, 0, [side * top] * int(secret.sum()), groups=groups)


def capped_groups(size):
    """Groups of ten under one total, each capped at 60% of what its members could take."""
    upper = np.random.default_rng(0).integers(1, 100, size)
    caps = (upper.reshape(-1, 10).sum(axis=1) * 6 // 10).tolist()
    groups = [at.Group(range(10 * g, 10 * g + 10), upper=cap) for g, cap in enumerate(caps)]
    return at.Problem(sum(caps) // 2, 0, upper, groups=groups)


def nested_groups(size):
    """Ten variables in a group and ten groups in a larger one, up to the total, each bounded near one end."""
    random = np.random.default_rng(0)
    upper = random.integers(1, 100, size)
    point = np.where(np.repeat(random.random(size // 10) < 0.5, 10), upper - 1, 0) + random.integers(0, 2, size)
    groups, span = [], 10
    while span < size:
        for first, value in zip(range(0, size, span), point.reshape(-1, span).sum(axis=1).tolist(), strict=True):
            groups.append(at.Group(range(first, first + span), value - span, value + span))
        span *= 10
    return at.Problem(int(point.sum()), 0, upper, groups=groups)


def against_presolve(work, build, target):
    ours, found = timed(lambda: at.bounds(build()), 20)
    model, _ = plain_model(build())
    for stripped in False, True:
        theirs, solver = timed(lambda stripped=stripped: presolve(model, stripped), 3 if stripped else 1)
        loose = presolved_ranges(solver)
        assert all(a <= low and high <= b for (low, high), (a, b) in zip(ranges(found), loose, strict=True))
        yield speedup(work, "stripped " * stripped + "presolve", ours, theirs, None if stripped else target)
        work = "The same"


def nested():
    roomy, small, large = capped_groups(10**5), nested_groups(10**5), nested_groups(10**6)
    yield from against_presolve("`bounds`, 10^5 variables in 10^4 roomy groups", lambda: roomy, 30)
    yield from against_presolve("`bounds`, 10^5 variables in 11,110 tight groups, 5 levels", lambda: small, 30)
    ours, _ = timed(lambda: at.bounds(small), 7)
    longer, _ = timed(lambda: at.bounds(large), 5)
    work = "The same at ten times the size"
    yield Figure(work, "growth of time", longer / ours, f"{seconds(longer)}, {seconds(ours)}", at_most=15)
    more, less = peak_bytes(lambda: at.bounds(large)), peak_bytes(lambda: at.bounds(small))
    yield Figure(work, "growth of memory", more / less, f"{more / 1e6:.0f} MB, {less / 1e6:.0f} MB", at_most=15)


def two_workers(problems):
    """The processes are started, and have loaded ortools, before the clock starts."""
    results = []
    for workers in 1, 2:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            list(pool.map(at.bounds, [crossing_sums(0, 20, 0)] * 2 * workers))
            results.append(timed(lambda pool=pool: [at.bounds(problem, executor=pool) for problem in problems], 1))
    (one, expected), (two, found) = results
    assert list(map(ranges, found)) == list(map(ranges, expected)) and all(own.exact.all() for own in found)
    work = f"`bounds`, three-way tables with about 440 hidden cells, {len(problems)} seeds, two worker processes"
    return speedup(work, "one", two, one, 1.6)


def run():
    yield raw_sum("bounds move", lambda room: 50)
    yield raw_sum("none moves", lambda room: room // 2)
    arguments = one_sum(10**5, lambda room: 50)
    yield from against_presolve("`bounds(Problem(...))`, one sum, 10^5 variables", lambda: at.Problem(*arguments), 500)
    yield from nested()
    yield against_solves("`bounds`, sparse 100 x 100 table, about 1,000 capped cells", [sparse_table(0)], 100, 10)
    for seed, share in enumerate([0.002, 0.02, 0.5, 0.99]):
        work = f"`bounds`, one weighted sum, 50 variables, total at {share:.1%} of its range"
        yield against_solves(work, [weighted_sum(seed, share)], 20)
    for label, top, spare in ("roomy equations", 20, 0), ("tight equations", 1, 0), ("ranges", 3, 20):
        problems = [crossing_sums(seed, top, spare) for seed in range(3)]
        yield against_solves(f"`bounds`, three crossing sums, 40 variables, {label}, 3 seeds", problems, 3)
    yield two_workers([three_way(9, 9, 0.6, seed) for seed in range(3)])
