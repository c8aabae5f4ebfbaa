"""Costs from a column of a problem's CSV file, or from a table in a file of its own."""

from collections.abc import Container, Iterable, Iterator, Sequence

from ...basics.display import listing, number
from ...basics.errors import InputError
from ...model import inputs
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import Grid, Head, Row, Sheet, at_row, find_head
from ..sheets.headings import find_column, name_column
from ..sheets.numerals import Exact, is_numeral
from .activities import ProblemSheet, cost_column

EXPECTED = "a header with the columns name, value and cost, or with name and a column for each value"


def unit_costs(found: ProblemSheet, heading: str, decimal: str | None) -> list[int | float]:
    """Return each variable's cost for one unit."""
    sheet = found.sheet
    column = cost_column(sheet.header, heading)
    if column is None:
        headings = listing([inputs.shown(cell) for cell in sheet.header.cells if cell], 20)
        raise InputError(f"{sheet.header.place}: no column {heading!r} gives the costs; there are {headings}")
    numerals, costs = sheet.numerals({column}, decimal), []
    for entry in found.entries:
        with at_row(entry.row):
            costs.append(numerals.amount(entry.row.cell(column), f"the cost of {entry.name!r}"))
    return costs


def find_costs(grid: Grid) -> Head | None:
    return find_head(grid, lambda row: _is_long(row) or _is_wide(row))


def cost_tables(sheet: Sheet, names: Sequence[str], decimal: str | None) -> list[dict[Exact, int | float]]:
    """Return the cost of each listed value, for each of the named variables."""
    name = name_column(sheet.header, [find_column(sheet.header, "value"), *_value_columns(sheet.header)[:1]])
    if name is None:
        raise InputError(f"{sheet.header.place}: the header has no column 'name'")
    numerals = sheet.numerals(set(range(len(sheet.header.cells))) - {name}, decimal)
    tables: dict[str, dict[Exact, int | float]] = {name: {} for name in names}
    for row, label, written, cost in _cells(sheet.header, _rows_of_costs(sheet, name, tables), name):
        variable = name_cells.name_in(label)
        with at_row(row):
            if variable not in tables:
                raise InputError(f"no variable is named {inputs.shown(variable)}")
            value = numerals.exact(written, f"the value of {variable!r}")
            if value in tables[variable]:
                raise InputError(f"{variable!r} has a cost at {number(value)} already")
            tables[variable][value] = numerals.amount(cost, f"the cost of {variable!r} at {number(value)}")
    if absent := [repr(name) for name, table in tables.items() if not table]:
        raise InputError(f"there are no costs for {listing(absent)}")
    return list(tables.values())


def _is_long(header: Row) -> bool:
    return find_column(header, "value") is not None and header.filled > 2


def _is_wide(header: Row) -> bool:
    return bool(_value_columns(header)) and (not header.cells[0] or find_column(header, "name") is not None)


def _value_columns(header: Row) -> list[int]:
    return [i for i, cell in enumerate(header.cells) if is_numeral(cell)]


def _rows_of_costs(sheet: Sheet, name: int, variables: Container[str]) -> Iterator[Row]:
    for row in sheet.rows:
        label = row.cell(name)
        if name_cells.name_in(label) not in variables and (name_cells.is_total(label) or row.filled == 1):
            notes.warning("%s of the costs is left out as a total or a remark", row.place)
        else:
            yield row


def _cells(header: Row, rows: Iterable[Row], name: int) -> Iterator[tuple[Row, str, str, str]]:
    """Yield the row, the name, the value and the cost of each entry."""
    value, cost = find_column(header, "value"), find_column(header, "cost")
    if value is not None and cost is None:
        others = [i for i, cell in enumerate(header.cells) if cell and i not in (name, value)]
        if len(others) != 1:
            raise InputError(f"{header.place}: the header has no column 'cost'")
        cost = others[0]
    values = {i: header.cells[i] for i in _value_columns(header)}
    for row in rows:
        if value is not None and cost is not None:
            yield row, row.cell(name), row.cell(value), row.cell(cost)
        else:
            filled = ((i, cell) for i, cell in enumerate(row.cells) if cell and i in values)
            yield from ((row, row.cell(name), values[i], cell) for i, cell in filled)
