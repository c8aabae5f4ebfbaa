"""Counts, listings, ranks and frequencies on which the methods differ."""

import numpy as np

import attainable as at
from attainable.enumeration import frequencies
from attainable.enumeration.component import Component
from attainable.enumeration.counting.inclusion_exclusion import ONE_SUM
from attainable.enumeration.counting.methods import COUNT
from attainable.enumeration.counting.value_counts import FREQUENCIES
from attainable.enumeration.listing.methods import LISTING, RANKS
from attainable.enumeration.methods import NUMBERING, numbered
from attainable.enumeration.ranking.suffixes import SUFFIXES
from attainable.enumeration.refusals import searchable
from attainable.structure.effort import Effort
from attainable.structure.normal_form import reduce

from ..points import COINS, magic_square, market_split


def drawn(low, high, size):
    return np.random.default_rng(size).integers(low, high, size).tolist()


def one_sum(widths):
    return at.Problem(sum(widths) // 2, 0, widths)


def departments(groups, size, width):
    caps = [at.Group(range(g * size, (g + 1) * size), upper=size * width // 2) for g in range(groups)]
    return at.Problem(groups * size * width // 3, [0] * (groups * size), width, groups=caps)


def chain(size):
    return at.Problem(2 * size, [0] * size, 5, groups=[at.Group([i, i + 1], 2, 7) for i in range(size - 1)])


def two_equations():
    weights = np.reshape(drawn(1, 60, 32), (2, 16))
    return at.Problem(
        None, [0] * 16, 12, groups=[at.Group(range(16), total=w @ ([1] * 16), weights=w) for w in weights]
    )


def counting(problem):
    return lambda limit: at.count(problem, time_limit=limit)


def listing(problem):
    return lambda limit: sum(len(block) for block in at.blocks(problem, stop=5 * 10**6))


def unranking(problem, index):
    return lambda limit: at.unrank(problem, index)


def numbering(problem, size):
    def call(limit):
        space = numbered(Component(reduce(searchable(problem, Effort())).system), Effort(limit), size)
        return len(space.draw(size, np.random.default_rng(0))), space.count

    return call


def rows():
    line = at.Problem(10**30, [0, 0], weights=[10**9 + 7, 10**9 + 9])
    packs = [0, *(10**k for k in range(10))]
    split, weighted = market_split(4), at.Problem(1500, [0] * 30, 9, weights=drawn(1, 30, 30))
    for label, problem in {
        "5,000 free variables": at.Problem(None, [0] * 5000, 9),
        "two heavy weights": line,
        "one sum of 400 variables": one_sum(drawn(1, 100, 400)),
        "20 departments": departments(20, 10, 12),
        "200 weights": at.Problem(20_000, [0] * 200, 9, weights=drawn(1, 50, 200)),
        "coins for 10^5": at.Problem(10**5, weights=COINS),
        "coins for 10^12": at.Problem(10**12, weights=COINS),
        "a 4 x 4 table of 200": at.Problem.table([50] * 4, [50] * 4),
        "a 5 x 5 table of 30": at.Problem.table([6] * 5, [6] * 5),
        "a market split": split,
        "a chain": chain(60),
    }.items():
        yield f"`count`, {label}", COUNT, counting(problem)
    for label, widths in {
        "14 wide variables": drawn(10**5, 10**6, 14),
        "600 different widths": drawn(1, 100, 600),
        "6,000 variables of three widths": drawn(2, 5, 6000),
    }.items():
        yield f"`count`, {label}", ONE_SUM, counting(one_sum(widths))
    for label, problem in {
        "three wide variables": at.Problem(7500, [0] * 3, 5000),
        "a chain": chain(60),
        "a magic square": magic_square(12),
        "a few points under two equations": two_equations(),
        "a market split": split,
        "six wide weighted variables": at.Problem((None, 10**10), [0] * 6, 10**4, weights=drawn(10**5, 10**6, 6)),
    }.items():
        yield f"`blocks`, {label}", LISTING, listing(problem)
    for label, problem, index in [
        ("one sum of 100 variables", one_sum(drawn(1, 100, 100)), 10**120),
        ("one sum of 8 wide variables", one_sum(drawn(10**5, 10**6, 8)), 10**35),
        ("a chain", chain(60), 10**25),
        ("a magic square", magic_square(12), 200_000),
        ("wide departments", departments(5, 6, 120), 10**50),
        ("a 3 x 3 table", at.Problem.table([500] * 3, [500] * 3), 10**9),
        ("a low rank of 40 wide variables", at.Problem(10**8, [0] * 40, 10**7, weights=[1, 2] * 20), 1000),
    ]:
        yield f"`unrank`, {label}", RANKS, unranking(problem, index)
    for label, problem in {"a magic square": magic_square(12), "a market split": split}.items():
        point = at.sample(problem, 1, rng=0)[0]
        yield f"`rank`, {label}", RANKS, lambda limit, problem=problem, point=point: at.rank(problem, point)
    for label, widths, index in [
        ("8 wide variables", drawn(10**5, 10**6, 8), 10**35),
        ("150 different widths", drawn(1, 300, 150), 10**280),
        ("3,000 variables of three widths", drawn(2, 5, 3000), 10**1700),
    ]:
        yield f"`unrank`, {label}", SUFFIXES, unranking(one_sum(widths), index)
    yield "100,000 points by number, 15 digits", SUFFIXES, numbering(one_sum([9] * 15), 10**5)
    for label, problem in {
        "8 wide variables": one_sum(drawn(10**5, 10**6, 8)),
        "wide departments": departments(5, 6, 120),
        "30 weights": weighted,
        "a chain": chain(60),
        "a market split": split,
    }.items():
        yield f"1,000 points by number, {label}", NUMBERING, numbering(problem, 1000)
    for label, problem in {
        "free variables with far-apart values": at.Problem(None, [0] * 40, values=dict.fromkeys(range(40), packs)),
        "wide departments": departments(5, 6, 120),
        "a chain": chain(60),
        "a market split": split,
    }.items():
        yield f"`frequencies`, {label}", FREQUENCIES, lambda limit, problem=problem: frequencies(problem)
