"""The shares to apportion by, from a sheet that has a row for each item."""

from typing import Any, NamedTuple

from ...basics.display import listing
from ...basics.errors import InputError
from ...model import inputs
from ..decoding import notes
from ..sheets.grid import Grid, Head, Row, Sheet, at_row, find_head
from ..sheets.headings import fit_of, headed, name_column, words
from ..sheets.numerals import Exact, is_numeral
from .columns import Headings, header_columns
from .doubtful_rows import note_doubtful_rows
from .entries import Entry, check_names, read_entries, split_totals

EXPECTED = "a header with a column of names and one of shares; name that with --shares"

_SHARES = {"share", "shares", "votes", "population", "weight", "weights", "proportion", "percent", "percentage"}


class Shares(NamedTuple):
    """By name. A bound is ``None`` where the sheet has none."""

    shares: dict[str, Exact]
    lower: dict[str, Any]
    upper: dict[str, Any]


def find_shares(grid: Grid, heading: str | None) -> Head | None:
    if heading is not None:
        return find_head(grid, lambda row: headed(row, heading) is not None)
    named = find_head(grid, lambda row: _named_like_shares(row) and not any(map(is_numeral, row.cells[:2])))
    return named or find_head(grid, lambda row: row.filled > 1 and not any(map(is_numeral, row.cells)))


def read_shares(sheet: Sheet, heading: str | None, given: Headings, decimal: str | None) -> Shares:
    header = sheet.header
    column = _column(sheet) if heading is None else headed(header, heading)
    assert column is not None, "that is how the header was found"
    columns = header_columns(header, {**given, "weight": header.cells[column], "step": None, "group": None})
    if columns is None:
        absent = listing([inputs.shown(cell) for cell in given.values() if cell and headed(header, cell) is None])
        raise InputError(f"{header.place}: the header has no column {absent or 'of names'}")
    name, lower, upper = columns[:3]
    for i, role in ((lower, "lower"), (upper, "upper")):
        if i is not None and role not in given and (fit := fit_of(header.cells[i], role)) and fit.is_guess:
            notes.warning("%s: reading %s as %s", header.place, inputs.shown(header.cells[i]), role)
    if all(cell.endswith("%") for row in sheet.rows if (cell := row.cell(column))):
        rows = [[cell.rstrip("% ") if i == column else cell for i, cell in enumerate(row.cells)] for row in sheet.rows]
        sheet = Sheet(header, [row._replace(cells=c) for row, c in zip(sheet.rows, rows, strict=True)], sheet.delimiter)
    numerals = sheet.numerals({column, lower, upper}, decimal, fractional=True)
    # With its share in the place of a bound, a row of sums is found as in any other sheet.
    items = [
        Entry(entry.row, entry.label, None, _share(entry, column, numerals))
        for entry in read_entries(sheet, numerals, name, None, None)
    ]
    items = split_totals(items, set(), (None, None))[0]
    check_names(items)
    if not items:
        raise InputError(f"{header.place}: there is no row below the header")
    note_doubtful_rows(items)
    bounds = read_entries(Sheet(header, [item.row for item in items], sheet.delimiter), numerals, name, lower, upper)
    return Shares(
        {item.name: item.upper for item in items},
        {entry.name: entry.lower for entry in bounds},
        {entry.name: entry.upper for entry in bounds},
    )


def _share(entry: Entry, column: int, numerals: Any) -> Exact:
    with at_row(entry.row):
        if (share := numerals.exact(entry.row.cell(column), f"the share of {entry.name!r}")) < 0:
            raise InputError(f"the share of {entry.name!r} must be 0 or more, not {share}")
    return share


def _named_like_shares(header: Row) -> list[int]:
    return [i for i, cell in enumerate(header.cells) if _SHARES.intersection(words(cell)) and len(words(cell)) < 4]


def _column(sheet: Sheet) -> int:
    """Return the one column that is headed like shares, or else the one that holds numbers."""
    header = sheet.header
    taken = [i for i, cell in enumerate(header.cells) if not cell or fit_of(cell, "lower") or fit_of(cell, "upper")]
    numeric = [i for i in range(len(header.cells)) if any(is_numeral(row.cell(i).rstrip("% ")) for row in sheet.rows)]
    found = [i for i in _named_like_shares(header) if i in numeric and i not in taken]
    found = found or [i for i in numeric if i not in taken and i != name_column(header, numeric[-1:])]
    if len(found) != 1:
        headings = listing([inputs.shown(header.cells[i]) for i in found or range(len(header.cells))], 20)
        raise InputError(f"{header.place}: say with --shares which of the columns {headings} gives the shares")
    return found[0]
