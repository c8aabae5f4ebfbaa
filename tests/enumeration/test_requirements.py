"""Known counts, large sizes, uniform samples and bad input. The oracles are formulas and plain loops."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import attainable as at

EXAMPLE = at.Problem(15, lower=[4, 2, 3], upper=[5, 9, 5], names=["a", "b", "c"])
INFEASIBLE = at.Problem(14, lower=[2, 0, 1], upper=[6, 3, 3])


def capped_groups(total, sizes, caps, upper=None):
    ends = [0, *itertools.accumulate(sizes)]
    groups = [at.Group(range(*pair), upper=cap) for pair, cap in zip(itertools.pairwise(ends), caps, strict=True)]
    return at.Problem(total, [0] * ends[-1], upper, groups=groups)


def product(factors):
    result = np.ones(1, dtype=object)
    for factor in factors:
        result = np.convolve(result, np.array(factor, dtype=object))
    return result


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (at.Problem(10, [2, 5], [6, 9]), 4),
        (EXAMPLE, 6),
        (at.Problem(16, [3, 4, 5], [8, 8, 10]), 15),
        (at.Problem(11, [2, 0, 1], [6, 3, 3]), 3),
        (at.Problem(20, [2, 3, 4], [10, 11, 9]), 45),
        (at.Problem(10, [0] * 4, 20, groups=[at.Group(range(4), total=47, weights=[3, 5, 8, 13])]), 3),
        (capped_groups(10, [1, 5, 5, 2], [7, 6, 9, 1]), 313_027),
        (at.Problem(100, [10, 20, 10], [60, 70, 50], step=[5, 5, 10]), 41),
        (at.Problem(100, [0] * 4, weights=[1, 5, 10, 25]), 242),
        (at.Problem.table([3] * 3, [3] * 3), 55),
        (at.Problem(0, []), 1),
        (INFEASIBLE, 0),
    ],
)
def test_known_counts(problem, expected):
    assert at.count(problem) == len(set(at.points(problem))) == expected


def test_five_thousand_variables():
    problem = at.Problem(2500, [0] * 5000, 1)
    first, second = itertools.islice(at.points(problem), 2)
    assert first == (0,) * 2500 + (1,) * 2500
    assert second == (0,) * 2499 + (1, 0) + (1,) * 2499
    assert at.count(problem) == math.comb(5000, 2500)
    index = math.comb(5000, 2500) // 3
    point = next(at.points(problem, start=index))
    ones = [i for i, value in enumerate(point[::-1]) if value]
    assert sum(math.comb(place, k + 1) for k, place in enumerate(ones)) == index  # the combinatorial number system


def test_low_ranks_need_no_count():
    problem = at.Problem(750_000, 0, [i % 997 + 1 for i in range(3000)])
    with pytest.raises(at.LimitError):
        at.count(problem)
    assert at.unrank(problem, 700) == next(itertools.islice(at.points(problem), 700, None))
    assert at.rank(problem, next(at.points(problem, start=10**12))) == 10**12


def test_two_wide_variables():
    problem = at.Problem(10**12, upper=[10**12] * 2)
    assert at.count(problem) == 10**12 + 1
    assert next(at.blocks(problem)).tolist() == [[i, 10**12 - i] for i in range(65536)]
    assert list(at.points(problem, start=10**12 - 1)) == [(10**12 - 1, 1), (10**12, 0)]


def test_twelve_variables_with_a_huge_total():
    total, widths = 10**18, [10**17 + 7**k for k in range(9, 21)]
    subsets = (subset for size in range(13) for subset in itertools.combinations(widths, size))
    rests = ((len(subset), total - sum(subset) - len(subset)) for subset in subsets)
    problem = at.Problem(total, 0, widths)
    assert at.count(problem) == sum((-1) ** size * math.comb(rest + 11, 11) for size, rest in rests if rest >= 0)
    assert at.rank(problem, at.unrank(problem, 10**150)) == 10**150
    drawn = at.sample(problem, 20, rng=0)
    assert (drawn.sum(axis=1) == total).all() and (drawn >= 0).all() and (drawn <= widths).all()


def test_many_different_widths():
    widths = np.random.default_rng(0).integers(1, 30, 150).tolist()
    expected = product([1] * (width + 1) for width in widths)
    for total in (40, sum(widths) // 2, sum(widths) - 300):
        assert at.count(at.Problem(total, 0, widths)) == expected[total]


def test_a_count_too_long_for_python_still_prints():
    count = at.count(at.Problem(None, [0] * 5000, 9))
    assert count == 10**5000
    assert str(count) == repr(count) == f"{count}" == "1" + "0" * 5000
    assert f"{count:,}".startswith("100,000,")


def test_long_runs_agree_with_a_filtered_box():
    box = np.indices([10] * 6).reshape(6, -1).T - 3
    problem = at.Problem((4, 12), [-3] * 6, 6)
    expected = box[(box.sum(axis=1) >= 4) & (box.sum(axis=1) <= 12)]
    assert np.array_equal(np.concatenate(list(at.blocks(problem, size=5000, start=777))), expected[777:])


def test_blocks_are_the_callers_to_keep():
    problem = at.Problem(27, [0] * 6, 9)
    kept = []
    for block in at.blocks(problem, size=4000):
        kept += map(tuple, block.tolist())
        block[:] = -1
    assert kept == list(at.points(problem))


def test_many_nested_groups():
    problem = capped_groups(1300, [10] * 20, [100] * 20, upper=20)
    count = product([product([[1] * 21] * 10)[:101]] * 20)[1300]
    assert at.count(problem) == count
    drawn = at.sample(problem, 50, rng=0)
    assert (drawn.sum(axis=1) == 1300).all() and drawn.reshape(50, 20, 10).sum(axis=2).max() <= 100
    point, after = at.points(problem, start=count // 3, stop=count // 3 + 2)
    assert point < after
    assert at.rank(problem, after) == count // 3 + 1


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem(9, [0, 1, 0, 2], [2, 6, 9, 4]),
        capped_groups(5, [2, 2, 1], [2, 4, 3]),
        at.Problem((20, 24), [0] * 3, 9, weights=[2, 3, 5], values={0: [0, range(3, 8)]}),
        at.Problem.table([3, 4, 2], [4, 2, 3]),
    ],
)
def test_samples_are_uniform(problem):
    points = list(at.points(problem))
    seen = Counter(map(tuple, at.sample(problem, 400 * len(points), rng=1).tolist()))
    chi_squared = sum((seen[point] - 400) ** 2 / 400 for point in points)
    assert set(seen) == set(points)
    assert chi_squared < len(points) + 5 * math.sqrt(2 * len(points))


def test_samples_are_uniform_far_past_64_bits():
    """Here 1 point of the box in 10^26 is feasible."""
    problem, rest = at.Problem(60, [0] * 60, 9), product([[1] * 10] * 59)
    assert at.count(problem) > 2**100
    drawn = at.sample(problem, 10_000, rng=0)
    expected = [rest[60 - value] / at.count(problem) for value in range(10)]
    for column in (0, 30, 59):
        assert np.bincount(drawn[:, column], minlength=10) / 10_000 == pytest.approx(expected, abs=0.02)


def test_a_seed_and_a_generator_give_the_same_sample():
    assert np.array_equal(at.sample(EXAMPLE, 30, rng=5), at.sample(EXAMPLE, 30, rng=np.random.default_rng(5)))
    assert at.sample(EXAMPLE, 0).shape == (0, 3)


def test_values_past_int64_come_as_points_and_not_as_blocks():
    problem = at.Problem(10**30, [0, 0])
    assert next(at.points(problem, start=10**29)) == (10**29, 9 * 10**29)
    assert at.sample(problem, 3, rng=0).sum(axis=1).tolist() == [10**30] * 3
    with pytest.raises(at.LimitError, match="use points"):
        next(at.blocks(problem))


def test_a_point_by_name():
    assert at.rank(EXAMPLE, {"c": 4, "a": 5, "b": 6}) == 4


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda: at.rank(EXAMPLE, (5, 6, 5)), "total is 16"),
        (lambda: at.rank(EXAMPLE, (6, 5, 4)), "'a' cannot be 6"),
        (lambda: at.rank(EXAMPLE, (5, 6)), "2 entries"),
        (lambda: at.unrank(EXAMPLE, 6), "below 6"),
        (lambda: at.unrank(EXAMPLE, -1), "index"),
        (lambda: at.points(EXAMPLE, start=-1), "start"),
        (lambda: at.points(EXAMPLE, stop=2.5), "stop"),
        (lambda: at.blocks(EXAMPLE, size=0), "size"),
        (lambda: at.sample(EXAMPLE, -1), "size"),
        (lambda: at.sample(EXAMPLE, 1, rng="seed"), "rng"),
        (lambda: at.walk(EXAMPLE, "box"), "strategy"),
        (lambda: at.count([1, 2]), "expected a Problem"),
    ],
)
def test_bad_input(question, message):
    with pytest.raises(at.InputError, match=message):
        question()


@pytest.mark.parametrize(
    "question", [lambda p: at.unrank(p, 0), lambda p: at.rank(p, (6, 3, 3)), lambda p: at.sample(p, 0)]
)
def test_questions_that_need_a_point(question):
    with pytest.raises(at.InfeasibleError, match="2 short"):
        question(INFEASIBLE)


@pytest.mark.parametrize("question", [at.count, at.points, at.blocks, lambda p: at.sample(p, 1)])
def test_endless_problems(question):
    with pytest.raises(at.UnboundedError, match="x0"):
        question(at.Problem(0, [0, 0], weights=[1, -1]))


def test_walks_that_are_too_large_are_refused():
    with pytest.raises(at.LimitError, match="infinite"):
        at.walk(at.Problem(5, [0, 0]), "specified")
    problem = at.Problem(1, [0] * 60, 9)
    with pytest.raises(at.LimitError, match="use count"):
        at.walk(problem, "tightened")
    assert at.walk(problem, "incremental").visited == 60
