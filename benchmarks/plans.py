"""``best`` and ``apportion``. All data is made up."""

import numpy as np
from apportionment import methods as apportionment
from ortools.sat.python import cp_model

import attainable as at

from .measure import Figure, seconds, speedup, timed


def portfolio(seed, size=200):
    """Projects in departments in divisions, each with a cap on its number of projects, under one budget."""
    rng = np.random.default_rng(seed)
    prices = rng.integers(100, 5000, size)
    groups = [at.Group(range(k, k + 10), 1, int(rng.integers(3, 7))) for k in range(0, size, 10)]
    groups += [at.Group(range(k, k + 50), upper=int(rng.integers(15, 22))) for k in range(0, size, 50)]
    problem = at.Problem((None, int(prices.sum() // 4)), upper=[1] * size, weights=prices, groups=groups)
    return problem, (prices * rng.uniform(0.6, 1.6, size)).astype(int)


def with_cuts(problem, gains, count):
    model, solver, values = cp_model.CpModel(), cp_model.CpSolver(), []
    x = at.cpsat.add_problem(model, problem)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, gains.tolist()))
    for _ in range(count):
        assert solver.solve(model) == cp_model.OPTIMAL
        values.append(round(solver.objective_value))
        model.add_bool_or([~own if solver.value(own) else own for own in x])
    return values


def ten_best():
    ours = theirs = 0
    for seed in range(5):
        problem, gains = portfolio(seed)
        spent, plans = timed(lambda p=problem, g=gains: list(at.best(p, at.Linear(g), limit=10, maximize=True)))
        ours += spent
        spent, values = timed(lambda p=problem, g=gains: with_cuts(p, g, 10), 1)
        theirs += spent
        assert [plan.value for plan in plans] == values
    work = "`best`, the ten best of 200 binary variables under nested groups and a budget, five instances"
    return speedup(work, "ten CP-SAT solves with cuts", ours, theirs, 3)


def few_shares(method, their_name):
    shares = np.random.default_rng(0).lognormal(15, 1, 50).astype(int).tolist()
    ours, seats = timed(lambda: at.apportion(435, shares, method=method), 200)
    theirs, expected = timed(lambda: apportionment.compute(their_name, shares, 435), 200)
    assert seats == expected
    return speedup(f"`apportion`, {method}, 50 shares and 435 seats", "the package `apportionment`", ours, theirs, 1)


def many_shares(method, name, shares):
    ours, seats = timed(lambda: at.apportion(10**8 + 7, shares, method=method))
    once, _ = timed(lambda: shares / shares.sum(), 20)
    assert seats.sum() == 10**8 + 7
    work, detail = f"`apportion`, {method}, 10^6 {name} shares", f"{seconds(ours)}, {seconds(once)}"
    return Figure(work, "times one pass, `shares / shares.sum()`", ours / once, detail, None, 200)


def run():
    yield ten_best()
    for names in [("webster", "webster"), ("huntington-hill", "hill"), ("hamilton", "hamilton")]:
        yield few_shares(*names)
    shares = np.random.default_rng(0).lognormal(10, 1, 10**6)
    yield many_shares("webster", "random", shares)
    yield many_shares("hamilton", "random", shares)
    yield many_shares("webster", "equal", np.ones(10**6))
