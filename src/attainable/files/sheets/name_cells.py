"""Names in the cells of a CSV file. A leading apostrophe marks text that would be taken for something else."""

import re
import unicodedata
from collections.abc import Iterable

from ...basics.errors import InputError
from ...model import inputs

REQUIRED_TOTAL = "Required total"

_WORDS = "(?:sub-?|grand ?)?totals?|summe|gesamt|gesamtsumme|insgesamt|totale|totaal|totalt|итого|合計|合计"
_TOTAL = re.compile(rf"\W*(?:{_WORDS}|sum|suma|somme|overall)\W*", re.IGNORECASE)
_TOTAL_WORD = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def is_total(cell: str) -> bool:
    return not cell.startswith("'") and bool(_TOTAL.fullmatch(cell))


def mentions_total(cell: str) -> bool:
    return not cell.startswith("'") and bool(_TOTAL_WORD.search(cell) or _TOTAL.fullmatch(cell))


def name_in(cell: str) -> str:
    """Return the name that a trimmed cell stands for."""
    if not cell.startswith("'"):
        return cell
    if cell.endswith("'") and len(cell) > 1 and _is_padded(cell[1:-1]):
        return cell[1:-1]
    rest = cell.lstrip("'")
    return cell[1:] if rest.startswith(_FORMULA_STARTS) or mentions_total(rest) else cell


def cell_for(name: str) -> str:
    """Return a cell that is no formula and, unless the name itself looks like a marked one, reads back as the name."""
    if _is_padded(name):
        return f"'{name}'"
    return f"'{name}" if name.startswith(_FORMULA_STARTS) or mentions_total(name) or name_in(name) != name else name


def lasting_cell(name: str) -> str:
    """Return ``cell_for(name)``, or refuse a name that would not read back."""
    cell = cell_for(name)
    if name_in(cell) != name or re.search("[\0\ud800-\udfff]", name):
        raise InputError(f"CSV cannot hold the name {inputs.shown(name)}; write JSON")
    return cell


def folded(name: str) -> str:
    """Return what the spellings of a name have in common."""
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", name).casefold())


def csv_line(cells: Iterable[str]) -> str:
    """Join cells, quoting any that a spreadsheet might split, whichever delimiter it expects."""
    return ",".join('"' + cell.replace('"', '""') + '"' if re.search('[",;\t\r\n]', cell) else cell for cell in cells)


def _is_padded(name: str) -> bool:
    return not name or name != name.strip()
