"""Optima and near-optimal ranges of convex and wide costs, and of inputs between the methods. All data is made up."""

import numpy as np

import attainable as at
from attainable.optimization.methods import OPTIMUM
from attainable.optimization.near_optimal.methods import NEAR_OPTIMAL

from ..optima import price_breaks, s_curves


def optimum(label, problem, objective):
    def call(time_limit):
        best = at.minimize(problem, objective, time_limit=time_limit)
        return float(best.value) if best.status == "optimal" else None

    return f"`minimize`, {label}", OPTIMUM, call


def ranges(label, problem, objective, within):
    def call(time_limit):
        found = at.near_optimal(problem, objective, within=within, time_limit=time_limit)
        return (found.lower.tolist(), found.upper.tolist()) if found.exact.all() else None

    return f"`near_optimal`, {label}", NEAR_OPTIMAL, call


def _squares(rng, size, width):
    weight, target = rng.integers(1, 20, size), rng.integers(0, width, size)
    return at.Separable(lambda i, x: weight[i] * (x - target[i]) ** 2, curvature="convex")


def _nested(size, width):
    groups = [at.Group(range(k, k + 5), upper=2 * width) for k in range(0, size, 5)]
    return at.Problem(size * width // 3, [0] * size, width, groups=groups)


def _packs(rng, size, width):
    weights = rng.integers(2, 30, size)
    return at.Problem((None, int(weights.sum()) * width // 4), 0, width, weights=weights)


def _table(rng, side, margin):
    cells = rng.integers(0, 2 * margin // side + 1, (side, side))
    return at.Problem.table(cells.sum(axis=1), cells.sum(axis=0))


def rows():
    rng = np.random.default_rng(0)
    for size, width in (10, 20), (20, 3000):
        yield optimum(f"convex, nested sums, {size} of width {width}", _nested(size, width), _squares(rng, 20, width))
    yield optimum("convex, one sum, 20 of width 10^6", at.Problem(10**7, [0] * 20, 10**6), _squares(rng, 20, 10**6))
    many = at.Problem(10**7, [0] * 20_000, 1000)
    yield optimum("convex, one sum, 20,000 of width 1,000", many, _squares(rng, 20_000, 1000))
    free = at.Problem(None, [0] * 2000, 499)
    tables = at.Separable(rng.integers(0, 1000, (2000, 500)))
    yield optimum("tables, no constraints, 2,000 of width 500", free, tables)
    yield optimum("linear, a 40 x 40 table", _table(rng, 40, 1000), at.Linear(rng.integers(1, 100, 1600)))
    yield optimum("convex, an 8 x 8 table", _table(rng, 8, 2000), _squares(rng, 64, 500))
    for width in 50, 3000, 10**5:
        yield optimum(
            f"convex, one weighted sum, 20 of width {width:,}", _packs(rng, 20, width), _squares(rng, 20, width)
        )
    for total in 10**5, 10**6:
        problem, gain = s_curves(total)
        yield optimum(
            f"12 monotone S-curves, total {total:,}",
            problem,
            at.Separable(lambda i, x, gain=gain: -gain(i, x), monotone=True),
        )
    for width in 300, 10**4, 10**5:
        yield optimum(
            f"price breaks, 20 of width {width:,}",
            at.Problem(5 * width + 1, [0] * 20),
            at.Piecewise(price_breaks(rng, 20, width)),
        )
    step = rng.choice([1, 2, 3], 60)
    chain = at.Problem(120, 0, 3 * step, step=step, groups=[at.Group([i, i + 1], 3, 7) for i in range(59)])
    yield optimum("tables, a chain of 60 with steps", chain, links := at.Separable(rng.integers(0, 100, (60, 10))))
    yield ranges("tables, a chain of 60 with steps", chain, links, 20)
    alike = at.Separable(np.tile(-np.rint(1000 / (1 + np.exp((40 - np.arange(101)) / 6))), (40, 1)))
    yield optimum("40 equal S-curves of width 100", at.Problem(1000, [0] * 40, 100), alike)

    yield ranges(
        "convex, one sum, 200 of width 1,000", at.Problem(10**5, [0] * 200, 1000), _squares(rng, 200, 1000), 500
    )
    yield ranges("tables, no constraints, 2,000 of width 500", free, tables, 20)
    for size, width in (10, 20), (20, 1000):
        yield ranges(
            f"convex, nested sums, {size} of width {width:,}",
            _nested(size, width),
            _squares(rng, size, width),
            5 * width,
        )
    yield ranges("linear, a 6 x 6 table", _table(rng, 6, 10**5), at.Linear(rng.integers(1, 100, 36)), 1000)
    for width in 50, 10**5:
        yield ranges(
            f"convex, one weighted sum, 10 of width {width:,}", _packs(rng, 10, width), _squares(rng, 10, width), 500
        )
    yield ranges(
        "price breaks, 6 of width 10^7",
        at.Problem(15 * 10**6, [0] * 6),
        at.Piecewise(price_breaks(rng, 6, 10**7)),
        10**6,
    )
    weights = rng.integers(10**5, 10**6, 6)
    few = at.Problem((None, 2 * int(weights.sum())), 0, [7] * 6, weights=weights)
    yield ranges("linear, six large weights", few, at.Linear(-rng.integers(1, 10, 6)), 1)
    yield ranges(
        "linear, one weighted sum, 10 of width 10^6", _packs(rng, 10, 10**6), at.Linear(-rng.integers(1, 99, 10)), 500
    )
