"""The commands on a CP-SAT model that is not linear, against its solutions by brute force."""

import itertools
import json
import math
from pathlib import Path

import pytest
from ortools.sat.python import cp_model

from attainable.files.formats import write_model

NAMES = ["x[0,0]", "x[0,1]", "x[1,0]", "top"]
SOLUTIONS = [(*x, max(x)) for x in itertools.permutations(range(5), 3) if sum(x) <= 7]


def value(x):
    return 3 * x[0] + x[1] - x[3] + 10


BEST = max(map(value, SOLUTIONS))


@pytest.fixture(autouse=True)
def models(run):
    model = cp_model.CpModel()
    *x, top = variables = [model.new_int_var(0, 4, name) for name in NAMES]
    model.add(sum(x) <= 7)
    model.maximize(value(variables))
    write_model(model, "linear.pb")
    model.add_all_different(x)
    model.add_max_equality(top, x)
    write_model(model, "m.pb")


@pytest.mark.parametrize(
    ("flags", "columns", "within"),
    [
        ("", [0, 1, 2, 3], 99),
        ("--variables top 'x[0,*]'", [3, 0, 1], 99),
        ("--variables 'x[?,0],top' --within 2", [0, 2, 3], 2),
        ("--variables 'x[0,1]' --variables 'x[0,*' --within 0", [1, 0], 0),
    ],
)
def test_every_question(run, flags, columns, within):
    points = {tuple(x[i] for i in columns) for x in SOLUTIONS if value(x) >= BEST - within}
    listed = json.loads(run(f"list m.pb --json {flags}"))
    assert listed["names"] == [NAMES[i] for i in columns]
    assert sorted(map(tuple, listed["points"])) == sorted(points)
    assert len(json.loads(run(f"list m.pb --json --limit 1 {flags}"))["points"]) == 1
    assert run(f"count m.pb {flags}") == run(f"count m.pb --estimate {flags}") == f"{len(points)}\n"
    assert json.loads(run(f"report m.pb --json {flags}"))["feasible_points"] == len(points)
    assert set(map(tuple, json.loads(run(f"sample m.pb --json --size 900 --seed 1 {flags}"))["points"])) == points
    ranges = [(found["lower"], found["upper"]) for found in json.loads(run(f"bounds m.pb --json {flags}"))["variables"]]
    assert ranges == [(min(column), max(column)) for column in zip(*points, strict=True)]


def test_tighten_within_keeps_the_optima(run):
    run("tighten m.pb --within 0 -o tight.pb")
    kept = set(map(tuple, json.loads(run("list tight.pb --json"))["points"]))
    assert {x for x in SOLUTIONS if value(x) == BEST} <= kept <= set(SOLUTIONS)


def test_solve_uses_the_objective_of_the_model(run):
    found = json.loads(run("solve m.pb --json"))
    assert (found["status"], found["value"], value(found["x"])) == ("optimal", BEST, BEST)
    assert tuple(found["x"]) in SOLUTIONS
    found = json.loads(run("solve m.pb --json --variables top --gap 0.5"))
    assert found["names"] == ["top"] and len(found["x"]) == 1 and found["value"] <= BEST <= found["bound"]


def test_solve_takes_costs_for_some_variables(run):
    Path("costs.csv").write_text("name,0,1,2,3,4\ntop,0,1,9,4,6\n")
    found = json.loads(run("solve m.pb --variables top --costs costs.csv --json"))
    assert (found["value"], found["x"]) == (4, [3])


def test_the_best_solutions_of_a_linear_model(run):
    values = sorted((value(x) for x in itertools.product(range(5), repeat=4) if sum(x[:3]) <= 7), reverse=True)
    found = json.loads(run("solve linear.pb --best 9 --json"))["solutions"]
    assert [plan["value"] for plan in found] == [value(plan["x"]) for plan in found] == values[:9]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("count m.pb --variables 'y*'", "no variable is named like 'y*'; there are x[0,0]"),
        ("count examples/data/paper.csv --total 15 --variables x1", "for a CP-SAT model"),
        ("count examples/data/model.pb.txt --step 2", "no step"),
        ("list m.pb --start 1", "--start needs"),
        ("report m.pb --walk", "--walk needs"),
        ("solve m.pb --best 2", "--best needs"),
        ("solve m.pb --cost price", "--costs"),
    ],
)
def test_bad_input_exits_with_2(run, line, message):
    assert message in run(line, 2)


def test_an_estimate_where_a_count_is_dear(run):
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, 10**6, f"start{i}") for i in range(3)]
    model.add_no_overlap(model.new_fixed_size_interval_var(start, 10**5, "") for start in starts)
    write_model(model, "wide.pb")
    found = json.loads(run("count wide.pb --estimate --error 0.1 --seed 1 --json"))["estimate"]
    assert 0.9 * found["low"] <= math.perm(8 * 10**5 + 3, 3) <= 1.1 * found["high"]
