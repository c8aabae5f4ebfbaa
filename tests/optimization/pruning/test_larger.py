"""Pruning by cost on problems large enough for deep searches, against methods that share no code with it."""

import os

import numpy as np
import pytest
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.basics import limits
from attainable.optimization.pruning import methods, segment_lp
from attainable.optimization.pruning.searches import methods as searches
from attainable.structure.planner import steering

SEEDS = range(int(os.environ.get("EXAMPLES", "60")) // 6)


@pytest.fixture(autouse=True)
def pruning_first():
    with steering("optimum", force=methods.PRUNING):
        yield


def tables(rng, count, width):
    """S-curves, random returns, convex costs or noise, at a scale that gives many ties or none."""
    x, scale = np.arange(width + 1), rng.choice([1, 10, 10**9])
    shapes = [
        -rng.uniform(20, 99, (count, 1)) / (1 + np.exp((rng.uniform(0.2, 0.8, (count, 1)) - x / width) * 12)),
        -rng.uniform(0, 4, (count, width + 1)).cumsum(axis=1),
        rng.uniform(0.1, 1, (count, 1)) * (x - rng.integers(0, width, (count, 1))) ** 2,
        rng.uniform(0, 30, (count, width + 1)),
    ]
    return np.rint(shapes[rng.integers(4)] * scale).astype(np.int64)


@pytest.mark.parametrize("seed", SEEDS)
def test_optimum_and_ranges_under_mixed_rows_equal_those_of_all_points(seed, monkeypatch):
    monkeypatch.setattr(segment_lp, "_DENSE_ROWS", 128 if seed % 4 else 0)
    rng = np.random.default_rng(seed)
    count, width = [(6, 7), (9, 3), (4, 20), (17, 1)][rng.integers(4)]
    costs, points = tables(rng, count, width), np.indices([width + 1] * count, np.int8).reshape(count, -1).T
    anchor, groups = points[rng.integers(len(points))], []
    for _ in range(rng.integers(2, 6)):
        weights = rng.integers(rng.choice([-9, 1]), 20, count)
        lower, upper = weights @ anchor + np.array([(0, 0), (-9, 9), (-(10**4), 3), (-3, 10**4)][rng.integers(4)])
        groups.append(at.Group(range(count), lower, upper, weights=weights))
        points = points[(lower <= points @ weights) & (points @ weights <= upper)]
    problem, values = at.Problem(None, 0, [width] * count, groups=groups), costs[np.arange(count), points].sum(axis=1)
    found = at.minimize(problem, at.Separable(costs))
    assert (found.value, found.status) == (values.min(), "optimal")
    ceiling = np.sort(values)[min(rng.integers(20), len(values) - 1)]
    near = at.near_optimal(problem, at.Separable(costs), within=ceiling - values.min())
    assert near.exact.all()
    assert near.lower.tolist() == points[values <= ceiling].min(axis=0).tolist()
    assert near.upper.tolist() == points[values <= ceiling].max(axis=0).tolist()


def least_cost(costs, total, weights, cap):
    """A plain dynamic programme over both sums."""
    best = np.full((total + 1, cap + 1), np.inf)
    best[0, 0] = 0
    for table, weight in zip(costs, weights, strict=True):
        before, best = best, np.full_like(best, np.inf)
        for value, cost in enumerate(table[: min(total, cap // weight) + 1]):
            target = best[value:, value * weight :]
            np.minimum(target, before[: target.shape[0], : target.shape[1]] + cost, out=target)
    return best[total].min()


def allocation(seed, count=24, width=24, sides=1):
    rng = np.random.default_rng(seed)
    costs, weights, total = tables(rng, count, width), rng.integers(1, 10, (sides, count)), count * width // 4
    caps = np.maximum(weights.sum(axis=1) * width // 5, np.sort(weights)[:, : count // 2].sum(axis=1) * width // 2)
    groups = [at.Group(range(count), upper=cap, weights=row) for row, cap in zip(weights, caps, strict=True)]
    return at.Problem(total, 0, [width] * count, groups=groups), costs, (total, weights[0], caps[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_side_constraint_gives_the_optimum_of_a_programme_over_both_sums(seed):
    problem, costs, rows = allocation(seed)
    best = least_cost(costs, *rows)
    assert at.minimize(problem, at.Separable(costs)).value == best
    assert at.maximize(problem, at.Separable(costs / -7)).value == pytest.approx(best / -7, rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_constraints_that_are_not_linear_give_the_optimum_of_plain_cp_sat(seed):
    problem, costs, _ = allocation(seed, 8, 12)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = cpsat.add_problem(model, problem)
    model.add_all_different(x[:4])
    model.add_multiplication_equality(model.new_int_var(0, 20, ""), x[3:5])
    found = cpsat.minimize(model, x, at.Separable(costs))
    terms = [model.new_int_var(min(table), max(table), "") for table in costs.tolist()]
    for variable, table, term in zip(x, costs.tolist(), terms, strict=True):
        model.add_element(variable, table, term)
    model.minimize(sum(terms))
    assert solver.solve(model) == cp_model.OPTIMAL
    assert (found.value, found.status) == (solver.value(sum(terms)), "optimal")


def test_a_time_limit_on_a_hard_table_gives_a_point_and_a_bound():
    rng = np.random.default_rng(0)
    cells = rng.integers(0, 20, (10, 10))
    problem = at.Problem.table(cells.sum(axis=1), cells.sum(axis=0), upper=40)
    found = at.minimize(problem, at.Separable(np.sqrt(rng.random((100, 1)) * np.arange(41))), time_limit=0.5)
    assert np.reshape(found.x, (10, 10)).sum(axis=0).tolist() == cells.sum(axis=0).tolist()
    assert found.bound < found.value if found.status == "feasible" else found.bound == found.value


def test_too_many_values_for_cp_sat_are_refused(monkeypatch):
    monkeypatch.setattr(searches, "MOST_ROWS", 0)
    monkeypatch.setattr(limits, "ENCODED_VALUES", 0)
    problem, costs, _ = allocation(0, sides=3)
    others = ["decision diagram", "Lagrangian windows"]
    with steering("optimum", without=others), pytest.raises(at.LimitError, match="too many to encode"):
        at.minimize(problem, at.Separable(costs))
