"""Listing the points of CP-SAT models, beside CP-SAT's own enumeration. All models are made up."""

import itertools
import math

import numpy as np
from ortools.sat.python import cp_model

from attainable import cpsat

from .measure import Figure, seconds, timed
from .models import job_shop
from .peers import enumerated

_PEER_SECONDS = 3


def switched(size, most_used, seed=0):
    """A budget shared among amounts that are none or at least three, of which only some may be used."""
    rng, model = np.random.default_rng(seed), cp_model.CpModel()
    x = [model.new_int_var(0, top, f"x{i}") for i, top in enumerate(rng.integers(9, 14, size).tolist())]
    used = [model.new_bool_var(f"used{i}") for i in range(size)]
    for amount, switch in zip(x, used, strict=True):
        model.add(amount >= 3).only_enforce_if(switch)
        model.add(amount == 0).only_enforce_if(~switch)
    model.add(sum(used) <= most_used)
    model.add(sum(x) == 6 * most_used)
    return model, x


def queens(size):
    model = cp_model.CpModel()
    x = [model.new_int_var(0, size - 1, f"x{i}") for i in range(size)]
    for slope in -1, 0, 1:
        model.add_all_different(own + slope * i for i, own in enumerate(x))
    return model, x


def schedules(jobs, machines, spare):
    """The schedules of a job shop that end at most ``spare`` later than the best."""
    (model, starts, end), solver = job_shop(jobs, machines), cp_model.CpSolver()
    model.minimize(end)
    solver.solve(model)
    model.clear_objective()
    model.add(end == solver.value(end) + spare)
    return model, starts


def tours(size):
    model = cp_model.CpModel()
    arcs = [(i, j, model.new_bool_var(f"{i},{j}")) for i, j in itertools.permutations(range(size), 2)]
    model.add_circuit(arcs)
    return model, [arc for _, _, arc in arcs]


def rate(name, model, variables):
    ours, size = timed(lambda: sum(map(len, cpsat.blocks(model, variables))))
    theirs, listed = timed(lambda: enumerated(model, variables, _PEER_SECONDS), 1)
    assert size == cpsat.count(model, variables) >= 10**6
    own, peer = size / ours, len(listed) / theirs
    detail = f"{size:,} points: {own:,.0f} and {peer:,.0f} a second"
    return Figure(f"`cpsat.blocks`, {name}", "times CP-SAT's enumeration rate", own / peer, detail, 2000)


def listing(name, model, variables):
    ours, found = timed(lambda: list(cpsat.points(model, variables)), 2)
    theirs, expected = timed(lambda: enumerated(model, variables, math.inf), 2)
    assert sorted(found) == sorted(expected)
    detail = f"{len(found):,} points: {seconds(ours)}, {seconds(theirs)}"
    return Figure(f"`cpsat.points`, {name}", "time over CP-SAT's enumeration", ours / theirs, detail, at_most=1.5)


def run():
    yield rate("9 amounts with switches, at most 6 used", *switched(9, 6))
    yield rate("10 amounts with switches, at most 7 used", *switched(10, 7))
    yield rate("20 amounts with switches, at most 5 used", *switched(20, 5))
    for size in 8, 10:
        yield listing(f"{size} queens", *queens(size))
    yield listing("a 2 x 3 job shop", *schedules(2, 3, 0))
    yield listing("a 3 x 2 job shop", *schedules(3, 2, 2))
    for size in 6, 8:
        yield listing(f"a circuit of {size} nodes", *tours(size))
