"""The header and the rows of a CSV file, whatever its delimiter and whatever stands above the header."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...basics.display import listing
from ...basics.errors import InputError
from ...model import inputs
from .numerals import Numerals, is_numeral

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 200
_TITLE_CHARACTERS = 2_000_000
_HEADINGS = {
    "name": "name names",
    "lower": "lower min minimum lb low lowerbound",
    "upper": "upper max maximum ub high upperbound",
    "step": "step steps stepsize",
    "weight": "weight weights",
    "group": "group groups groupname",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_OTHER_NAMES = ("activity", "variable", "item", "label")


class Row(NamedTuple):
    line: int
    cells: list[str]
    after_blank: bool

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Trimmed cells. Blank rows and repeats of the header are left out, and no row is longer than the header."""

    header: Row
    rows: list[Row]
    delimiter: str

    def column(self, heading: str) -> int | None:
        return find_column(self.header, heading)

    def numerals(self, columns: Container[int | None], decimal: str | None) -> Numerals:
        cells = (cell for row in self.rows for i, cell in enumerate(row.cells) if i in columns)
        return Numerals(cells, self.delimiter, decimal)


def words(heading: str) -> list[str]:
    """Return the words of a heading in lower case, without a unit in brackets."""
    return re.findall(r"[^\W_]+", re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", heading).casefold())


def roles(heading: str) -> set[str]:
    """Return the columns that the words of a heading allude to."""
    return {_ROLES.get(word, "name") for word in words(heading) if word in _ROLES or word in _OTHER_NAMES}


def find_column(header: Row, heading: str) -> int | None:
    """Return the column with this heading or a synonym; else, for a name or a bound, the one that mentions it."""
    wanted = _role(heading)
    found = [i for i, cell in enumerate(header.cells) if cell and _role(cell) == wanted]
    if not found and wanted in ("name", "lower", "upper"):
        found = [i for i, cell in enumerate(header.cells) if roles(cell) == {wanted}]
        found = found[:1] if wanted == "name" else found
    if len(found) > 1:
        headings = listing([inputs.shown(header.cells[i]) for i in found])
        raise InputError(f"line {header.line}: the columns {headings} all give {heading!r}; keep one")
    return found[0] if found else None


def name_column(header: Row, taken: Sequence[int | None]) -> int | None:
    """Return the column of names: the one so headed, or else the first, if it has no other use."""
    found = find_column(header, "name")
    first = max(0, min((i for i in taken if i is not None), default=0) - 1)
    first = next((i for i, cell in enumerate(header.cells[:first]) if cell), first)
    return found if found is not None or first in taken else first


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


def _role(heading: str) -> str:
    joined = "".join(words(heading)) or heading
    return _ROLES.get(joined, joined)


def _body(text: str, delimiter: str, header: Row) -> list[Row]:
    width = max(i for i, cell in enumerate(header.cells) if cell) + 1
    rows = []
    for row in _rows(text, delimiter, strict=True, skipped=header.line - 1):
        if row.cells == header.cells:
            continue
        if any(row.cells[len(header.cells) :]) or any(map(is_numeral, row.cells[width:])):
            raise InputError(
                f"line {row.line}: the row has more cells than the header; "
                f"put quotes around a name or a number that holds {delimiter!r}"
            )
        rows.append(row)
    return rows


def _rows(text: str, delimiter: str, strict: bool, skipped: int = 0) -> Iterator[Row]:
    lines = itertools.islice(io.StringIO(text, newline=""), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, after_blank = skipped + 1, False
    try:
        for cells in reader:
            cells = list(map(str.strip, cells))
            if any(cells):
                yield Row(line, cells, after_blank)
            line, after_blank = skipped + reader.line_num + 1, not any(cells)
    except csv.Error as error:
        if strict:
            raise _QuoteError(f"line {line}: a quote is misplaced or not closed, or a cell is huge ({error})") from None
