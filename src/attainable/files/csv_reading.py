"""A problem from a CSV file."""

import difflib
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from ..model import inputs
from ..model.display import number
from ..model.errors import InputError
from ..model.group import Group
from ..model.problem import Problem
from . import labels
from .decoding import notes
from .entries import Entry, read_entries, split_totals
from .numerals import Numerals
from .sheets import Row, Sheet, at_line, find_column, read_sheet, roles, words


@dataclass(frozen=True)
class ProblemSheet:
    """A problem with the ``entries`` of its variables, whose further columns can give costs."""

    problem: Problem
    sheet: Sheet
    entries: list[Entry]


def read_csv(text: str, total: Any = None, decimal: str | None = None) -> ProblemSheet:
    sheet = read_sheet(text, _is_header, "a header with the columns name, lower and upper")
    lower, upper, step, weight, group = map(sheet.column, ("lower", "upper", "step", "weight", "group"))
    _check_unused(sheet.header, {"lower": lower, "upper": upper, "step": step, "weight": weight, "group": group})
    numerals = sheet.numerals([i for i in (lower, upper, step, weight) if i is not None], decimal)
    entries = read_entries(sheet, numerals)
    # An activity that is alone in a group of its own name is no row of bounds for that group.
    headed = {labels.name_in(cell) for entry in entries if (cell := entry.cell(group)) and cell != entry.label}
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
        if entry.cell(step) not in ("", "1") or entry.cell(weight) not in ("", "1"):
            raise entry.error(f"{entry.name!r} is a group, so its row can have no step or weight")
    problem = Problem(
        total,
        lowers,
        [entry.upper for entry in variables],
        names=[entry.name for entry in variables],
        weights=_factors(variables, weight, "weight", numerals),
        step=steps,
        groups=[] if group is None else _groups(variables, heads, group),
    )
    return ProblemSheet(problem, sheet, variables)


def _is_header(row: Row) -> bool:
    return find_column(row, "lower") is not None and find_column(row, "upper") is not None


def _check_unused(header: Row, columns: dict[str, int | None]) -> None:
    """Speak up about a column that is left out although it seems meant to constrain."""
    absent = [role for role, column in columns.items() if column is None]
    for i, cell in enumerate(header.cells):
        if i in columns.values():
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
        if cell := entry.cell(column):
            with at_line(entry.row.line):
                factors[i] = numerals.integer(cell, f"the {what} of {entry.name!r}")
    return factors


def _groups(variables: list[Entry], heads: dict[str, Entry], column: int) -> list[Group]:
    """Return the groups that have a row, in the order of those rows, and then the others."""
    members: dict[str, list[str]] = defaultdict(list, {name: [] for name in heads})
    for variable in variables:
        entry: Entry | None = variable
        inside: set[str] = set()
        while entry and (cell := entry.cell(column)) and (entry is variable or cell != entry.label):
            group = labels.name_in(cell)
            if group in inside:
                raise entry.error(f"the group {group!r} lies inside itself")
            inside.add(group)
            members[group].append(variable.name)
            entry = heads.get(group)
    groups = []
    for name, names in members.items():
        if (head := heads.get(name)) is None:
            groups.append(Group(names, name=name))
            continue
        if not names:
            raise head.error(f"the group {name!r} lies inside itself")
        with at_line(head.row.line):
            groups.append(Group(names, head.lower, head.upper, name=name))
    for name in [name for name in members if name not in heads][:1]:
        notes.warning("no row is named after the group %s, so it has no bounds", inputs.shown(name))
    return groups
