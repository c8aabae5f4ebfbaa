"""The rows of a problem's sheet, with totals and remarks told apart from activities."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...basics.errors import InputError
from ...basics.integers import is_missing
from ...model import inputs
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import Row, Sheet
from ..sheets.numerals import Numerals, as_float, is_numeral

_REMARK = re.compile(r"[#*]|//|```|(notes?|sources?)\s*:", re.IGNORECASE)
_PROSE = re.compile(r":(\s|$)|(\S+\s+){4}\S")


class Entry(NamedTuple):
    """A row's ``label`` as written, and its bounds: exact numbers, infinities, or ``None`` for an empty cell."""

    row: Row
    label: str
    lower: Any
    upper: Any

    @property
    def name(self) -> str:
        return name_cells.name_in(self.label)

    def error(self, message: Any) -> InputError:
        return InputError(f"{self.row.place}: {message}")


def read_entries(sheet: Sheet, numerals: Numerals, name: int, lower: int | None, upper: int | None) -> list[Entry]:
    """Return every row but the remarks, given the columns of the names and the bounds."""
    entries, needed = [], max(name, lower or 0, upper or 0) + 1
    for row in without_remarks(sheet.rows):
        cells = row.cells
        try:
            if len(cells) < needed:
                raise InputError(
                    f"the row ends before the column {sheet.header.cells[needed - 1]!r}; "
                    f"end an empty cell with {sheet.delimiter!r}, or start a remark with #"
                )
            label = cells[name]
            what = f"bound of {label[:60]!r}"
            least = numerals.bound(row.cell(lower), f"the lower {what}", -math.inf)
            most = numerals.bound(row.cell(upper), f"the upper {what}", math.inf)
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
        entries.append(Entry(row, label, least, most))
    unlimited = [entry for entry in entries if entry.lower == -math.inf and "limit" in entry.row.cell(lower).lower()]
    for entry in unlimited[:1]:
        notes.warning("%s: the lower bound %r allows negative values", entry.row.place, entry.row.cell(lower))
    return entries


def without_remarks(rows: list[Row], footnotes: bool = False) -> list[Row]:
    """Drop rows that are marked as remarks, and phrases that stand alone at the foot, below a blank row.

    ``footnotes`` need no blank row, if they follow a row of totals.
    """
    lone = [row.filled == 1 for row in rows]
    foot = len(rows)
    while foot and lone[foot - 1]:
        foot -= 1
    if not (footnotes and foot and any(map(name_cells.is_total, rows[foot - 1].cells))):
        foot = next(
            (i for i in range(foot, len(rows)) if i and rows[i].after_blank > rows[i - 1].after_blank), len(rows)
        )
    kept, bare = [], []
    for i, row in enumerate(rows):
        text = "".join(row.cells) if lone[i] else ""
        commented = row.cells[0].startswith("# ") and not any(map(is_numeral, row.cells))
        if commented or _REMARK.match(text) or (i >= foot and " " in text):
            notes.warning("%s is left out as a remark: %s", row.place, inputs.shown(text or row.cells[0]))
        elif _PROSE.search(text[:200]):
            raise InputError(
                f"{row.place}: {inputs.shown(text)} may be a remark or an activity; "
                "start a remark with #, or give the activity a bound"
            )
        else:
            kept.append(row)
            bare += [row] * lone[i]
    for row in bare[:1]:
        name = inputs.shown("".join(row.cells))
        notes.warning("%s holds only %s, which is read as a name with the default bounds", row.place, name)
    return kept


def check_names(entries: list[Entry]) -> None:
    rows: dict[str, Row] = {}
    advice = "rename one, or choose another column of names with --columns or columns="
    for entry in entries:
        if (first := rows.setdefault(entry.name, entry.row)) is not entry.row:
            raise entry.error(f"the name {inputs.shown(entry.name)} is on {first.place} already; {advice}")


def split_totals(entries: Sequence[Entry], groups: set[str], total: Any) -> tuple[list[Entry], Any]:
    """Return the rows that are no totals, and the problem's total: the one given, or else the one the file states."""
    kept: list[Entry] = []
    stated: list[Entry] = []
    whole, section = _Sums(), _Sums()
    for position, entry in enumerate(entries):
        label, line, last = entry.label, entry.row.place, position == len(entries) - 1
        if label and not name_cells.mentions_total(label):
            pass
        elif label.casefold() == name_cells.REQUIRED_TOTAL.casefold():
            stated.append(entry)
            continue
        elif entry.name in groups:
            pass
        elif (whole.match(entry) or section.match(entry)) and (label or whole.rows > 1):
            notes.warning("%s is left out, since it holds the sums of the columns", line)
            section = _Sums()
            continue
        elif not label:
            raise entry.error("the row has no name")
        elif name_cells.is_total(label) and (last or not position or entries[position + 1].row.after_blank):
            if total is None and (entry.lower is None or entry.lower != entry.upper):
                raise entry.error(
                    f"the row {label!r} is neither one number nor the sums of the columns; "
                    f"give the total, or name the row {name_cells.REQUIRED_TOTAL!r} if it holds the range of the total"
                )
            stated.append(entry)
            continue
        elif last or name_cells.is_total(label) or _is_subtotal(label, groups):
            raise entry.error(f"{label!r} looks like a total; delete the row, or write '{label} if it is an activity")
        else:
            notes.warning("%s: %r is read as an activity, not as a total", line, label)
        kept.append(entry)
        if entry.name not in groups:
            whole.add(entry)
            section.add(entry)
    return kept, _total(stated, total)


def _is_subtotal(label: str, groups: set[str]) -> bool:
    """Tell 'Sales total' and 'Total Sales', for a group Sales, from 'Total quality'."""
    first, *rest = label.split()
    return name_cells.is_total((rest or [first])[-1]) or first.lower().startswith("sub") or " ".join(rest) in groups


def _total(stated: list[Entry], given: Any) -> Any:
    if given is not None:
        for entry in stated:
            if [as_float(entry.lower), as_float(entry.upper)] != list(map(as_float, given)):
                notes.warning("%s: the row %r is left out, since a total is given", entry.row.place, entry.label)
        return given
    if len(stated) > 1:
        raise stated[1].error(f"{stated[0].row.place} gives the total already")
    for entry in stated:
        if entry.lower is not None and entry.upper is not None and entry.lower > entry.upper:
            raise entry.error(inputs.crossed("the total", entry.lower, entry.upper))
        return entry.lower, entry.upper
    return None


class _Sums:
    """The sums of the two columns of bounds, as a spreadsheet adds them: without the cells that hold no number."""

    def __init__(self) -> None:
        self.rows = self.lower = self.upper = 0

    def add(self, entry: Entry) -> None:
        self.rows += 1
        self.lower += 0 if is_missing(entry.lower) else entry.lower or 0
        self.upper += 0 if is_missing(entry.upper) else entry.upper or 0

    def match(self, entry: Entry) -> bool:
        return self.rows > 0 and entry.lower in (None, self.lower) and entry.upper in (None, self.upper)
