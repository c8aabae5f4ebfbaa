"""The header and the rows of a sheet, whatever its delimiter and whatever stands above the header."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ...basics.errors import InputError
from ..decoding import notes
from .numerals import Numerals, is_numeral

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 200
_TITLE_CHARACTERS = 2_000_000
_STATEMENT = re.compile(
    r"\b(total|budget|limit|cap|m(in|ax)(imum)?)\b.{0,40}[:=]\W*\d|in (thousands|millions)", re.IGNORECASE
)


class Row(NamedTuple):
    """Trimmed cells. A message calls the row by its ``kind``: a line of text, or a row or column of a sheet."""

    number: int
    cells: list[str]
    after_blank: bool
    indented: bool = False
    kind: str = "line"

    @property
    def place(self) -> str:
        return f"{self.kind} {self.number}"

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


Grid: TypeAlias = str | list[Row]  # the text of a CSV file, or the rows of a workbook that are not blank
HeaderTest: TypeAlias = Callable[[Row], object]


@dataclass(frozen=True)
class Sheet:
    """Blank rows and repeats of the header are left out, and no row is longer than the header."""

    header: Row
    rows: list[Row]
    delimiter: str

    def numerals(self, columns: Container[int | None], decimal: str | None, fractional: bool = False) -> Numerals:
        cells = (cell for row in self.rows for i, cell in enumerate(row.cells) if i in columns)
        return Numerals(cells, self.delimiter, decimal, fractional)


class Head(NamedTuple):
    """A ``header`` that was found, and the ``titles`` above it. Nothing is refused or noted until it is read."""

    grid: Grid
    header: Row
    delimiter: str
    titles: list[Row]

    def read(self) -> Sheet:
        for row in self.titles:
            text = " ".join(filter(None, row.cells))
            if (row.filled > 1 and any(map(is_numeral, row.cells))) or _STATEMENT.search(text[:200]):
                notes.warning("%s is left out, since it is before the header: %r", row.place, text[:60])
        if not isinstance(self.grid, str):
            return self._sheet(row for row in self.grid if row.number >= self.header.number)
        try:
            return self._sheet(_rows(self.grid, self.delimiter, strict=True, skipped=self.header.number - 1))
        except _QuoteError:
            unpadded = re.sub(rf'" +(?=[{self.delimiter}\r\n]|$)', '"', self.grid)
            return self._sheet(_rows(unpadded, self.delimiter, strict=True, skipped=self.header.number - 1))

    def _sheet(self, below: Iterable[Row]) -> Sheet:
        headings = self.header.cells
        width = max(i for i, cell in enumerate(headings) if cell) + 1
        rows, repeats = [], []
        for row in below:
            if row.cells == headings:
                repeats.append(row.place)
                continue
            if any(row.cells[len(headings) :]) or (row.kind == "line" and any(map(is_numeral, row.cells[width:]))):
                raise InputError(
                    f"{row.place}: the row has more cells than the header; "
                    f"put quotes around a name or a number that holds {self.delimiter!r}"
                )
            rows.append(row)
        for place in repeats[1:2]:
            notes.warning("%s repeats the header; the rows below it are read as part of the same table", place)
        return Sheet(self.header, rows, self.delimiter)


def find_head(grid: Grid, is_header: HeaderTest) -> Head | None:
    """Return the first row that ``is_header`` accepts."""
    heads = []
    for delimiter, rows in _openings(grid):
        if (i := next((i for i, row in enumerate(rows) if len(row.cells) > 1 and is_header(row)), None)) is not None:
            heads.append(Head(grid, rows[i], delimiter, rows[:i]))
    return min(heads, key=lambda head: (head.header.number, -len(head.header.cells)), default=None)


def find_turned_head(grid: Grid, is_header: HeaderTest) -> Head | None:
    """Return the first column that ``is_header`` accepts, in a sheet whose columns then serve as its rows."""
    for delimiter, rows in _openings(grid):
        if not 1 < len(rows) < _TITLE_ROWS or (isinstance(grid, str) and len(grid) > _TITLE_CHARACTERS):
            continue
        full = max(2, max(row.filled for row in rows) - 1)  # the corner may be empty
        top = next((i for i, row in enumerate(rows) if row.filled >= full), len(rows))
        turned = itertools.zip_longest(*(row.cells for row in rows[top:]), fillvalue="")
        columns = [Row(i, list(cells), False, kind="column") for i, cells in enumerate(turned, 1) if any(cells)]
        if head := find_head(columns, is_header):
            return head._replace(delimiter=delimiter, titles=rows[:top] + head.titles)
    return None


def no_header(grid: Grid, expected: str) -> InputError:
    """Return the error for a sheet in which no row is the ``expected`` header."""
    if not (rows := list(_rows(grid[:_TITLE_CHARACTERS], "\0", strict=False)) if isinstance(grid, str) else grid):
        return InputError(f"the file is empty; it needs {expected}")
    return InputError(f"{rows[0].place} is {','.join(rows[0].cells)[:80]!r}, and no {rows[0].kind} is {expected}")


@contextlib.contextmanager
def at_row(row: Row) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{row.place}: {error}") from None


class _QuoteError(InputError):
    """The quotes do not pair up, or spaces follow a closing one."""


def _openings(grid: Grid) -> Iterator[tuple[str, list[Row]]]:
    """Yield the first rows under each delimiter."""
    if not isinstance(grid, str):
        yield "\t", grid[:_TITLE_ROWS]  # like a tab, the edge of a cell says nothing of the decimal mark
        return
    for delimiter in _DELIMITERS:
        if delimiter in (start := grid[:_TITLE_CHARACTERS]):
            yield delimiter, list(itertools.islice(_rows(start, delimiter, strict=False), _TITLE_ROWS))


def _rows(text: str, delimiter: str, strict: bool, skipped: int = 0) -> Iterator[Row]:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, after_blank = skipped + 1, False
    try:
        for cells in reader:
            cells = list(map(str.strip, cells))
            if any(cells):
                yield Row(line, cells, after_blank, lines[line - 1].startswith((" ", '" ', "\xa0")))
            line, after_blank = skipped + reader.line_num + 1, not any(cells)
    except csv.Error as error:
        if strict:
            raise _QuoteError(f"line {line}: a quote is misplaced or not closed, or a cell is huge ({error})") from None
