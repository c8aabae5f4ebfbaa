"""Tightening and questioning existing CP-SAT models, beside CP-SAT's presolve and two solves for each variable."""

import numpy as np
from ortools.sat.python import cp_model

from attainable import cpsat

from .measure import Figure, seconds, speedup, timed
from .peers import presolve, solved_ranges


def departments(size, seed=0):
    """One budget, shared among departments of ten that each have a cap."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    upper = rng.integers(1, 200, size)
    point = rng.integers(0, np.minimum(upper, 20) + 1)
    x = [model.new_int_var(0, high, f"x{i}") for i, high in enumerate(upper.tolist())]
    for first in range(0, size, 10):
        model.add(cp_model.LinearExpr.sum(x[first : first + 10]) <= int(point[first : first + 10].sum()) + 5)
    model.add(cp_model.LinearExpr.sum(x) == int(point.sum()))
    return model


def roster(size, seed=0):
    """Hours for ten people a day, each with a switch: linear rows, enforced rows and a maximum."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    for day in range(size // 21):
        hours = [model.new_int_var(0, 1000, f"hours{day},{i}") for i in range(10)]
        works = [model.new_bool_var(f"works{day},{i}") for i in range(10)]
        for amount, switch in zip(hours, works, strict=True):
            model.add(amount == 0).only_enforce_if(~switch)
        model.add(sum(hours) == int(rng.integers(20, 60)))
        model.add(sum(works) <= 7)
        model.add_max_equality(model.new_int_var(0, 1000, f"longest{day}"), hours)
    return model


def table(side, cells, seed=0):
    """A sparse table with caps and known margins."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    rows, columns = np.divmod(rng.choice(side * side, cells, replace=False), side)
    point = rng.integers(0, 50, cells)
    caps = point + rng.integers(0, 200, cells)
    x = [model.new_int_var(0, cap, f"x{i}") for i, cap in enumerate(caps.tolist())]
    for lines in (rows, columns):
        for line in np.unique(lines):
            members = np.flatnonzero(lines == line)
            model.add(sum(x[i] for i in members) == int(point[members].sum()))
    return model, x


def budget_with_rules(size, seed=0):
    """One budget with products, maxima and amounts that must differ."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    x = [model.new_int_var(0, int(rng.integers(20, 60)), f"x{i}") for i in range(size)]
    model.add(sum(x) == 12 * size)
    for _ in range(size // 8):
        a, b, c, d = (x[i] for i in rng.choice(size, 4, replace=False))
        model.add_multiplication_equality(model.new_int_var(30, 300, ""), [a, b])
        model.add_max_equality(model.new_int_var(15, 40, ""), [c, d])
        model.add_all_different([a, c, d])
    return model, x


def shifts(size, seed=0):
    """Weighted hours that are none or at least four, with a limit on the people at work in each team."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    x = [model.new_int_var(0, 40, f"x{i}") for i in range(size)]
    for first in range(0, size, 6):
        team = x[first : first + 6]
        works = [model.new_bool_var("") for _ in team]
        for hours, switch in zip(team, works, strict=True):
            model.add(hours >= 4).only_enforce_if(switch)
            model.add(hours == 0).only_enforce_if(~switch)
        model.add(sum(works) <= 4)
        model.add(sum(team) == int(rng.integers(30, 130)))
        model.add_abs_equality(model.new_int_var(2, 10, ""), team[0] - team[1])
    model.add(cp_model.LinearExpr.weighted_sum(x, rng.integers(1, 10, size).tolist()) <= 60 * size)
    return model, x


def knapsacks(size, seed=0):
    """Chu and Beasley's recipe, with five capacities."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    x, weights = [model.new_bool_var(f"x{i}") for i in range(size)], rng.integers(1, 1001, (5, size))
    for row in weights:
        model.add(cp_model.LinearExpr.weighted_sum(x, row.tolist()) <= int(row.sum()) // 2)
    profits = (weights.mean(axis=0) + 500 * rng.random(size)).astype(int)
    return model, x, -cp_model.LinearExpr.weighted_sum(x, profits.tolist())


def priced_shifts(size):
    model, x = shifts(size)
    return model, x, cp_model.LinearExpr.weighted_sum(x, np.random.default_rng(1).integers(1, 10, size).tolist())


def job_shop(jobs, machines, seed=0):
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    lengths = rng.integers(1, 20, (jobs, machines)).tolist()
    end = model.new_int_var(0, horizon := sum(map(sum, lengths)), "end")
    starts, tasks = [], [[] for _ in range(machines)]
    for own in lengths:
        ready = 0
        for machine, length in zip(rng.permutation(machines), own, strict=True):
            starts.append(start := model.new_int_var(0, horizon, ""))
            tasks[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            model.add(start >= ready)
            ready = start + length
        model.add(end >= ready)
    for own in tasks:
        model.add_no_overlap(own)
    return model, starts, end


def default_presolve(model):
    """Presolve as a plain solve runs it, free to drop solutions."""
    solver = cp_model.CpSolver()
    solver.parameters.stop_after_presolve = True
    solver.solve(model)


def tightening(name, build):
    small, large = build(10**4), build(10**5)
    less, _ = timed(lambda: cpsat.tighten(small))
    ours, result = timed(lambda: cpsat.tighten(large))
    assert result.changes and not result.model.validate()
    work = f"`cpsat.tighten`, {name}, 10^5 variables"
    yield speedup(work, "CP-SAT's presolve", ours, timed(lambda: default_presolve(large), 1)[0], 1)
    stripped, _ = timed(lambda: presolve(large, stripped=True), 1)
    yield speedup(work, "presolve stripped of its dearer steps", ours, stripped)
    yield Figure(work, "times the time for 10^4", ours / less, f"{seconds(ours)}, {seconds(less)}", at_most=15)


def ranges(name, model, variables, target):
    ours, found = timed(lambda: cpsat.bounds(model, variables))
    theirs, expected = solved_ranges(model, variables)
    assert list(zip(found.lower.tolist(), found.upper.tolist(), strict=True)) == expected and found.exact.all()
    return speedup(f"`cpsat.bounds`, {name}", "2n solves", ours, theirs, target)


def optimal_ranges(name, model, variables, cost):
    """The peer finds the optimum, fixes the objective there, and solves twice for each variable."""
    model.minimize(cost)
    ours, found = timed(lambda: cpsat.bounds(model, variables, within=0), 2)
    solver, fixed = cp_model.CpSolver(), model.clone()
    first, _ = timed(lambda: solver.solve(model), 1)
    fixed.add(cost == solver.value(cost))
    theirs, expected = solved_ranges(fixed, variables)
    assert list(zip(found.lower.tolist(), found.upper.tolist(), strict=True)) == expected and found.exact.all()
    return speedup(f"`cpsat.bounds(within=0)`, {name}", "2n solves", ours, first + theirs, 3)


def run():
    yield from tightening("departments", departments)
    yield from tightening("a roster", roster)
    yield ranges("a 50 x 50 table with 400 cells", *table(50, 400), 50)
    yield ranges("80 variables with products and maxima", *budget_with_rules(80), 3)
    yield ranges("60 variables with enforced constraints", *shifts(60), 3)
    yield optimal_ranges("40 items in five knapsacks", *knapsacks(40))
    yield optimal_ranges("60 variables with enforced constraints", *priced_shifts(60))
    yield optimal_ranges("the starts of an 8 x 8 job shop", *job_shop(8, 8))
