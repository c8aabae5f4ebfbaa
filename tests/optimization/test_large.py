"""Sizes past brute force, held to certificates and to plain CP-SAT, and the rule for ties."""

import heapq
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import nested, one_sums, tables
from ortools.sat.python import cp_model

import attainable as at
from attainable.optimization import questions
from attainable.structure.effort import Effort

WEIGHTS = np.random.default_rng(0).integers(1, 100, 40_000)


def convex(cost):
    return at.Separable(cost, curvature="convex")


def quadratic(i, x):
    return WEIGHTS[i] * x * x


def test_neyman_allocation():
    products = np.array([4 * 100, 50, 50])
    assert at.minimize(at.Problem(20, 0, [4, 50, 50]), convex(lambda i, x: products[i] ** 2 / x)).x == (4, 8, 8)


@pytest.mark.parametrize(("size", "total"), [(3, 10**12), (50, 10**9), (20, 10**22), (40_000, 10**7), (40_000, 999)])
def test_no_exchange_improves_a_convex_optimum(size, total):
    """The cost function wraps around in int64 at the larger totals."""
    best, weights = at.minimize(at.Problem(total, [0] * size), convex(quadratic)), WEIGHTS[:size].tolist()
    pairs = list(zip(weights, best.x, strict=True))
    assert sum(best.x) == total
    assert best.value == sum(w * x * x for w, x in pairs)
    last_taken = max((w * (2 * x - 1), i) for i, (w, x) in enumerate(pairs) if x)
    assert last_taken < min((w * (2 * x + 1), i) for i, (w, x) in enumerate(pairs))


def test_a_few_variables_take_nearly_everything():
    """A sample of the units easily misses them. The function also changes its argument."""
    gains = np.where(np.arange(5000) % 1000 == 7, 1e9, 1.0) * WEIGHTS[:5000]

    def cost(i, x):
        x += 1
        return gains[i] / x

    x = np.array(at.minimize(at.Problem(10**8, [0] * 5000), convex(cost)).x)
    assert x.sum() == 10**8
    assert (gains / (x + 1) / (x + 2)).max() <= (gains / np.maximum(x, 1e-9) / (x + 1)).min() * (1 + 1e-6)


def test_the_work_grows_with_the_logarithm_of_the_total():
    """At these values, rounding makes the marginal costs go up and down."""
    asked = []

    def cost(i, x):
        asked.append(len(x))
        return WEIGHTS[i] / x

    at.minimize(at.Problem(10**13, [0] * 10_000), convex(cost))
    assert sum(asked) < 10_000 * 3000


@pytest.mark.parametrize("total", [10**6, 10**12, 10**18])
def test_float_costs_on_large_values(total):
    best = at.maximize(at.Problem(total, [0] * 9), at.Separable(lambda i, x: (i + 1) * np.log(x), curvature="concave"))
    assert best.x == pytest.approx([total * share / 45 for share in range(1, 10)], rel=1e-4)
    assert best.value == pytest.approx(sum(k * math.log(total * k / 45) for k in range(1, 10)), rel=1e-11)


def test_nested_caps_agree_with_the_greedy_algorithm():
    size, total = 600, 30_000
    caps = [(range(k, k + 10), 700) for k in range(0, size, 10)] + [(range(k), 51 * k) for k in range(50, size, 50)]
    problem = at.Problem(total, [0] * size, groups=[at.Group(members, upper=cap) for members, cap in caps])
    above = [[g for g, (members, _) in enumerate(caps) if i in members] for i in range(size)]
    x, room, queue = [0] * size, [cap for _, cap in caps], sorted((int(WEIGHTS[i]), i) for i in range(size))
    while total:
        cost, i = heapq.heappop(queue)
        if all(room[g] for g in above[i]):
            x[i], total = x[i] + 1, total - 1
            for g in above[i]:
                room[g] -= 1
            heapq.heappush(queue, (cost + 2 * int(WEIGHTS[i]), i))
    assert at.minimize(problem, convex(quadratic)).x == tuple(x)


@given(st.one_of(one_sums(), nested(), tables()), st.data())
def test_a_linear_tie_goes_to_the_greatest_point(case, data):
    slopes = [data.draw(st.integers(-1, 1)) for _ in case.lower]
    if points := case.points():
        assert at.maximize(case.problem, at.Linear(slopes)).x == max(points, key=lambda x: (np.dot(slopes, x), x))


@given(st.one_of(one_sums(), nested()), st.data())
def test_a_convex_tie_goes_to_the_greatest_point(case, data):
    kinks = np.array([data.draw(st.integers(-2, 4)) for _ in case.lower])
    if points := case.points():
        expected = max(points, key=lambda x: (-np.abs(x - kinks).sum(), x))
        assert at.minimize(case.problem, convex(lambda i, x: 0.1 * np.abs(x - kinks[i]))).x == expected


