"""A problem from a sheet that has a row for each activity."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...basics.display import number
from ...basics.errors import InputError
from ...model import inputs
from ...model.problem import Problem
from ..decoding import notes
from ..sheets.grid import Row, Sheet, at_row
from ..sheets.headings import find_column
from ..sheets.numerals import Numerals, as_float, needs_step, typed_steps
from .columns import Headings, choose_columns
from .doubtful_rows import note_doubtful_rows
from .entries import Entry, check_names, read_entries, split_totals
from .group_column import group_names, read_groups


@dataclass(frozen=True)
class ProblemSheet:
    """A problem with the ``entries`` of its variables, whose further columns can give costs."""

    problem: Problem
    sheet: Sheet
    entries: list[Entry]


def read_activities(
    sheet: Sheet, total: Any, step: Any, given: Headings, decimal: str | None, cost: str | None = None
) -> ProblemSheet:
    """``step`` fills empty cells. ``cost`` heads a column that the caller reads, which is then not noted."""
    columns = choose_columns(sheet, given, [cost_column(sheet.header, cost)] if cost else [])
    numerals = sheet.numerals(columns[1:5], decimal, fractional=bool(step and step % 1))
    entries = read_entries(sheet, numerals, *columns[:3])
    headed = group_names(entries, columns.group)
    entries, total = split_totals(entries, headed, total)
    check_names(entries)
    variables = [entry for entry in entries if entry.name not in headed]
    if not variables:
        raise InputError(f"{sheet.header.place}: there is no activity below the header")
    note_doubtful_rows(variables)
    steps = _factors(variables, columns.step, "step", numerals, step)
    if step is not None and columns.step is not None and all(entry.row.cell(columns.step) for entry in variables):
        notes.warning("the given step is left out, since every activity has its own")
    for entry, size in zip(variables, steps, strict=True):
        _check_bounds(entry, size)
    heads = {entry.name: entry for entry in entries if entry.name in headed}
    for entry in heads.values():
        if entry.row.cell(columns.step) not in ("", "1") or entry.row.cell(columns.weight) not in ("", "1"):
            raise entry.error(f"{entry.name!r} is a group, so its row can have no step or weight")
    lower, upper = [entry.lower or 0 for entry in variables], [entry.upper for entry in variables]
    problem = Problem(
        total and tuple(map(as_float, total)),
        list(map(as_float, lower)),
        list(map(as_float, upper)),
        names=[entry.name for entry in variables],
        weights=list(map(as_float, _factors(variables, columns.weight, "weight", numerals, 1))),
        step=typed_steps([size or 1 for size in steps], step, [*lower, *upper, *(total or ())]),
        groups=[] if columns.group is None else read_groups(variables, heads, columns.group),
    )
    return ProblemSheet(problem, sheet, variables)


def cost_column(header: Row, heading: str) -> int | None:
    return header.cells.index(heading) if header.cells.count(heading) == 1 else find_column(header, heading)


def _check_bounds(entry: Entry, step: Any) -> None:
    if entry.upper is not None and (entry.lower or 0) > entry.upper:
        raise entry.error(inputs.crossed(repr(entry.name), entry.lower or 0, entry.upper))
    if step is not None and step <= 0:
        raise entry.error(f"the step of {entry.name!r} must be above 0, not {number(step)}")
    if step is None and (type(entry.lower) is Decimal or type(entry.upper) is Decimal):
        raise entry.error(needs_step(f"a bound of {entry.name!r}", entry.lower, entry.upper))


def _factors(entries: list[Entry], column: int | None, what: str, numerals: Numerals, default: Any) -> list[Any]:
    factors = [default] * len(entries)
    for i, entry in enumerate(entries if column is not None else ()):
        if cell := entry.row.cell(column):
            with at_row(entry.row):
                factors[i] = numerals.exact(cell, f"the {what} of {entry.name!r}")
    return factors
