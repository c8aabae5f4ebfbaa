"""Convex, monotone and piecewise linear costs, and a general function by enumeration. All data is made up."""

import itertools
import time

import numpy as np
from scipy import optimize, sparse

import attainable as at

from .measure import Figure, seconds, speedup, timed


def one_sum(name, cost, problem):
    everyone = np.arange(len(problem))
    ours, best = timed(lambda: at.minimize(problem, at.Separable(cost, curvature="convex")))
    x = np.array(best.x)
    once, here = timed(lambda: cost(everyone, x), 10)
    # The certificate: no unit gains by moving from one variable to another.
    saving, price = (here - cost(everyone, np.maximum(x - 1, 1)))[x > 1], cost(everyone, x + 1) - here
    assert x.sum() == problem.total and saving.max() <= price.min() + 1e-9 * abs(price.min())
    work = f"`minimize`, {name}, one sum, 10^6 variables, total 10^9"
    return Figure(work, "times one evaluation of the cost", ours / once, f"{seconds(ours)}, {seconds(once)}", None, 200)


def unit_increments(cost, lower, upper, least, most):
    """Return the LP with a column for each unit, and running totals, which keep its matrix sparse."""
    size, widths = len(lower), upper - lower
    owners = np.repeat(np.arange(size), widths)
    values = np.concatenate(list(map(np.arange, lower, upper)))
    units = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    return {
        "c": np.append(cost(owners, values + 1) - cost(owners, values), np.zeros(size)),
        "A_eq": sparse.hstack([units, sparse.eye_array(size, k=-1) - sparse.eye_array(size)]),
        "b_eq": -lower,
        "bounds": np.vstack([np.tile([0, 1], (len(owners), 1)), np.column_stack([least, most])]),
    }


def prefix_sums(rng, size=3200):
    lower = rng.integers(0, 10, size)
    upper = lower + rng.integers(80, 121, size)
    paths = np.cumsum(rng.integers(lower, upper + 1, (2, size)), axis=1)
    least, most = paths.min(axis=0), paths.max(axis=0)
    least[-1] = most[-1]
    square, slope = rng.integers(1, 20, size), rng.integers(-1000, 1000, size)

    def cost(i, x):
        return square[i] * x * x + slope[i] * x

    groups = [at.Group(range(k + 1), least[k], most[k]) for k in range(size - 1)]
    problem = at.Problem(most[-1], lower, upper, groups=groups)
    ours, best = timed(lambda: at.minimize(problem, at.Separable(cost, curvature="convex")))
    programme = unit_increments(cost, lower, upper, least, most)
    theirs, result = timed(lambda: optimize.linprog(**programme, method="highs"), 1)
    assert best.value == round(result.fun) + cost(np.arange(size), lower).sum()
    return speedup("`minimize`, convex, prefix sums, 3,200 variables of width about 100", "HiGHS", ours, theirs, 20)


def s_curves(total, size=12, seed=0):
    """Return a budget, and gains that take off at 5% to 15% of it for every twelve variables."""
    rng, share = np.random.default_rng(seed), total * 12 / size
    height, middle, spread = (rng.uniform(*ends, size) for ends in ((1000, 2100), (0.05, 0.15), (0.01, 0.02)))
    return at.Problem(
        total, [0] * size, int(0.4 * share)
    ), lambda i, x: height[i] / (1 + np.exp((middle[i] - x / share) / spread[i]))


def monotone_totals():
    times = {}
    for total in 10**6, 10**10:
        times[total] = 0
        for seed in range(5):
            problem, gain = s_curves(total, seed=seed)
            spent, best = timed(lambda: at.maximize(problem, at.Separable(gain, monotone=True), gap=1e-5))  # noqa: B023
            assert best.bound - best.value <= 1e-5 * best.value
            times[total] += spent / 5
    work = "`maximize`, 12 monotone S-curves, `gap=1e-5`, totals of 10^6 and 10^10, mean of 5 instances"
    ratio = max(times.values()) / min(times.values())
    return Figure(work, "the slower over the faster", ratio, ", ".join(map(seconds, times.values())), None, 3)


