"""Listing, counting and sampling, each beside what a user would otherwise run."""

import collections
import functools
import itertools
import time

import constraint
import flint
import numpy as np
from ortools.sat.python import cp_model

import attainable as at

from .measure import Figure, peak_bytes, seconds, speedup, timed
from .peers import plain_model

ROWS = 65536
LISTED_BY_CPSAT = 30_000  # its rate is taken over this many points, or over all if there are fewer


def drain(problem):
    return sum(len(block) for block in at.blocks(problem, size=ROWS))


def copy_blocks(points, width):
    block = np.ones((ROWS, width), dtype=np.int64)
    return sum(len(block[: points - top].copy()) for top in range(0, points, ROWS))


def against_copying(work, problem, share):
    ours, points = timed(lambda: drain(problem))
    theirs, copied = timed(lambda: copy_blocks(at.count(problem), len(problem)))
    assert points == copied
    detail = f"{points:,} points: {seconds(ours)}, {seconds(theirs)}"
    return Figure(f"`blocks`, {work}", "share of the rate of copying", theirs / ours, detail, share)


def pruned_recursion(total, lower, upper, unrolled):
    """Yield the points with no dead end. ``unrolled`` writes the last two variables in one loop."""
    least, most = ([*itertools.accumulate(ends[::-1], initial=0)][::-1] for ends in (lower, upper))
    last = len(lower) - 1

    def extend(prefix, i, left):
        values = range(max(lower[i], left - most[i + 1]), min(upper[i], left - least[i + 1]) + 1)
        if i == last:
            yield (*prefix, left)
        elif unrolled and i + 1 == last:
            for value in values:
                yield (*prefix, value, left - value)
        else:
            for value in values:
                yield from extend((*prefix, value), i + 1, left - value)

    return extend((), 0, total)


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, most, read):
        super().__init__()
        self.most, self.read, self.points, self.times = most, read, [], []

    def on_solution_callback(self):
        self.times.append(time.perf_counter())
        self.points.append(tuple(self.response_proto.solution) if self.read else None)
        if len(self.points) == self.most:
            self.stop_search()


def cpsat_enumeration(problem, most=None, read=True):
    (model, _), solver, collector = plain_model(problem), cp_model.CpSolver(), Collector(most, read)
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.solve(model, collector)
    return collector


def python_constraint(total, size, width):
    problem = constraint.Problem()
    problem.addVariables(range(size), range(width + 1))
    problem.addConstraint(constraint.ExactSumConstraint(total))
    return problem.getSolutions()


def listing_points():
    work, problem = "`points`, 6 variables in 0..9, total 27", at.Problem(27, [0] * 6, 9)
    expected = list(at.points(problem))

    def consumed(make):
        return timed(lambda: collections.deque(make(), maxlen=0), 15)[0]

    ours = consumed(lambda: at.points(at.Problem(27, [0] * 6, 9)))
    for peer, unrolled in ("a recursive generator that prunes", False), ("that generator, unrolled", True):
        recursion = functools.partial(pruned_recursion, 27, [0] * 6, [9] * 6, unrolled)
        assert list(recursion()) == expected
        yield speedup(work, peer, ours, consumed(recursion), 5)
    theirs, found = timed(lambda: cpsat_enumeration(problem), 1)
    assert sorted(found.points) == expected
    yield speedup(work, "CP-SAT's enumeration", ours, theirs, 100)
    theirs, found = timed(lambda: python_constraint(27, 6, 9))
    assert sorted(tuple(point[i] for i in range(6)) for point in found) == expected
    yield speedup(work, "python-constraint2", ours, theirs)


def against_cpsat(work, problem):
    """CP-SAT's rate leaves out its start, and its callback reads no values."""
    ours, points = timed(lambda: drain(problem))
    assert points == at.count(problem)
    times = cpsat_enumeration(problem, LISTED_BY_CPSAT, read=False).times
    rate, their_rate = points / ours, (len(times) - 1) / (times[-1] - times[0])
    detail = f"{points:,} points: {rate:,.0f} and {their_rate:,.0f} a second"
    return Figure(f"`blocks`, {work}", "times CP-SAT's enumeration rate", rate / their_rate, detail, 300)


def product_tree(total, widths):
    factors = [flint.fmpz_poly([1] * (width + 1)) for width in widths]
    while len(factors) > 2:
        pairs = itertools.zip_longest(factors[::2], factors[1::2], fillvalue=flint.fmpz_poly([1]))
        factors = [left.mul_low(right, total + 1) for left, right in pairs]
    left, right = factors
    return int(sum(left[k] * right[total - k] for k in range(total + 1)))


def counting():
    widths = np.random.default_rng(0).integers(1, 101, 1000).tolist()
    total = sum(widths) // 2
    ours, found = timed(lambda: at.count(at.Problem(total, 0, widths)))
    theirs, expected = timed(lambda: product_tree(total, widths))
    assert found == expected
    return speedup("`count`, 1,000 variables of width up to 100", "a python-flint product tree", ours, theirs, 1)


def rejection(total, size, lower, upper, draws, rng):
    """Draw all variables but the last, and keep the rows that leave it a value within its bounds."""
    kept, found = [], 0
    while found < draws:
        block = rng.integers(lower, upper + 1, size=(ROWS, size - 1))
        last = total - block.sum(axis=1)
        good = (last >= lower) & (last <= upper)
        kept.append(np.column_stack([block[good], last[good]]))
        found += len(kept[-1])
    return np.concatenate(kept)[:draws]


def sampling():
    ours, drawn = timed(lambda: at.sample(at.Problem(120, [3] * 20, 10), 10**5, rng=0), 5)
    theirs, expected = timed(lambda: rejection(120, 20, 3, 10, 10**5, np.random.default_rng(0)), 5)
    shares = [np.bincount(points.ravel()) / points.size for points in (drawn, expected)]
    assert (drawn.sum(axis=1) == 120).all() and np.allclose(*shares, atol=0.003)
    return speedup("`sample`, 10^5 draws, 20 variables in 3..10, total 120", "numpy rejection", ours, theirs, 1)


def run():
    work, digits = "9 variables in 0..9, total 40", at.Problem(40, [0] * 9, 9)
    yield against_copying(work, digits, 0.3)
    yield Figure(f"`blocks`, {work}", "peak megabytes", peak_bytes(lambda: drain(digits)) / 1e6, "", at_most=200)
    yield against_copying("40 binary variables, total 7", at.Problem(7, [0] * 40, 1), 0.1)
    yield against_copying("3 variables in 0..5000, total 7500", at.Problem(7500, [0] * 3, 5000), 0.1)
    groups = [at.Group(range(3), upper=14), at.Group(range(3, 6), 8, 16), at.Group(range(6, 9), upper=15)]
    yield against_cpsat("9 variables in 3 groups", at.Problem(36, [0] * 9, 9, groups=groups))
    yield against_cpsat("9 weighted variables", at.Problem(300, [0] * 9, 10, weights=[2, 3, 4, 5, 6, 7, 9, 11, 13]))
    yield against_cpsat("a 4 x 4 table", at.Problem.table([11] * 4, [11] * 4, upper=11))
    yield from listing_points()
    yield counting()
    yield sampling()
