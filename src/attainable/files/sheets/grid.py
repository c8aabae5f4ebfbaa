"""The header and the rows of a CSV file, whatever its delimiter and whatever stands above the header."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
    line: int
    cells: list[str]
    after_blank: bool
    indented: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Trimmed cells. Blank rows and repeats of the header are left out, and no row is longer than the header."""

    header: Row
    rows: list[Row]
    delimiter: str

    def numerals(self, columns: Container[int | None], decimal: str | None) -> Numerals:
        cells = (cell for row in self.rows for i, cell in enumerate(row.cells) if i in columns)
        return Numerals(cells, self.delimiter, decimal)


def read_sheet(text: str, is_header: Callable[[Row], object], expected: str) -> Sheet:
    """Return the table under the first row that ``is_header`` accepts. ``expected`` describes such a row."""
    start, headers = text[:_TITLE_CHARACTERS], []
    for delimiter in _DELIMITERS:
        rows = itertools.islice(_rows(start, delimiter, strict=False), _TITLE_ROWS)
        if header := next((row for row in rows if len(row.cells) > 1 and is_header(row)), None):
            headers.append((header, delimiter))
    if not headers:
        if not (first := re.search(r"\S[^\r\n]*", start)):
            raise InputError(f"the file is empty; it needs {expected}")
        line = start.count("\n", 0, first.start()) + 1
        raise InputError(f"no line is {expected}; line {line} is {first[0][:80]!r}")
    header, delimiter = min(headers, key=lambda pair: (pair[0].line, -len(pair[0].cells)))
    _note_titles(_rows(start, delimiter, strict=False), header)
    try:
        return Sheet(header, _body(text, delimiter, header), delimiter)
    except _QuoteError:
        unpadded = re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', text)
        return Sheet(header, _body(unpadded, delimiter, header), delimiter)


@contextlib.contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


class _QuoteError(InputError):
    """The quotes do not pair up, or spaces follow a closing one."""


def _note_titles(rows: Iterable[Row], header: Row) -> None:
    for row in itertools.takewhile(lambda row: row.line < header.line, rows):
        filled = list(filter(None, row.cells))
        if (len(filled) > 1 and any(map(is_numeral, filled))) or _STATEMENT.search(" ".join(filled)[:200]):
            notes.warning("line %d is left out, since it is above the header: %r", row.line, " ".join(filled)[:60])


def _body(text: str, delimiter: str, header: Row) -> list[Row]:
    width = max(i for i, cell in enumerate(header.cells) if cell) + 1
    rows, repeats = [], []
    for row in _rows(text, delimiter, strict=True, skipped=header.line - 1):
        if row.cells == header.cells:
            repeats.append(row.line)
            continue
        if any(row.cells[len(header.cells) :]) or any(map(is_numeral, row.cells[width:])):
            raise InputError(
                f"line {row.line}: the row has more cells than the header; "
                f"put quotes around a name or a number that holds {delimiter!r}"
            )
        rows.append(row)
    for line in repeats[1:2]:
        notes.warning("line %d repeats the header; the rows below it are read as part of the same table", line)
    return rows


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
