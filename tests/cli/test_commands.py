import csv
import io
import itertools
import json
import re
import time
from pathlib import Path

import pytest

import attainable as at
from attainable.cli import main

ROOT = Path(__file__).parents[2]
PAPER = "examples/data/paper.csv --total 15"
POINTS = [list(x) for x in itertools.product(range(4, 6), range(2, 10), range(3, 6)) if sum(x) == 15]
COMMANDS = ["report", "bounds", "count", "list", "sample", "solve", "tighten"]


def rows(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize("command", ["", "apportion", *COMMANDS])
def test_the_example_in_each_help_runs(run, command):
    assert run(re.search(r"example:\n  attainable (.*)", run(f"{command} --help"))[1])


def test_the_commands_in_the_manual_print_what_it_shows(run):
    sessions = re.findall(r"```console\n(.*?)```", (ROOT / "docs" / "commands.md").read_text("utf-8"), re.DOTALL)
    examples = [part.split("\n", 1) for session in sessions for part in session.split("$ attainable ")[1:]]
    assert len(examples) >= len(COMMANDS)
    for line, shown in examples:
        assert run(line).strip() == shown.strip()


def test_report(run):
    assert run(f"report {PAPER}") == f"{at.report(at.read('examples/data/paper.csv', 15))}\n"
    found = json.loads(run(f"report {PAPER} --walk --json"))
    assert [walk["visited"] for walk in found["walks"].values()] == [48, 24, 6]


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_report_plots(run, suffix, start):
    pytest.importorskip("matplotlib")
    run(f"report {PAPER} --plot picture.{suffix}")
    assert Path(f"picture.{suffix}").read_bytes().startswith(start)


def test_bounds_as_csv_can_be_read_again(run):
    Path("again.csv").write_text(run(f"bounds {PAPER} --csv"))
    assert at.read("again.csv", 15) == at.tighten(at.read("examples/data/paper.csv", 15))


@pytest.mark.parametrize(
    ("total", "count"), [("15", 6), ("9..10", 4), ("..10", 4), ("18..", 4), ("-5..9", 1), ("..", 48)]
)
def test_count_with_each_form_of_total(run, total, count):
    assert run(f"count examples/data/paper.csv --total {total}") == f"{count}\n"


def test_list(run):
    assert rows(run(f"list {PAPER}")) == [["x1", "x2", "x3"], *([str(v) for v in x] for x in POINTS)]
    for start, limit in [(0, 0), (1, 2), (4, 9), (7, 1)]:
        found = json.loads(run(f"list {PAPER} --json --start {start} --limit {limit}"))
        assert found["points"] == POINTS[start : start + limit]


def test_sample(run):
    drawn = run(f"sample {PAPER} --size 20000 --seed 1 --json")
    assert drawn == run(f"sample {PAPER} --size 20000 --seed 1 --json")
    assert len(points := json.loads(drawn)["points"]) == 20000
    assert set(map(tuple, points)) == set(map(tuple, POINTS))


def test_numbers_longer_than_python_prints(run):
    huge = "1" + "0" * 5000
    Path("huge.csv").write_text("name,lower,upper\na,0,\nb,1,\n")
    assert run(f"count huge.csv --total {huge}") == f"{huge}\n"
    assert rows(run(f"list huge.csv --total {huge} --limit 1"))[1] == ["0", huge]


@pytest.mark.parametrize(("flag", "best"), [("", min), ("--maximize", max)])
def test_solve_with_a_column_and_both_forms_of_table(run, flag, best):
    Path("costs.csv").write_text("name;lower;upper;Cost\nx1;4;5;1,5\nx2;2;9;-2\nx3;3;5;0,250\n")
    found = json.loads(run(f"solve costs.csv --total 15 --json {flag}"))
    assert found["value"] == best(1.5 * a - 2 * b + c / 4 for a, b, c in POINTS)
    cost = {(n, int(v)): int(c) for n, v, c in rows(Path("examples/data/paper_costs.csv").read_text())[1:]}
    wide = [["name", *range(10)], *([n, *(cost.get((n, v), "") for v in range(10))] for n in ("x3", "x1", "x2"))]
    Path("wide.csv").write_text("\n".join(",".join(map(str, row)) for row in wide) + "\nTotal,1,2\nMade up\n")
    for table in ("wide.csv", "examples/data/paper_costs.csv"):
        found = json.loads(run(f"solve {PAPER} --costs {table} --json {flag}"))
        assert found["value"] == best(cost["x1", a] + cost["x2", b] + cost["x3", c] for a, b, c in POINTS)
        assert found["status"] == "optimal" and found["x"] in POINTS


@pytest.mark.parametrize("name", ["out.pb.txt", "out.pb"])
def test_tighten_a_model(run, name):
    run(f"tighten examples/data/model.pb.txt -o {name}")
    assert at.read(name).upper.tolist() == [13, 13, 6]
    assert run(f"list {name}") == run("list examples/data/model.pb.txt")


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_tighten_a_problem(run, name):
    run(f"tighten examples/data/budget.csv --total 400 -o {name}")
    assert at.read(name) == at.tighten(at.read("examples/data/budget.csv", 400))


def test_a_comment_in_a_model_ends_at_a_carriage_return(run):
    Path("old.pb.txt").write_bytes(Path("examples/data/model.pb.txt").read_bytes().replace(b"\n", b"\r"))
    assert run("count old.pb.txt") == "34\n"


def test_commands_take_a_model_that_is_not_linear(run):
    variables = "".join(f"variables {{ domain: [{low}, {high}] }}\n" for low, high in [(0, 99), (0, 99), (12, 12)])
    factors = "exprs { vars: 0 coeffs: 1 } exprs { vars: 1 coeffs: 1 }"
    Path("m.txt").write_text(variables + f"constraints {{ int_prod {{ target {{ vars: 2 coeffs: 1 }} {factors} }} }}")
    assert rows(run("bounds m.txt --csv"))[1][1:] == ["1", "12", "true"]
    assert run("count m.txt") == "6\n"


@pytest.mark.parametrize("command", ["list", "sample", "bounds --csv", "solve --csv"])
def test_csv_output_holds_no_formula(run, command):
    Path("names.csv").write_text("name,lower,upper,cost\n=1+1,0,2,1\n@a,0,2,2\n")
    cells = list(itertools.chain.from_iterable(rows(run(f"{command} names.csv --total 2"))))
    assert "'=1+1" in cells and "'@a" in cells


@pytest.mark.parametrize("command", COMMANDS)
def test_an_infeasible_problem_exits_with_1_and_the_reason(run, command):
    costs = "--costs examples/data/paper_costs.csv" * (command == "solve")
    assert "add up to 19" in run(f"{command} examples/data/paper.csv --total 30 {costs}", 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("report absent.csv --total 1", "cannot read absent.csv"),
        ("report examples/data/paper.csv", "states no total"),
        ("report examples/data/paper.csv --total 2.5", "--step 0.1"),
        ("report examples/data/paper.csv --total 9..3", "above its upper bound"),
        ("report examples/data/model.pb.txt --total 3", "takes no total"),
        (f"report {PAPER} --plot picture.doc", "picture.doc"),
        (f"report {PAPER} --encoding nonsense", "nonsense"),
        (f"report {PAPER} --time-limit soon", "seconds"),
        (f"list {PAPER} --limit -1", "0 or more"),
        (f"solve {PAPER}", "no column 'cost'"),
        (f"solve {PAPER} --costs examples/data/budget.csv", "name, value and cost"),
        ("solve examples/data/budget.csv --total 400 --costs examples/data/paper_costs.csv", "line 2: no variable"),
        ("solve examples/data/packs.json", "--costs"),
        ("tighten examples/data/model.pb.txt -o out.csv", "out.csv"),
    ],
)
def test_bad_input_exits_with_2(run, line, message):
    assert message in run(line, 2)


