"""Listing and counting, each beside what a user would otherwise run."""

import collections
import functools
import importlib.util
import itertools
import sys
import time

import constraint
import flint
import numpy as np
from ortools.sat.python import cp_model

import attainable as at

from .measure import Figure, peak_bytes, seconds, speedup, timed
from .peers import plain_model

ROWS = 65536
COINS = [1, 2, 5, 10, 20, 50, 100, 200]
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


def against_cpsat(work, problem, target=300, most=LISTED_BY_CPSAT):
    """CP-SAT's rate leaves out its start, and its callback reads no values."""
    ours, points = timed(lambda: drain(problem))
    assert points == at.count(problem)
    times = cpsat_enumeration(problem, most, read=False).times
    rate, their_rate = points / ours, (len(times) - 1) / (times[-1] - times[0])
    detail = f"{points:,} points: {rate:,.0f} and {their_rate:,.0f} a second"
    return Figure(f"`blocks`, {work}", "times CP-SAT's enumeration rate", rate / their_rate, detail, target)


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


def magic_square(total):
    cells = np.arange(16).reshape(4, 4)
    lines = *cells, *cells.T, cells.diagonal(), cells[::-1].diagonal()
    return at.Problem(None, [0] * 16, total, groups=[at.Group(line.tolist(), total=total) for line in lines])


def market_split(equations):
    """The recipe of Cornuejols and Dawande, with the totals of a drawn point so that one exists."""
    rng, size = np.random.default_rng(0), 10 * (equations - 1)
    weights, point = rng.integers(0, 100, (equations, size)), rng.permutation(size) % 2
    return at.Problem(None, [0] * size, 1, groups=[at.Group(range(size), total=w @ point, weights=w) for w in weights])


def against_one_count(work, question, problem, counted):
    """The target is five counts, plus the time of copying the result's items into new dicts."""
    ours, found = timed(lambda: question(problem), 7)
    once, _ = timed(lambda: at.count(counted), 7)
    results = [(list(counts), list(counts.values())) for counts in (found if isinstance(found, list) else [found])]
    writing, _ = timed(lambda: [dict(zip(*items, strict=True)) for items in results], 7)
    assert all(sum(counts) == at.count(problem) for _, counts in results)
    detail = f"{seconds(ours)}, of which writing {seconds(writing)}; {seconds(once)}"
    return Figure(work, "times one `count`, but for writing the result", (ours - writing) / once, detail, at_most=5)


def distributions():
    widths = np.random.default_rng(0).integers(1, 101, 100).tolist()
    problem = at.Problem(sum(widths) // 2, 0, widths)
    yield against_one_count("`frequencies`, 100 variables of width up to 100", at.frequencies, problem, problem)
    for sides in 6, 100:
        dice, middle = (at.Problem(total, [1] * 100, sides) for total in ((100, 100 * sides), 50 * (sides + 1)))
        yield against_one_count(f"`totals`, 100 dice of {sides} sides", at.totals, dice, middle)


def barvinok(problem):
    import islpy  # the build named islpy-barvinok, which is under the GPL

    names = [f"x{i}" for i in range(len(problem))]
    sums = [(group.members, [1] * len(group.members), group.lower) for group in problem.groups]
    sums += [(range(len(problem)), problem.weights, problem.total)] * (problem.total is not None)
    rows = [" + ".join(f"{w} * x{i}" for i, w in zip(*row, strict=True)) + f" = {total}" for *row, total in sums]
    points = islpy.Set(f"{{ [{', '.join(names)}] : {' and '.join(rows + [f'{x} >= 0' for x in names])} }}")
    return int(str(points.card()).strip("{ }"))


def against_barvinok():
    if not importlib.util.find_spec("islpy"):
        print("Skipped: the rows beside islpy-barvinok, which is not installed.", file=sys.stderr)
        return
    for work, make in {
        "a 3 x 3 table with margins of 500": lambda: at.Problem.table([500] * 3, [500] * 3),
        "a 4 x 4 table of 592 people": lambda: at.Problem.table([220, 215, 93, 64], [108, 286, 71, 127]),
        "a 4 x 5 table of 10^6 people": lambda: at.Problem.table(
            [101_003, 199_007, 310_019, 389_971], [90_001, 150_011, 209_989, 260_003, 289_996]
        ),
        "8 coins, total 10^12": lambda: at.Problem(10**12, weights=COINS),
    }.items():
        ours, found = timed(lambda make=make: at.count(make()))
        theirs, expected = timed(functools.partial(barvinok, make()))
        assert found == expected
        yield speedup(f"`count`, {work}", "islpy-barvinok", ours, theirs)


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
    yield against_cpsat("a 4 x 4 magic square with sum 12", magic_square(12), 100, 10_000)
    yield from listing_points()
    yield counting()
    yield from distributions()
    yield from against_barvinok()
