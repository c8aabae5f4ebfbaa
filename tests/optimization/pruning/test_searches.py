"""Each search of a core on the shape that it is for, against all the points."""

import itertools
import math
import os
from fractions import Fraction

import numpy as np
import pytest

import attainable as at
from attainable.model.problem import system_of
from attainable.optimization.costs.cost_table import CostTable
from attainable.optimization.pruning.choices import choices_of
from attainable.optimization.pruning.incumbent import Incumbent
from attainable.optimization.pruning.searches import (
    assignment,
    branch_and_bound,
    completion_bounds,
    merged_states,
    undominated_states,
)
from attainable.optimization.pruning.searches import methods as searches
from attainable.optimization.pruning.searches.levels import levels_of
from attainable.structure import planner
from attainable.structure.effort import Effort

SEEDS = range(int(os.environ.get("EXAMPLES", "60")))


def choices_under_rows(rng, rows):
    """Groups of which at most one or exactly one is taken, and some integers, under rows of any sense and size."""
    sizes, free = rng.integers(2, 4, rng.integers(0, 5)).tolist(), rng.integers(1, 4, rng.integers(2, 5)).tolist()
    upper, groups, options = [1] * sum(sizes) + free, [], []
    for size in sizes:
        first, least = sum(len(own[0]) for own in options), int(rng.integers(2))
        groups.append(at.Group(range(first, first + size), least, 1))
        options.append(np.eye(size + 1, size, dtype=int)[: size + 1 - least].tolist())
    options += [[[value] for value in range(most + 1)] for most in free]
    points = np.array([list(itertools.chain(*point)) for point in itertools.product(*options)])
    anchor, scale = points[rng.integers(len(points))].astype(object), [1, 1, 10**6, 10**15, 10**20][rng.integers(5)]
    for _ in range(rows):
        weights = rng.integers(rng.choice([-9, 1]), 20, len(upper)).astype(object) * scale + rng.integers(
            0, 3, len(upper)
        )
        below, above = [(0, 0), (9, 9), (10**4, 3), (3, 10**4), (-1, 2)][rng.integers(5)]
        least, most = weights @ anchor - below * scale, weights @ anchor + above * scale
        groups.append(at.Group(range(len(upper)), least, most, weights=weights.tolist()))
        points = points[(least <= points @ weights) & (points @ weights <= most)]
    return at.Problem(None, 0, upper, groups=groups), points, np.array(weights // scale, dtype=int)


def jobs_for_agents(rng):
    jobs, agents, least = rng.integers(3, 8), rng.integers(2, 4), int(rng.integers(2))
    needs = rng.integers(rng.choice([0, 1, 5]), 25, (jobs, agents))
    options = np.eye(agents + 1, agents, dtype=int)[: agents + 1 - least]
    points = options[np.indices([len(options)] * jobs).reshape(jobs, -1).T]
    caps = (needs.sum(axis=0) * rng.uniform(0.7, 1.3) / agents).astype(int)
    groups = [at.Group(range(j * agents, (j + 1) * agents), least, 1) for j in range(jobs)]
    groups += [at.Group(range(i, needs.size, agents), upper=caps[i], weights=needs[:, i]) for i in range(agents)]
    points = points[((points * needs).sum(axis=1) <= caps).all(axis=1)].reshape(-1, needs.size)
    return at.Problem(None, 0, [1] * needs.size, groups=groups), points, needs.ravel()


def slopes_for(weights, rng):
    slopes = [rng.integers(-30, 30, len(weights)), -weights, -weights - 3, rng.integers(-2, 1, len(weights))][
        rng.integers(4)
    ]
    spread = 10.0 ** rng.integers(-6, 30, len(weights))
    return [slopes, slopes, slopes / 10, slopes / 7, slopes * spread, slopes.astype(object) * 10**20 + 1][
        rng.integers(6)
    ].tolist()


SHAPES = {
    "undominated states": lambda rng: choices_under_rows(rng, 1),
    "knapsack relaxation": jobs_for_agents,
    "label setting": lambda rng: choices_under_rows(rng, rng.integers(1, 4)),
}
STRAINED = {
    (undominated_states, "_HARD_WORK"): 0,
    (assignment, "_WIDTHS"): (1,),
    (assignment, "_ROOT_STEPS"): 1,
    (assignment, "_NODE_STEPS"): 1,
    (branch_and_bound, "_WIDTHS"): (2, 20),
    (completion_bounds, "_MANY"): 0,
    (completion_bounds, "_PROGRAMME_WORK"): 0,
}


@pytest.mark.parametrize("strained", [False, True])
@pytest.mark.parametrize("method", searches.SEARCHES.methods, ids=lambda method: method.name)
def test_a_search_alone_finds_the_best_of_all_points(method, strained, monkeypatch):
    ran = []

    def run(core, effort):
        ran.append(core)
        method.run(core, effort)

    only = planner.Method(method.name, lambda core: None if method.estimate(core) is None else 0, run)
    monkeypatch.setattr(searches, "SEARCHES", planner.MethodTable("core", [only, *searches.SEARCHES.methods]))
    monkeypatch.setattr(searches, "HEAD_START", math.inf)
    for (module, name), value in STRAINED.items() if strained else ():
        monkeypatch.setattr(module, name, value)
    for seed in SEEDS:
        rng = np.random.default_rng([seed, strained])
        problem, points, weights = SHAPES[method.name](rng)
        slopes = slopes_for(weights, rng)
        with planner.steering("optimum", force="pruning by cost"):
            if not len(points):
                with pytest.raises(at.InfeasibleError):
                    at.minimize(problem, at.Linear(slopes))
                continue
            found = at.minimize(problem, at.Linear(slopes))
        assert found.status == "optimal" and (points == found.x).all(axis=1).any(), seed
        floats, exact = isinstance(slopes[0], float), np.array([int(Fraction(slope) * 2**90) for slope in slopes])
        excess = exact @ found.x - (points @ exact).min()
        assert excess * 10**9 <= floats * (abs(exact) @ found.x), seed
    assert len(ran) > len(SEEDS) / 2


@pytest.mark.parametrize("width", [2, 6, 10**4])
def test_merged_states_bracket_the_optimum(width, monkeypatch):
    monkeypatch.setattr(merged_states, "_LEAST_WIDTH", width)
    monkeypatch.setattr(merged_states, "_LEVEL_WORK", 0)
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        upper = rng.choice([1, 1, 1, 2], 10)
        weights = (rng.choice([0, 20, 40, 80], 10) + rng.integers(1, 5, 10)) * rng.choice([1, 1, 1, -1], 10)
        slopes, sign = rng.integers(-3, 4, 10) - weights, rng.choice([-1, 1])
        points = np.indices(upper + 1).reshape(10, -1).T
        capacity = int(np.quantile(points @ weights, rng.uniform(0.01, 0.5)))
        total = (None, capacity) if sign > 0 else (-capacity, None)
        values = np.concatenate([np.arange(most + 1) for most in upper])
        table = CostTable(np.append(0, np.cumsum(upper + 1)), values, values * slopes.repeat(upper + 1))
        choices = choices_of(system_of(at.Problem(total, 0, upper, weights=sign * weights)), table, Effort())
        merged_states.bracket(levels_of(choices), incumbent := Incumbent(choices), 10, Effort())
        optimum = (points @ slopes)[points @ weights <= capacity].min()
        assert incumbent.point @ weights <= capacity
        assert choices.true_cost(incumbent.proved) <= optimum <= incumbent.point @ slopes, seed
        assert incumbent.settled or width < 10**4