def test_verbose_shows_the_log_for_that_command_alone(capsys):
    arguments = ["count", str(ROOT / "examples/data/budget.csv"), "--total", "400"]
    logs = [(main([*arguments, *flags]), capsys.readouterr().err) for flags in (["-v"], [])]
    assert logs[0][1].startswith("attainable: ") and "note:" not in logs[0][1]
    assert logs[1] == (0, "")


@pytest.mark.parametrize("flags", [[], ["--no-progress"]])
def test_a_long_listing_reports_its_progress(capsys, monkeypatch, flags):
    monkeypatch.setattr(time, "monotonic", itertools.count(step=10).__next__)
    assert main(["list", str(ROOT / "examples/data/paper.csv"), "--total", "15", "-v", *flags]) == 0
    assert ("6 points listed" in capsys.readouterr().err) == (not flags)


def test_the_column_of_costs_is_not_reported_as_left_out(run, caplog):
    Path("fun.csv").write_text("name,lower,upper,fun\na,0,2,1\nb,0,2,2\n")
    run("solve fun.csv --total 2 --cost fun")
    assert not caplog.records
    run("count fun.csv --total 2")
    assert "'fun' is left out" in caplog.text


def test_a_limit_exits_with_3(run):
    assert "limit" in run(f"sample {PAPER} --size 1e12", 3)