def price_breaks(rng, size, width):
    """Return breakpoints for offers with a fixed charge and two discounts."""
    lines = []
    for _ in range(size):
        most = int(rng.uniform(0.5, 1) * width)
        places = [0, 1, int(rng.uniform(0.1, 0.4) * most), int(rng.uniform(0.5, 0.9) * most), most]
        slopes = [int(rng.uniform(1, 5) * width), *(int(rng.integers(40, 60)) - np.array([0, 5, 10])).tolist()]
        costs = itertools.accumulate([0, *(np.diff(places) * slopes).tolist()])
        lines.append(list(zip(places, costs, strict=True)))
    return lines


def piecewise(rng, size, width, limit=10):
    """The peer has the multiple-choice model: a binary variable and a real amount for each segment."""
    lines, total = price_breaks(rng, size, width), size * width // 4
    ours, best = timed(lambda: at.minimize(at.Problem(total, [0] * size), at.Piecewise(lines)))
    places, costs = np.array(lines, dtype=float)[:, 1:].transpose(2, 0, 1)
    lengths, count = np.diff(places).ravel(), 3 * size
    rows = sparse.block_array(
        [
            [places[:, :-1].reshape(1, -1), np.ones((1, count))],
            [sparse.kron(sparse.eye_array(size), np.ones((1, 3))), None],
            [-sparse.diags_array(lengths), sparse.eye_array(count)],
        ]
    )
    ends = np.r_[total, np.full(size + count, -np.inf)], np.r_[total, np.ones(size), np.zeros(count)]
    model = {
        "c": np.r_[costs[:, :-1].ravel(), np.diff(costs).ravel() / lengths],
        "constraints": optimize.LinearConstraint(rows, *ends),
        "integrality": np.repeat([1, 0], count),
        "bounds": optimize.Bounds(0, np.r_[np.ones(count), lengths]),
    }
    theirs, result = timed(lambda: optimize.milp(**model, options={"mip_rel_gap": 1e-9, "time_limit": limit}), 1)
    assert best.status == "optimal" and (result.status or np.isclose(best.value, result.fun, rtol=1e-6))
    work = f"`minimize`, a `Piecewise` of fixed charges and discounts, {size} variables of width {width:,}"
    return speedup(work, "HiGHS" + f", unfinished at {limit} s" * bool(result.status), ours, theirs)


def general(name, form):
    problem, inside = at.Problem(34, [0] * 8, 11), []

    def objective(block):
        start = time.perf_counter()
        values = form(block)
        inside[-1] += time.perf_counter() - start
        return values

    runs = []
    for _ in range(3):
        inside.append(0)
        whole, best = timed(lambda: at.minimize(problem, objective), 1)
        runs.append((whole, inside[-1]))
    assert np.isclose(best.value, min(form(block).min() for block in at.blocks(problem)))
    whole, theirs = min(runs)
    work = f"`minimize`, a quadratic form {name}, {at.count(problem):,} points"
    detail = f"{seconds(whole - theirs)}, {seconds(whole)}"
    return Figure(work, "the library's share of the time", 1 - theirs / whole, detail, None, 0.5)


def run():
    rng = np.random.default_rng(0)
    size = 10**6
    weight, target = rng.uniform(1, 10, size), rng.uniform(0, 2000, size)
    yield one_sum("quadratic", lambda i, x: weight[i] * (x - target[i]) ** 2, at.Problem(10**9, [1] * size, 10**4))
    yield one_sum("`a / x` with no upper bounds", lambda i, x: weight[i] / x, at.Problem(10**9, [1] * size))
    yield prefix_sums(rng)
    matrix = rng.normal(size=(8, 8))
    yield general("by `(x @ Q * x).sum(1)`", lambda x: (x @ matrix * x).sum(axis=1))
    yield general("by `einsum`", lambda x: np.einsum("ij,ij->i", x @ matrix, x))
    yield monotone_totals()
    for size, width in (20, 10**6), (200, 10**6):
        yield piecewise(rng, size, width)
