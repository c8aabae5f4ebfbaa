"""A proved optimum beside plain CP-SAT and HiGHS, on instances made by published recipes.

Every method builds its own model within its time. One that proves no optimum counts at the limit.
"""

import sys

import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

import attainable as at

from . import knapsack_instances as recipes
from .measure import Figure, seconds, timed
from .pruning import LIMIT, figure

_SET_UP = 0.03


def families():
    kinds = ["uncorrelated", "weakly correlated", "strongly correlated", "inverse strongly correlated", "subset sum"]
    yield (
        "Knapsacks (Pisinger), 200 to 5,000 items",
        [recipes.pisinger(kind, size, most, 0) for kind in kinds for size, most in [(200, 10**4), (5000, 1000)]],
    )
    yield (
        "Knapsacks of nearly equal items (Jooken and others), 400 items",
        [recipes.jooken(400, 10**8, groups, 0.1, 1e-4, 100, seed) for groups in (2, 6) for seed in (0, 1)],
    )
    yield (
        "Multidimensional knapsacks (Chu and Beasley), 5 or 10 rows, 50 or 100 items",
        [recipes.chu_beasley(*size, tightness, 0) for size in [(5, 100), (10, 50)] for tightness in (0.25, 0.75)],
    )
    sizes = [("B", 5, 100), ("C", 5, 40), ("C", 10, 60), ("C", 10, 100), ("D", 5, 30)]
    yield (
        "Generalised assignments (Martello and Toth), 30 to 100 jobs",
        [recipes.martello_toth(*own, 0) for own in sizes],
    )
    yield (
        "Multiple-choice and discounted knapsacks, 100 or 300 groups",
        [recipes.multiple_choice(kind, 100, 20, 1000, 0) for kind in kinds[:3]]
        + [recipes.discounted(kind, 300, 0) for kind in kinds[:3]],
    )
    sizes = [(5, 10, 5), (10, 15, 10), (5, 30, 10)]
    yield "Multidimensional multiple-choice knapsacks", [recipes.multidimensional_choice(*own, 0) for own in sizes]


def _ours(case, objective):
    best = at.maximize(case.problem(), objective, time_limit=LIMIT)
    return best.value if best.status == "optimal" else None


def as_linear(case):
    return _ours(case, at.Linear(case.profits))


def as_tables(case):
    return _ours(case, at.Separable(case.tables()))


def with_cp_sat(case):
    model, solver, weighted = cp_model.CpModel(), cp_model.CpSolver(), cp_model.LinearExpr.weighted_sum
    x = [model.new_int_var(0, case.upper, "") for _ in case.profits]
    for members, weights, least, most in case.rows:
        model.add_linear_constraint(weighted([x[i] for i in members], weights), least or 0, most)
    model.maximize(weighted(x, case.profits))
    solver.parameters.max_time_in_seconds = LIMIT
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


def with_highs(case):
    members, weights, least, most = zip(*case.rows, strict=True)
    starts = np.cumsum([0, *map(len, members)])
    matrix = sparse.csr_array((np.concatenate(weights).astype(float), np.concatenate(members), starts))
    rows = optimize.LinearConstraint(matrix, [end or 0 for end in least], most)
    options, costs = {"mip_rel_gap": 0, "time_limit": LIMIT}, -np.array(case.profits)
    result = optimize.milp(costs, constraints=rows, integrality=1, bounds=(0, case.upper), options=options)
    return round(-result.fun) if result.status == 0 else None


METHODS = as_linear, as_tables, with_cp_sat, with_highs


def race(case, methods=METHODS):
    """Return the time of each method. HiGHS's tolerances can move its optimum, so only the others must agree."""
    times, optima = [], set()
    for method in methods:
        spent, optimum = timed(lambda method=method: method(case), 1)
        if spent < 0.2:
            spent = min(spent, timed(lambda method=method: method(case), 2)[0])
        times.append(LIMIT if optimum is None else min(LIMIT, spent))
        optima |= {optimum} if method is not with_highs else set()
    assert len(optima - {None}) <= 1, (case.name, optima)
    print(f"{case.name}: {', '.join(map(seconds, times))}", file=sys.stderr, flush=True)
    return times


def run():
    cases = [(family, case) for family, own in families() for case in own]
    times, names = np.array([race(case) for _, case in cases]), np.array([family for family, _ in cases])
    ours, cp_sat, best = times[:, :2].max(axis=1), times[:, 2], times[:, 2:].min(axis=1)
    peer = "the better of CP-SAT and HiGHS"
    yield figure(f"A proved optimum, geometric mean of {len(cases)} instances", peer, ours, best, 3)
    for family in dict.fromkeys(names):
        yield figure(family, peer, ours[names == family], best[names == family])
    for theirs, meaning, target in [
        (cp_sat + _SET_UP, "times plain CP-SAT's time, with 30 ms added", 1.5),
        (best, "times the better peer's time", None),
    ]:
        worst = (ours / theirs).argmax()
        detail = f"{seconds(ours[worst])}, {seconds(theirs[worst])}"
        yield Figure(f"The worst: {cases[worst][1].name}", meaning, ours[worst] / theirs[worst], detail, None, target)