@pytest.mark.parametrize("cost", [lambda i, x: 0.1 * x, lambda i, x: (i // 2 + 1) / x, lambda i, x: (x - i) ** 2])
def test_a_larger_total_never_lowers_a_share(cost):
    shares = [at.minimize(at.Problem(total, [1] * 5, 12), convex(cost)).x for total in range(5, 61)]
    assert (np.diff(shares, axis=0) >= 0).all()


def test_a_table_agrees_with_cpsat():
    cells = np.random.default_rng(1).integers(0, 10**6, (9, 11))
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = np.array([model.new_int_var(0, 2 * 10**6, "") for _ in cells.flat]).reshape(cells.shape)
    for line, amounts in zip([*x, *x.T], [*cells, *cells.T], strict=True):
        model.add(sum(line) == int(amounts.sum()))
    objective = cp_model.LinearExpr.weighted_sum(list(x.flat), WEIGHTS[:99].tolist())
    model.minimize(objective)
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    best = at.minimize(at.Problem.table(cells.sum(axis=1), cells.sum(axis=0), 0, 2 * 10**6), at.Linear(WEIGHTS[:99]))
    assert (best.value, best.method) == (solver.value(objective), "min-cost flow")


def test_no_rectangle_improves_a_convex_cost_on_a_table():
    columns = [10**6, 3 * 10**6, 5 * 10**6, 10**5]
    x = np.array(at.minimize(at.Problem.table([4 * 10**6, 51 * 10**5], columns), convex(quadratic)).x)
    assert x.reshape(2, 4).sum(axis=0).tolist() == columns
    for a, b in itertools.permutations(range(4), 2):
        moved = x + np.bincount([a, 4 + b], minlength=8) - np.bincount([b, 4 + a], minlength=8)
        assert moved.min() < 0 or quadratic(range(8), moved).sum() >= quadratic(range(8), x).sum()


def test_a_convex_cost_on_wide_packs():
    """With two free variables, all points near the optimum over the reals can be tried."""
    steps, total = [4, 6, 1], 10**9 + 1
    problem, weights = at.Problem(total, [0] * 3, step=steps), WEIGHTS[:3].tolist()
    ideal = [int(total / w / sum(1 / w for w in weights)) for w in weights]
    near = [range((v // step - 40) * step, v + 40 * step, step) for v, step in zip(ideal[:2], steps, strict=False)]
    points = [(a, b, total - a - b) for a, b in itertools.product(*near)]
    costs = {x: sum(w * v * v for w, v in zip(weights, x, strict=True)) for x in points}
    best, ranges = at.minimize(problem, convex(quadratic)), at.near_optimal(problem, convex(quadratic), within=10**5)
    assert (best.value, best.status) == (min(costs.values()), "optimal")
    kept = np.array([x for x in points if costs[x] <= best.value + 10**5])
    assert (ranges.lower.tolist(), ranges.upper.tolist()) == (kept.min(axis=0).tolist(), kept.max(axis=0).tolist())


def test_near_ranges_on_very_wide_variables():
    problem = at.Problem(2 * 10**9, [0, 0])
    found = at.near_optimal(problem, convex(lambda i, x: x * x), within=2 * 10**16 + 5)
    assert (found.lower.tolist(), found.upper.tolist()) == ([9 * 10**8] * 2, [11 * 10**8] * 2)
    found = at.near_optimal(at.Problem(10**30, [0] * 3), at.Linear([1, 3, 8]), within=14 * 10**20)
    assert found.upper.tolist() == [10**30, 7 * 10**20, 2 * 10**20]
    assert found.lower.tolist() == [10**30 - 7 * 10**20, 0, 0]


@pytest.mark.parametrize("monotone", [True, False])
def test_finishing_time_of_a_large_load(monotone):
    load, slowness = 10**12, WEIGHTS[:30].tolist()
    best = at.minimize(at.Problem(load, [0] * 30), at.Bottleneck(lambda i, x: WEIGHTS[i] * x, monotone=monotone))
    assert sum(best.x) == load > sum((best.value - 1) // each for each in slowness)
    assert (best.status, best.bound) == (("optimal", best.value) if monotone else ("feasible", -math.inf))


def test_integer_costs_stay_exact():
    big = 2**70
    assert at.minimize(at.Problem(1, [0, 0]), at.Separable([[big, big + 2], [big, big + 1]])).value == 2 * big + 1
    assert at.maximize(at.Problem(8, [0, 0]), at.Linear([2**62, 2**62 + 1])).value == 8 * (2**62 + 1)
    assert at.minimize(at.Problem(3, [0, 0]), at.Linear([Fraction(1, 2), 1])).value == 1.5


@pytest.mark.parametrize("kind", [at.Separable, at.Bottleneck])
@pytest.mark.parametrize("sign", [1, -1])
def test_without_time_the_bound_still_holds(kind, sign):
    rng, solve = np.random.default_rng(2), at.minimize if sign > 0 else at.maximize
    problem, objective = at.Problem(1500, [0] * 50, 100), kind(rng.integers(0, 1000, (50, 101)))
    hurried, best = solve(problem, objective, time_limit=0), solve(problem, objective)
    assert sum(hurried.x) == 1500
    assert sign * hurried.bound <= sign * best.value <= sign * hurried.value
    assert hurried.status == "feasible" or hurried.value == best.value
    loose, tight = (at.near_optimal(problem, objective, within=3, maximize=sign < 0, time_limit=t) for t in (0, None))
    assert (loose.lower <= tight.lower).all() and (loose.upper >= tight.upper).all()
    assert ((loose.lower == tight.lower) & (loose.upper == tight.upper))[loose.exact].all()


@pytest.mark.parametrize("total", [1000, 10**5, 10**9, 10**13])
@pytest.mark.parametrize("cost", [lambda i, x: 0.1 * x, lambda i, x: 7.3 + x / 3, lambda i, x: 0.7 * np.abs(x - 10)])
def test_a_tie_between_float_functions_goes_to_the_greatest_point(total, cost):
    assert at.minimize(at.Problem(total, [10] * 3), convex(cost)).x == (total - 20, 10, 10)
    halves = at.Problem(total, [10] * 4, groups=[at.Group([0, 1], upper=total // 2)])
    assert at.minimize(halves, convex(cost)).x == (total // 2 - 10, 10, total // 2 - 10, 10)


@pytest.mark.parametrize("total", [4 * 10**9, 10**12, 10**15])
def test_slopes_that_differ_by_less_than_the_noise_of_one_unit(total):
    slopes = 0.1 + np.array([3, 1, 2, 4]) * 1e-9
    assert at.minimize(at.Problem(total, [0] * 4), convex(lambda i, x: slopes[i] * x)).x == (0, total, 0, 0)
    bent = at.minimize(at.Problem(total, [0] * 4), convex(lambda i, x: 0.1 * x + 1e-7 * x * (x / total)))
    assert bent.value == pytest.approx(0.1 * total + 1e-7 * total / 4, rel=1e-9)


@pytest.mark.parametrize("big", [1e9, 1e18, 1e30, 1e300, math.inf])
@pytest.mark.parametrize("margin", [10, 10**12])
def test_a_prohibitive_cost_on_a_table(big, margin):
    problem = at.Problem.table([margin] * 3, [margin] * 3)
    best = at.minimize(problem, at.Linear([4.25, 1.5, big, 1.5, 4.25, 2.5, 3, 3, 1 / 3]))
    assert (best.x, best.status) == (tuple(margin * v for v in (0, 1, 0, 1, 0, 0, 0, 0, 1)), "optimal")
    tied = at.minimize(problem, at.Linear([0.1, 0.2, big, 0.2, 0.3, big, 1 / 3, 1 / 3, 0]))
    assert tied.x == tuple(margin * v for v in (1, 0, 0, 0, 1, 0, 0, 0, 1))


def test_a_monotone_bottleneck_on_wide_values_with_a_gap():
    problem = at.Problem(10**7, 0, [4 * 10**6] * 6, values={5: [0, range(10**6, 4 * 10**6 + 1)]})
    best = at.minimize(problem, at.Bottleneck(lambda i, x: (i + 1) * x, monotone=True))
    held = [sum(min(4 * 10**6, level // k) for k in range(1, 6)) for level in (best.value - 1, best.value)]
    assert (best.status, best.x[5]) == ("optimal", 0) and held[0] < 10**7 <= held[1] < 12 * 10**6


class Impatient(Effort):
    """Time is up at a chosen check, whatever the clock says."""

    checks = 0

    @property
    def expired(self):
        Impatient.checks -= 1
        return Impatient.checks < 0


@pytest.mark.parametrize("checks", [0, 1, 2, 4])
@pytest.mark.parametrize(
    ("problem", "curvature"),
    [
        (at.Problem(10**7, [0] * 30), "convex"),
        (at.Problem(10**7, [0] * 30, groups=[at.Group(range(9), upper=10**6)]), "convex"),
        (at.Problem.table([10**6] * 4, [10**6] * 4), "convex"),
        (
            at.Problem(None, 0, [9] * 24, groups=[at.Group([k, k + 1], 9, weights=[2, 3]) for k in range(0, 24, 2)]),
            None,
        ),
        (at.Problem(3000, [0] * 30), None),
    ],
)
def test_an_interrupted_method_returns_a_point_and_a_valid_bound(problem, curvature, checks, monkeypatch):
    objective = at.Separable(lambda i, x: quadratic(i, x) + (0 if curvature else 999 * (x % 3)), curvature=curvature)
    best = at.minimize(problem, objective)
    monkeypatch.setattr(questions, "Effort", Impatient)
    monkeypatch.setattr(Impatient, "checks", checks)
    hurried = at.minimize(problem, objective)
    assert at.count(at.Problem(problem.total, hurried.x, hurried.x, groups=problem.groups)) == 1
    assert hurried.bound <= best.value <= hurried.value
    assert (hurried.status == "optimal") == (hurried.bound == hurried.value)
