"""A problem from a CSV file."""

from dataclasses import dataclass
from typing import Any

from ...basics.display import number
from ...basics.errors import InputError
from ...model import inputs
from ...model.problem import Problem
from ..sheets.grid import Row, Sheet, at_line, read_sheet
from ..sheets.headings import find_column
from ..sheets.numerals import Numerals
from .columns import choose_columns, header_columns
from .doubtful_rows import note_doubtful_rows
from .entries import Entry, read_entries, split_totals
from .group_column import group_names, read_groups


@dataclass(frozen=True)
class ProblemSheet:
    """A problem with the ``entries`` of its variables, whose further columns can give costs."""

    problem: Problem
    sheet: Sheet
    entries: list[Entry]


def read_csv(text: str, total: Any = None, decimal: str | None = None, cost: str | None = None) -> ProblemSheet:
    """``cost`` is the heading of a column that the caller reads, so that it is not reported as left out."""
    sheet = read_sheet(text, header_columns, "a header with the columns name, lower and upper")
    name, lower, upper, step, weight, group = choose_columns(sheet, [cost_column(sheet.header, cost)] if cost else [])
    numerals = sheet.numerals({lower, upper, step, weight}, decimal)
    entries = read_entries(sheet, numerals, name, lower, upper)
    headed = group_names(entries, group)
    entries, total = split_totals(entries, headed, total)
    _check_names(entries)
    variables = [entry for entry in entries if entry.name not in headed]
    if not variables:
        raise InputError(f"line {sheet.header.line}: there is no activity below the header")
    note_doubtful_rows(variables)
    lowers = [entry.lower or 0 for entry in variables]
    steps = _factors(variables, step, "step", numerals)
    for entry, least, size in zip(variables, lowers, steps, strict=True):
        if entry.upper is not None and least > entry.upper:
            raise entry.error(inputs.crossed(repr(entry.name), least, entry.upper))
        if size < 1:
            raise entry.error(f"the step of {entry.name!r} must be 1 or more, not {number(size)}")
    heads = {entry.name: entry for entry in entries if entry.name in headed}
    for entry in heads.values():
        if entry.row.cell(step) not in ("", "1") or entry.row.cell(weight) not in ("", "1"):
            raise entry.error(f"{entry.name!r} is a group, so its row can have no step or weight")
    problem = Problem(
        total,
        lowers,
        [entry.upper for entry in variables],
        names=[entry.name for entry in variables],
        weights=_factors(variables, weight, "weight", numerals),
        step=steps,
        groups=[] if group is None else read_groups(variables, heads, group),
    )
    return ProblemSheet(problem, sheet, variables)


def cost_column(header: Row, heading: str) -> int | None:
    return header.cells.index(heading) if header.cells.count(heading) == 1 else find_column(header, heading)


def _check_names(entries: list[Entry]) -> None:
    lines: dict[str, int] = {}
    for entry in entries:
        if (first := lines.setdefault(entry.name, entry.row.line)) != entry.row.line:
            raise entry.error(f"the name {inputs.shown(entry.name)} is on line {first} already")


def _factors(entries: list[Entry], column: int | None, what: str, numerals: Numerals) -> list[int]:
    factors = [1] * len(entries)
    for i, entry in enumerate(entries if column is not None else ()):
        if cell := entry.row.cell(column):
            with at_line(entry.row.line):
                factors[i] = numerals.integer(cell, f"the {what} of {entry.name!r}")
    return factors
