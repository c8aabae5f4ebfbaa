"""Samples and estimates on which the methods differ."""

import attainable as at
from attainable.enumeration.sampling.methods import ESTIMATE, SAMPLE

from ..points import magic_square, market_split
from ..sampling import budget, two_caps
from .points import chain, departments, drawn


def table(size, margin):
    return at.Problem.table([margin] * size, [margin] * size)


def sampling(problem, size, exact=True):
    return lambda limit: at.sample(problem, size, rng=0, exact=exact, time_limit=limit).shape


def estimating(problem):
    """Methods agree only roughly, so the answer is whether the interval is as narrow as was asked."""

    def call(limit):
        found = at.estimate(problem, rng=0, time_limit=limit)
        return 100 * found.high <= 102 * found.points or None

    return call


def rows():
    weighted = at.Problem(1500, [0] * 30, 9, weights=drawn(1, 30, 30))
    for label, problem, size in [
        ("40 variables, total 10^8", budget(10**8), 10**4),
        ("40 variables, total 10^4", budget(10**4), 10**4),
        ("40 variables, total 10^4", budget(10**4), 1),
        ("500 variables", budget(10**8, 500), 1000),
        ("20 digits", at.Problem(80, [0] * 20, 9), 10**5),
        ("30 weights", weighted, 10**4),
        ("two caps", two_caps(), 1000),
        ("20 departments", departments(20, 10, 12), 1000),
        ("wide departments", departments(5, 6, 10**6), 1000),
        ("a chain", chain(60), 1000),
        ("4 of 10 lines", at.Problem(4000, [0] * 10, 2000, groups=[at.Group(range(10), upper=4, nonzero=True)]), 100),
        ("a magic square", magic_square(12), 1000),
        ("a market split", market_split(4), 100),
        ("a 4 x 4 table of 592 people", at.Problem.table([220, 215, 93, 64], [108, 286, 71, 127]), 1000),
        ("a 5 x 5 table of 30", table(5, 6), 1000),
    ]:
        yield f"`sample` of {size:,}, {label}", SAMPLE, sampling(problem, size)
    for label, problem in {
        "40 variables, total 10^8": budget(10**8),
        "a chain": chain(60),
        "a 5 x 5 table of 5,000": table(5, 1000),
        "a 10 x 10 table": table(10, 100),
    }.items():
        yield f"`sample` of 1,000 with `exact=False`, {label}", SAMPLE, sampling(problem, 1000, False)
    for label, problem in {
        "40 variables, total 10^8": budget(10**8),
        "40 variables, total 10^4": budget(10**4),
        "30 weights": weighted,
        "two caps": two_caps(),
        "20 departments": departments(20, 10, 12),
        "a chain": chain(60),
        "a market split": market_split(4),
        "a magic square with sum 100": magic_square(100),
        "a 4 x 4 table of 4,000": table(4, 1000),
        "a 5 x 5 table of 5,000": table(5, 1000),
        "a 7 x 7 table of 63": table(7, 9),
    }.items():
        yield f"`estimate`, {label}", ESTIMATE, estimating(problem)
