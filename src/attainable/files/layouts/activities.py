"""A problem from a CSV file."""

import difflib
from dataclasses import dataclass
from typing import Any

from ...basics.display import number
from ...basics.errors import InputError
from ...model import inputs
from ...model.problem import Problem
from ..decoding import notes
from ..sheets.grid import Row, Sheet, at_line, find_column, name_column, read_sheet, roles, words
from ..sheets.numerals import Numerals
from .entries import Entry, read_entries, split_totals
from .group_column import group_names, read_groups

_OPTIONAL = ("step", "weight", "group")


@dataclass(frozen=True)
class ProblemSheet:
    """A problem with the ``entries`` of its variables, whose further columns can give costs."""

    problem: Problem
    sheet: Sheet
    entries: list[Entry]


def read_csv(text: str, total: Any = None, decimal: str | None = None) -> ProblemSheet:
    sheet = read_sheet(text, _columns, "a header with the columns name, lower and upper")
    columns = _columns(sheet.header)
    assert columns is not None, "that is how the header was found"
    name, lower, upper = columns
    optional = {role: sheet.column(role) for role in _OPTIONAL}
    step, weight, group = optional.values()
    _check_unused(sheet.header, columns, optional)
    numerals = sheet.numerals({lower, upper, step, weight}, decimal)
    entries = read_entries(sheet, numerals, name, lower, upper)
    headed = group_names(entries, group)
    entries, total = split_totals(entries, headed, total)
    _check_names(entries)
    variables = [entry for entry in entries if entry.name not in headed]
    if not variables:
        raise InputError(f"line {sheet.header.line}: there is no activity below the header")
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


def _columns(row: Row) -> tuple[int, int, int] | None:
    """Return the columns of the names and the two bounds, if the row is a header."""
    if (lower := find_column(row, "lower")) is None or (upper := find_column(row, "upper")) is None:
        return None
    name = name_column(row, [lower, upper, *(find_column(row, role) for role in _OPTIONAL)])
    return None if name is None else (name, lower, upper)


def _check_unused(header: Row, required: tuple[int, ...], optional: dict[str, int | None]) -> None:
    """Speak up about a column that is left out although it seems meant to constrain."""
    absent = [role for role, column in optional.items() if column is None]
    for i, cell in enumerate(header.cells):
        if i in required or i in optional.values():
            continue
        mentioned = roles(cell)
        if "group" in mentioned and (mentioned & {"lower", "upper"} or "total" in words(cell)):
            raise InputError(
                f"line {header.line}: the column {inputs.shown(cell)} is not read; "
                "a group takes its bounds from a row that is named after it"
            )
        close = difflib.get_close_matches("".join(words(cell))[:20], absent, cutoff=0.75)
        for role in [*close, *sorted(mentioned.intersection(absent))][:1]:
            notes.warning("the column %s is left out; name it %r if it is meant as that", inputs.shown(cell), role)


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
