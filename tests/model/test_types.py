"""A user's script passes mypy, and each misuse in it is caught."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import attainable as at

SCRIPT = """
from decimal import Decimal

import numpy as np
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat

group = at.Group([("north", 1)], upper=Decimal("2.5"), weights=np.ones(1))
problem = at.Problem((1, None), [0, 0.5], {"a": 1, "b": None}, step=0.5, values={0: [0, range(3)]}, groups=[group])
table = at.Problem.table({"a": 1}, [1, (0, None)], upper=[[1, None]])
best = at.minimize(problem, at.Linear([1, 2]))
doubled: int = 2 * best["a"] + at.count(table) + at.bounds(problem)["a"][0]
model = cp_model.CpModel()
cpsat.bounds(model, cpsat.add_problem(model, problem))

at.Problem("10", [0, 0])  # wrong
at.Problem(10, ["0", "0"])  # wrong
at.Problem(10, 0, {"a": "5"})  # wrong
at.Problem(10, [0], groups=[[0]])  # wrong
at.Problem.table(5, [5])  # wrong
at.Group(3)  # wrong
at.Group([0], upper=[1])  # wrong
at.bounds(model)  # wrong
at.bounds(problem, time_limit="1")  # wrong
at.minimize(problem, [1, 2])  # wrong
at.Linear("prices")  # wrong
at.sample(problem, 3, rng="seed")  # wrong
cpsat.bounds(problem)  # wrong
cpsat.add_problem(problem, problem)  # wrong
name: str = best.x[0]  # wrong
"""


def test_mypy_finds_exactly_the_misuses(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"MYPYPATH": str(Path(at.__file__).parent.parent)}
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "script.py"]
    output = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False).stdout
    found = {
        int(line.split(":")[1]) for line in output.splitlines() if line.startswith("script.py") and "error" in line
    }
    assert found == {n for n, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}, output
