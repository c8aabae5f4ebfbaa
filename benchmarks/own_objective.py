"""``cpsat.solve`` beside a plain solve of the same model. All data is made up."""

import numpy as np
from ortools.sat.python import cp_model

from attainable import cpsat

from .measure import Figure, seconds, speedup, timed

_LIMIT = 20


def tables(form, size=40, width=80, seed=0):
    """S-shaped gains under a total and a weighted cap."""
    rng, model, values = np.random.default_rng(seed), cp_model.CpModel(), np.arange(width)
    x, gains = [model.new_int_var(0, width - 1, "") for _ in range(size)], []
    for own in x:
        curve = rng.integers(500, 2000) / (1 + np.exp((rng.uniform(0.2, 0.8) * width - values) / rng.uniform(2, 9)))
        table = (curve + rng.integers(0, 30, width)).astype(int).tolist()
        if form == "element":
            model.add_element(own, table, gain := model.new_int_var(min(table), max(table), ""))
        else:
            model.add_exactly_one(flags := [model.new_bool_var("") for _ in table])
            model.add(own == cp_model.LinearExpr.weighted_sum(flags, range(width)))
            gain = cp_model.LinearExpr.weighted_sum(flags, table)
        gains.append(gain)
    model.add(sum(x) == size * width // 3)
    model.add(cp_model.LinearExpr.weighted_sum(x, rng.integers(1, 10, size).tolist()) <= size * width * 4 // 3)
    model.maximize(sum(gains))
    return model


def misses(power, heaviest=1, size=30, width=1000):
    rng, model = np.random.default_rng(1), cp_model.CpModel()
    x, costs = [model.new_int_var(0, width, "") for _ in range(size)], []
    for own, wish in zip(x, rng.integers(0, width, size).tolist(), strict=True):
        costs.append(model.new_int_var(0, width**power, ""))
        if power == 2:
            model.add_multiplication_equality(costs[-1], [own - wish, own - wish])
        else:
            model.add_abs_equality(costs[-1], own - wish)
    model.minimize(cp_model.LinearExpr.weighted_sum(costs, rng.integers(1, 10, size).tolist()))
    weights = rng.integers(1, heaviest + 1, size).tolist()
    model.add(cp_model.LinearExpr.weighted_sum(x, weights) == sum(weights) * width // 3)
    return model


def job_shop(seed, jobs=8, machines=8):
    rng, model, on_machine = np.random.default_rng(seed), cp_model.CpModel(), [[] for _ in range(machines)]
    makespan = model.new_int_var(0, 99 * jobs * machines, "")
    for _ in range(jobs):
        ready = 0
        for machine, length in zip(rng.permutation(machines), rng.integers(1, 99, machines).tolist(), strict=True):
            model.add((start := model.new_int_var(0, 99 * jobs * machines, "")) >= ready)
            on_machine[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            ready = start + length
        model.add(makespan >= ready)
    for tasks in on_machine:
        model.add_no_overlap(tasks)
    model.minimize(makespan)
    return model


def assignment(seed, size=40):
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    x = np.array([[model.new_bool_var("") for _ in range(size)] for _ in range(size)])
    for line in (*x, *x.T):
        model.add_exactly_one(line)
    model.minimize(cp_model.LinearExpr.weighted_sum(list(x.flat), rng.integers(1, 1000, x.size).tolist()))
    return model


def race(model):
    """Return both times, and a note if the plain solve, which then counts with its limit, did not finish."""
    ours, best = timed(lambda: cpsat.solve(model))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = _LIMIT
    theirs, status = timed(lambda: solver.solve(model), 1)
    if theirs < 1:
        theirs = min(theirs, timed(lambda: solver.solve(model), 2)[0])
    assert best.status == "optimal" and (status != cp_model.OPTIMAL or best.value == solver.objective_value)
    return ours, theirs, "" if status == cp_model.OPTIMAL else " (unfinished)"


def run():
    for name, model, target in [
        ("40 `element` tables of 80 values, two sums", tables("element"), 30),
        ("the same with a Boolean for each value", tables("flags"), None),
        ("30 squares of width 1,000, one sum", misses(2), None),
        ("30 absolute values of width 1,000, one sum", misses(1), None),
        ("the same with weights up to 10,000", misses(1, 10_000), None),
    ]:
        ours, theirs, note = race(model)
        yield speedup(f"`cpsat.solve`, {name}", f"a plain solve{note}", ours, theirs, target)
    # CP-SAT's threads make the time of one solve vary by more than the target allows.
    for name, make in [("ten 8 x 8 job shops", job_shop), ("ten 40 x 40 assignments", assignment)]:
        ours, theirs = np.sum([race(make(seed))[:2] for seed in range(10)], axis=0)
        detail = f"{seconds(ours)}, {seconds(theirs)}"
        yield Figure(
            f"`cpsat.solve`, {name}", "times a plain solve, reading included", ours / theirs, detail, None, 1.2
        )
