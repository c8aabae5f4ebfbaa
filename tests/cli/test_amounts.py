"""Decimals, estimates, ranked plans and shares on the command line. The sheets are made up."""

import itertools
import json
import math
from fractions import Fraction
from pathlib import Path

import pytest

import attainable as at
from attainable.cli import main

MONEY = "examples/data/money.csv --total 388.34 --step 0.01"
BUDGET = "examples/data/budget.csv --total 400 --cost benefit --maximize"


def test_cents(run):
    assert run(f"bounds {MONEY} --csv").splitlines()[1:] == [
        "Posters,162.34,180,true",
        "Radio,132.59,150.25,true",
        "Flyers,58.09,75.75,true",
    ]
    assert run(f"count {MONEY}") == f"{math.comb(1768, 2)}\n"
    assert run(f"list {MONEY} --limit 1").splitlines()[1] == "162.34,150.25,75.75"
    assert sum(map(Fraction, run(f"sample {MONEY}").splitlines()[1].split(","))) == Fraction("388.34")
    assert json.loads(run(f"report {MONEY} --json"))["variables"][0]["attainable"] == [162.34, 180]
    run(f"tighten {MONEY} -o tight.csv")
    assert at.read("tight.csv") == at.tighten(at.read("examples/data/money.csv", 388.34, step=0.01))


@pytest.mark.parametrize(
    "flags", ["--total 1.125 --step 0.125", "--total 1,125 --step 0,125", "--total 1.1..1.2 --step .125"]
)
def test_the_step_shows_the_decimal_mark_of_the_total(run, flags):
    Path("two.csv").write_text("name,min\na,0\nb,0\n")
    assert run(f"count two.csv {flags}") == "10\n"


def test_fractions_are_exact_in_csv_and_numbers_in_json(run):
    at.write(at.Problem(1, [0, 0], step=Fraction(1, 3)), "thirds.json")
    assert run("list thirds.json").splitlines()[2] == "1/3,2/3"
    assert json.loads(run("list thirds.json --json"))["points"][1] == [1 / 3, 2 / 3]


def test_costs_of_decimal_values(run):
    Path("halves.csv").write_text("name,max,cost\na,1,3\nb,1,1\n")
    Path("costs.csv").write_text("name,0,0.5,1\na,0,1,5\nb,0,2,3\n")
    for costs, value, x in (("", 2.5, [0.5, 1]), ("--costs costs.csv", 4, [0.5, 1])):
        found = json.loads(run(f"solve halves.csv --total 1.5 --step 0.5 --json {costs}"))
        assert (found["value"], found["x"]) == (value, x)


def test_an_estimate_is_marked_as_one(run):
    weights = [[(7 * i * k + k) % 29 + 1 for i in range(25)] for k in (1, 2)]
    groups = [at.Group(range(25), upper=4_200_000, weights=row) for row in weights]
    at.write(at.Problem(300_000, [0] * 25, 30_000, groups=groups), "caps.json")
    assert "95% interval" in run("count caps.json --estimate --error 0.1")
    found = json.loads(run("count caps.json --estimate --error 0.1 --seed 1 --json"))
    assert found["count"] is None and not found["estimate"]["exact"]
    assert found["estimate"]["low"] < found["estimate"]["points"] < found["estimate"]["high"]
    assert run("count examples/data/paper.csv --total 15 --estimate") == "6\n"


def test_inexact_samples_are_feasible(run):
    at.write(at.Problem.table([800] * 8, [800] * 8), "table.json")
    for point in json.loads(run("sample table.json --size 2 --inexact --json"))["points"]:
        assert {sum(point[i::8]) for i in range(8)} == {sum(point[8 * i : 8 * i + 8]) for i in range(8)} == {800}


def test_a_listing_that_runs_out_of_time_ends_whole(run, capsys):
    at.write(at.Problem(100, [0] * 30), "many.json")
    assert main(["list", "many.json", "--time-limit", "0.05", "--json"]) == 3
    printed = capsys.readouterr()
    assert "--time-limit" in printed.err
    assert all(sum(point) == 100 for point in json.loads(printed.out or '{"points": []}')["points"])
    assert run("list many.json --time-limit 99 --start 5 --limit 3") == run("list many.json --start 5 --limit 3")


def test_the_best_plans_and_a_gap(run):
    benefits = itertools.chain(
        *(block @ [9, 6, 7, 4, 3, 5] for block in at.blocks(at.read("examples/data/budget.csv", 400)))
    )
    values = sorted(benefits, reverse=True)
    header, *rows = (line.split(",") for line in run(f"solve {BUDGET} --best 7").splitlines())
    assert header[:3] == ["objective", "status", "Prototypes"] and [int(row[0]) for row in rows] == values[:7]
    found = json.loads(run(f"solve {BUDGET} --gap 0.1 --json"))
    assert 0.9 * values[0] <= found["value"] <= values[0] <= found["bound"]


@pytest.mark.parametrize(
    ("text", "flags", "seats"),
    [
        ("Party,Votes | a,100 | b,80 | c,30 | d,20 | Total,230", "--total 8 --method dhondt", [4, 3, 1, 0]),
        ("List,Stimmen | a,100 | b,80 | c,30 | d,20", "--total 8 --method jefferson --lower 1", [3, 3, 1, 1]),
        ("state,seats,population | a,1,9 | b,3,3", "--total 4", [3, 1]),
        ("state,seats,population | a,1,9 | b,3,3", "--total 4 --shares seats", [1, 3]),
        ("name;share;max | a;50,5%;2 | b;25 %; | c;24,5%;", "--total 10", [2, 4, 4]),
        (
            "Split |  | name,weight | a,1 | b,1 | c,1",
            "--total 100 --step 0.01 --method hamilton",
            [33.34, 33.33, 33.33],
        ),
        ("name,weight,Decke | a,1,1 | b,1, | c,5,", "--total 12 --upper 6 --columns upper=Decke", [1, 5, 6]),
    ],
)
def test_apportion(run, text, flags, seats):
    Path("shares.csv").write_text(text.replace(" | ", "\n"))
    assert json.loads(run(f"apportion shares.csv {flags} --json"))["x"] == seats


def test_shares_before_their_names(run):
    Path("shares.csv").write_text("Votes,Party\n30,Harbour\n10,Orchard\n")
    assert json.loads(run("apportion shares.csv --total 4 --json")) == {"names": ["Harbour", "Orchard"], "x": [3, 1]}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("name,a,b | x,1,2", "", "which of the columns 'a' and 'b'"),
        ("name,votes | x,1", "--shares people", "--shares"),
        ("name,votes | x,1 | y,-2", "", "line 3: the share of 'y'"),
        ("name,votes,note | x,1, | y,,late", "", "line 3: the share of 'y'"),
        ("name,votes | x,1 | x,2", "", "line 3: the name 'x'"),
        ("name,votes | x,1", "--method best", "webster"),
        ("name,votes | x,1", "--total 1..2", "total"),
    ],
)
def test_faults_of_shares_exit_with_2(run, text, flags, message):
    Path("shares.csv").write_text(text.replace(" | ", "\n"))
    assert message in run(f"apportion shares.csv --total 5 {flags}", 2)
