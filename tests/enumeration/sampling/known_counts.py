"""Problems too large to list, with counts from formulas and published tables."""

import itertools
import math

import attainable as at


def capped_sums(total, caps):
    """The number of ways to split a total under these caps, by inclusion and exclusion."""
    subsets = itertools.chain.from_iterable(itertools.combinations(caps, k) for k in range(len(caps) + 1))
    rests = ((len(over), total - sum(over) - len(over)) for over in subsets)
    return sum((-1) ** k * math.comb(rest + len(caps) - 1, rest) for k, rest in rests if rest >= 0)


def square(margin):
    """MacMahon's number of 3 x 3 tables with equal margins."""
    return math.comb(margin + 2, 2) + 3 * math.comb(margin + 3, 4)


CAPS = [10**7 * k + 13 for k in (1, 2, 2, 3, 5, 8, 9, 20)]
COINS = 99206349341071428640643849222783928573139140873063928571427260000000001
KNOWN = {
    "one sum": (at.Problem(2 * 10**8, 0, CAPS), capped_sums(2 * 10**8, CAPS)),
    "an inequality": (at.Problem((None, 10**9), [0] * 7), math.comb(10**9 + 7, 7)),
    "coins": (at.Problem(10**12, weights=[1, 2, 5, 10, 20, 50, 100, 200]), COINS),
    "3 x 3": (at.Problem.table([10**6] * 3, [10**6] * 3), square(10**6)),
    "4 x 4": (at.Problem.table([220, 215, 93, 64], [108, 286, 71, 127]), 1_225_914_276_768_514),
    "permutations": (at.Problem.table([1] * 6, [1] * 6), 720),
}
