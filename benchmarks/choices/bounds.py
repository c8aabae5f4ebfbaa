"""Instances for the choice of a method for bounds, for a point and for sets of values."""

import numpy as np

import attainable as at
from attainable.model.problem import system_of
from attainable.structure.effort import Effort
from attainable.tightening.enclosure import finite_system
from attainable.tightening.methods import BOUNDS, POINT, find_point
from attainable.tightening.value_sets import VALUE_SETS

from ..bounds import crossing_sums, ranges, sparse_table, three_way, weighted_sum


def running_totals(size):
    stock = np.cumsum(np.random.default_rng(0).integers(0, 50, size))
    groups = [at.Group([0, size], total=0, weights=[1, -1])]
    groups += [at.Group([size + i - 1, i, size + i], total=0, weights=[1, 1, -1]) for i in range(1, size)]
    return at.Problem(None, np.r_[[0] * size, stock - 40], np.r_[[60] * size, stock + 40], groups=groups)


def signed_groups(size):
    caps = np.random.default_rng(0).integers(1, 100, size)
    groups = [at.Group(range(i, i + 10), -int(caps[i : i + 10].sum()) // 2, weights=-1) for i in range(0, size, 10)]
    return at.Problem(int(caps.sum()) // 3, 0, caps, groups=groups)


def full_table(side):
    cells = np.random.default_rng(0).integers(0, 50, (side, side))
    return at.Problem.table(cells.sum(axis=1), cells.sum(axis=0))


def invoices(size, largest, spare=0):
    amounts = np.random.default_rng(0).integers(largest // 10, largest, size)
    payment = int(amounts[:5].sum())
    return at.Problem((payment, payment + spare), 0, 1, weights=amounts)


def packs(size):
    """Items in packs, in groups of five with a narrow range each."""
    random = np.random.default_rng(0)
    step = random.choice([4, 6, 10, 15], size)
    point = step * random.integers(0, 4, size)
    groups = [at.Group(range(i, i + 5), (total := point[i : i + 5].sum()), total + 3) for i in range(0, size, 5)]
    return at.Problem(int(point.sum()), 0, 9 * step, step=step, groups=groups)


def chain(size):
    step = np.random.default_rng(0).choice([1, 2, 3], size)
    return at.Problem(2 * size, 0, 3 * step, step=step, groups=[at.Group([i, i + 1], 3, 7) for i in range(size - 1)])


def market_split(equations, size):
    """Cornuejols and Dawande's recipe, with a planted point."""
    random = np.random.default_rng(0)
    weights, point = random.integers(0, 100, (equations, size)), random.integers(0, 2, size)
    return at.Problem(None, 0, [1] * size, groups=[at.Group(range(size), total=w @ point, weights=w) for w in weights])


def past_int64(problem):
    weights = [weight * 2**40 + i for i, weight in enumerate(problem.weights.tolist())]
    return at.Problem(tuple(end * 2**40 for end in problem.total), 0, 1, weights=weights)


def heavy_chain(size):
    weights = [2**70 + 1, 2**71 + 3]
    return at.Problem(
        None, 0, [3] * size, groups=[at.Group([i, i + 1], 2**72, 2**73, weights=weights) for i in range(size - 1)]
    )


def bounds_of(problem):
    def call(time_limit):
        found = at.bounds(problem, time_limit=time_limit)
        return ranges(found) if found.exact.all() else None

    return call


def point_of(problem):
    def call(time_limit):
        effort, rows = Effort(time_limit), system_of(problem).rows
        sums = rows.sums(find_point(finite_system(problem, effort), effort))
        return bool(((rows.lower <= sums) & (sums <= rows.upper)).all())

    return call


def rows():
    shared = {
        "20,000 variables in groups with signs": signed_groups(20_000),
        "a sparse 100 x 100 table": sparse_table(0),
        "3,000 large weights in a wide range": invoices(3_000, 10**9, 10**9),
        "40 invoices that make a payment": invoices(40, 10**6),
        "1,000 items in packs and groups": packs(1_000),
        "a chain of 60 groups with steps": chain(60),
        "a market split, 4 x 30": market_split(4, 30),
        "a market split, 5 x 40": market_split(5, 40),
    }
    large_total = {"a weighted sum with a large total": weighted_sum(2, 0.5), "the same, 100 times as wide": wide()}
    searched = {
        "three roomy equations": crossing_sums(0, 20, 0),
        "three tight equations": crossing_sums(0, 1, 0),
    }
    special = {"12,800 running totals": running_totals(12_800), "a full 150 x 150 table": full_table(150)}
    for label, problem in (shared | large_total | searched | special).items():
        yield f"`bounds`, {label}", BOUNDS, bounds_of(problem)
    huge = {"large weights past 2^63": past_int64(invoices(3_000, 10**9, 10**9)), "a chain past 2^63": heavy_chain(30)}
    for label, problem in (shared | searched | huge).items():
        yield f"A point, {label}", POINT, point_of(problem)
    gapped = {"a small three-way table": three_way(4, 2), "100 invoices that make a payment": invoices(100, 10**5)}
    for label, problem in (shared | large_total | gapped).items():
        yield f"`domains`, {label}", VALUE_SETS, lambda time_limit, problem=problem: at.domains(problem)


def wide():
    weights = np.random.default_rng(0).integers(1, 1001, 50)
    return at.Problem(int(2_500 * weights.sum()), 0, 5_000, weights=weights)
