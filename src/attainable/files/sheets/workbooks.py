"""The sheets of a workbook as rows of text, through python-calamine."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from ...basics import limits
from ...basics.display import listing
from ...basics.errors import InputError, LimitError
from ...model import inputs
from ..decoding import notes
from .grid import Row
from .numerals import NumberCell

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# calamine gives an empty cell for an error, and for a formula that was never computed. That would mean "no bound".
_XLSX_FAULT = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\br="(?P<column>[A-Z]+)(?P<row>\d+)")(?:[^>]*\bt="e"|(?![^>]*\bt="str")[^>]*(?<!/)>\s*'
    rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[\w:]+>)\s*(?!\s*<(?:\w+:)?v>[^<]))"
)
_ODS_FAULT = re.compile(rb'value-type="error"')
_XLS_FAULT = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02.{5}\xff\xff", re.DOTALL)  # BoolErr, Formula
_CELL_BYTES = 4  # about what a cell takes in a CSV file, so that both formats hold sheets of one size


class Workbook:
    def __init__(self, data: bytes) -> None:
        try:
            import python_calamine
        except ModuleNotFoundError:
            raise InputError(
                "reading a workbook needs python-calamine: pip install 'attainable[excel]', or save the sheet as CSV"
            ) from None
        self._data = data
        with _damage():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            self._book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = python_calamine.SheetVisibleEnum.Visible
        self._visible = [sheet.name for sheet in self._book.sheets_metadata if sheet.visible == shown]

    def names(self, sheet: str | int | None) -> list[str]:
        """Return the sheet that has this name or position, or else all that are visible."""
        names = self._book.sheet_names
        if sheet is None:
            return self._visible or names
        if isinstance(sheet, str):
            found = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
        else:
            found = names[inputs.natural(sheet, "sheet") :][:1]
        if not found:
            raise InputError(f"there is no sheet {inputs.shown(sheet)}, only {listing(list(map(repr, names)), 20)}")
        return [sheet] if isinstance(sheet, str) and sheet in found else found[:1]

    def rows(self, name: str) -> list[Row]:
        with _damage():
            sheet = self._book.get_sheet_by_name(name)
            faults = list(self._faults(name))
        corners = [sheet.end or (0, 0), *faults]
        height, width = (max(corner[axis] for corner in corners) + 1 for axis in (0, 1))
        if height * width > (most := limits.FILE_BYTES // _CELL_BYTES):
            raise LimitError(f"the sheet {name!r} spans more than {most:,} cells; copy the table to a sheet of its own")
        values = sheet.to_python(skip_empty_area=False) if sheet.end else []
        cells = [[*map(_text, row), *[""] * (width - len(row))] for row in values + [[]] * (height - len(values))]
        for r, c in faults:
            cells[r][c] = "#FORMULA WITHOUT A VALUE"
        for (top, c), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in cells[top + 1 : bottom + 1] if c < width else ():
                # One number beside several rows may bound each of them, or their sum.
                row[c] = "#MERGED NUMBER" if isinstance(cells[top][c], NumberCell) else cells[top][c]
        return [
            Row(r + 1, row, r > 0 and not any(cells[r - 1]), r < len(values) and _is_indented(values[r]), "row")
            for r, row in enumerate(cells)
            if any(row)
        ]

    def note_faults(self) -> None:
        """Speak of errors in the formats whose cells are not searched one by one."""
        if self._archive is None:
            found = _XLS_FAULT.search(self._data)
        else:
            found = _ODS_FAULT.search(self._archive.read("content.xml")) if self._has("content.xml") else None
        if found:
            notes.warning("the workbook seems to hold errors such as #REF!, which are read as empty cells")

    def _has(self, part: str) -> bool:
        return self._archive is not None and part in self._archive.namelist()

    def _faults(self, name: str) -> Iterator[tuple[int, int]]:
        """Yield the row and column of each formula of an .xlsx sheet that has no value."""
        if self._archive is None or not self._has("xl/workbook.xml"):
            return
        sheets = ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(found.attrib["Target"] for found in links if found.get("Id") == link)
        for fault in _XLSX_FAULT.finditer(self._archive.read(target[1:] if target[0] == "/" else f"xl/{target}")):
            column = sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(fault["column"])))
            yield int(fault["row"]) - 1, column - 1


@contextlib.contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"this is no workbook that can be read, or it has a password ({error})") from None


def _text(value: Any) -> str:
    if type(value) is float:
        return NumberCell(int(value) if value.is_integer() and abs(value) <= 2**53 else repr(value))
    return NumberCell(value) if type(value) is int else " ".join(str(value).strip().splitlines())


def _is_indented(values: list[Any]) -> bool:
    return str(next((value for value in values if value != ""), "")).startswith((" ", "\xa0"))
