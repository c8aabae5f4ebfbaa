"""From the files and options of a command to the arguments of a question."""

import logging
import sys
from argparse import Namespace
from typing import Any

from ..basics.errors import InputError
from ..files import storage
from ..files.layouts import cost_sheets, share_sheets
from ..files.layouts.activities import ProblemSheet
from ..files.layouts.columns import checked_headings
from ..files.sources import Source
from ..model.problem import Problem


def source(options: Namespace) -> Source:
    file = _opened(options.file, options, options.sheet, options.columns)
    if not file.is_model and (options.variables or options.within is not None):
        raise InputError(f"--variables and --within are for a CP-SAT model, which {file.name} is not")
    return file


def problem(file: Source, options: Namespace) -> Problem:
    found = _contents(file, options)
    return found if isinstance(found, Problem) else found.problem


def with_unit_costs(file: Source, options: Namespace) -> tuple[Problem, list[int | float]]:
    heading = options.cost or "cost"
    if isinstance(found := _contents(file, options, heading), Problem):
        raise InputError(f"{file.name} has no column of costs; give a table of them with --costs")
    with file.named_in_errors():
        return found.problem, cost_sheets.unit_costs(found, heading, options.decimal)


def cost_tables(names: Any, options: Namespace) -> list[Any]:
    with _opened(options.costs, options).opened(cost_sheets.find_costs, cost_sheets.EXPECTED) as sheet:
        return cost_sheets.cost_tables(sheet, names, options.decimal)


def shares(options: Namespace) -> share_sheets.Shares:
    if (file := source(options)).kind not in ("CSV", "workbook"):
        raise InputError(f"{file.name} is no sheet, so it has no column of shares")
    with file.opened(lambda grid: share_sheets.find_shares(grid, options.shares), share_sheets.EXPECTED) as sheet:
        return share_sheets.read_shares(sheet, options.shares, checked_headings(options.columns), options.decimal)


def _opened(path: str, options: Namespace, *choices: Any) -> Source:
    name = "standard input" if path == "-" else storage.path_name(path)
    data = storage.read_stream(sys.stdin.buffer, name) if path == "-" else storage.read_bytes(name)
    file = Source(name, data, options.encoding, options.decimal, *choices)
    logging.getLogger("attainable").debug("reading %s as %s", name, file.kind)
    return file


def _contents(file: Source, options: Namespace, cost: str | None = None) -> Problem | ProblemSheet:
    """Refuse activities without a total, since that is far more often forgotten than meant."""
    found = file.contents(options.total, options.step, cost)
    if isinstance(found, ProblemSheet) and found.problem.total is None and options.total is None:
        raise InputError(f"{file.name} states no total; give one with --total N, or --total .. if there is none")
    return found
