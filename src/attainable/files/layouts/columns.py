"""Which column of a problem's sheet gives what, with a note where that is a guess or a column is passed over."""

import difflib
import re
from collections.abc import Collection
from typing import NamedTuple

from ...basics.display import listing
from ...basics.errors import InputError
from ...model import inputs
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import Row, Sheet
from ..sheets.headings import Fit, find_column, fit_of, mentions, name_column, qualifier, unit, words
from ..sheets.numerals import is_numeral

# Words in the heading of a column that describes the activities, or gives an objective, and constrains nothing.
_DESCRIBING = re.compile(
    r"(cost|benefit|profit|price|value|revenue|margin|gain|score|utility|return|roi|payoff|priority|rank|id|no|nr|code"
    r"|sku|ref|year|date|phone|note|comment|remark|description|owner|manager|contact|exact)s?"
)
_CONSTRAINING = re.compile(
    r"(cap|capacity|limit|bound|floor|ceiling|least|most|total|fixed|locked|allowed|required|constraint|rule|exactly"
    r"|multiple|increment|pack|lot|batch|coefficient|active|include|included|exclude|excluded|enabled)s?"
)
_RULE = re.compile(r"\b(at (least|most)|(multiple|step|pack|lot)s? of|exactly|only|up to|min|max)\W*\d|[<>≤≥]=?\s*\d")
_SWITCHES = {"yes", "no", "y", "n", "true", "false", "x", "on", "off", "active", "inactive", "closed", "cancelled"}
_SAMPLED_ROWS = 2000


class Columns(NamedTuple):
    name: int
    lower: int
    upper: int
    step: int | None = None
    weight: int | None = None
    group: int | None = None


def header_columns(row: Row) -> Columns | None:
    """Return the columns that the headings alone settle, if the row is a header."""
    if (lower := find_column(row, "lower")) is None or (upper := find_column(row, "upper")) is None:
        return None
    optional = [_exact(row, role) for role in ("step", "weight", "group")]
    name = name_column(row, [lower, upper, *optional])
    return None if name is None else Columns(name, lower, upper, *optional)


def choose_columns(sheet: Sheet, costs: Collection[int | None] = ()) -> Columns:
    """Add the columns whose cells bear out a looser heading, and say what is in doubt. ``costs`` are read elsewhere."""
    columns = header_columns(sheet.header)
    assert columns is not None, "that is how the header was found"
    cells = sheet.header.cells
    spare = [i for i in range(len(cells)) if i not in columns and i not in costs]
    steps = [i for i in spare if fit_of(cells[i], "step") and _holds_steps(sheet, i, columns)]
    if columns.step is None and len(steps) == 1:
        columns = columns._replace(step=steps[0])
    naming = [i for i in spare if _names_other_rows(sheet, i, columns.name)]
    groups = [i for i in naming if fit_of(cells[i], "group")]
    if columns.group is None and len(groups) == 1:
        columns = columns._replace(group=groups[0])
    passed = [i for i in spare if i not in columns and (_may_constrain(sheet, i) or i in naming)]
    if passed or _is_guess(sheet.header, columns):
        _tell(sheet.header, columns, passed)
    _check_units(sheet.header, columns)
    return columns


def _exact(header: Row, role: str) -> int | None:
    return find_column(header, role) if any(fit_of(cell, role) is Fit.EXACT for cell in header.cells) else None


def _holds_steps(sheet: Sheet, column: int, columns: Columns) -> bool:
    """A pack size may as well be a weight, with the bounds in packs. It is a step only if it divides them."""
    rows = [row for row in sheet.rows if row.cell(column)]
    if fit_of(sheet.header.cells[column], "step") is Fit.SYNONYM:
        return all(is_numeral(row.cell(column)) for row in rows)
    pairs = [(row.cell(column), row.cell(end) or "0") for row in rows for end in (columns.lower, columns.upper)]
    plain = bool(pairs) and all(cell.isdecimal() and len(cell) < 100 for pair in pairs for cell in pair)
    return plain and all(int(step) and int(end) % int(step) == 0 for step, end in pairs)


def _names_other_rows(sheet: Sheet, column: int, name: int) -> bool:
    pairs = {(row.cell(column), row.cell(name)) for row in sheet.rows if row.cell(column)}
    cells = {cell for cell, own in pairs if cell != own}
    if all(cell.isdecimal() for cell in cells) and not fit_of(sheet.header.cells[column], "group"):
        return False  # costs and counts equal some numbered activity by chance
    held = set(map(name_cells.folded, cells)) - {""}
    return any(name_cells.folded(row.cell(name)) in held for row in sheet.rows)


def _may_constrain(sheet: Sheet, column: int) -> bool:
    heading = sheet.header.cells[column]
    roles, parts = mentions(heading) - {"name"}, words(heading)
    if "group" in roles and (roles & {"lower", "upper"} or "total" in parts):
        raise InputError(
            f"line {sheet.header.line}: the column {inputs.shown(heading)} is not read; "
            "a group takes its bounds from a row that is named after it"
        )
    cells = [cell.casefold() for row in sheet.rows if (cell := row.cell(column))][:_SAMPLED_ROWS]
    if not cells:
        return False
    misspelt = difflib.get_close_matches("".join(parts)[:20], ["step", "weight", "group"], cutoff=0.75)
    if roles or misspelt or any(map(_CONSTRAINING.fullmatch, parts)) or any(_RULE.search(cell[:200]) for cell in cells):
        return True
    if any(map(_DESCRIBING.fullmatch, parts)) or "name" in mentions(heading) or fit_of(heading, "group"):
        return False
    if column == 0 and cells in ([str(first + i) for i in range(len(cells))] for first in (0, 1)):
        return False  # the rows' own numbers
    return 2 * sum(is_numeral(cell) or cell[0].isdigit() or cell in _SWITCHES for cell in cells) >= len(cells)


def _is_guess(header: Row, columns: Columns) -> bool:
    used = {role: header.cells[i] for role, i in columns._asdict().items() if i is not None and role != "name"}
    fits = [fit_of(heading, role) for role, heading in used.items()]
    differ = fits[:2] == [Fit.QUALIFIED] * 2 and qualifier(used["lower"]) != qualifier(used["upper"])
    return differ or any(fit and fit.is_guess for fit in fits)


def _tell(header: Row, columns: Columns, passed: list[int]) -> None:
    def shown(i: int) -> str:
        return inputs.shown(header.cells[i]) if header.cells[i] else f"column {i + 1}"

    used = listing([f"{shown(i)} as {role}" for role, i in columns._asdict().items() if i is not None], len(columns))
    left = f"; {listing(list(map(shown, passed)), 12)} {'is' if len(passed) == 1 else 'are'} left out" * bool(passed)
    notes.warning("line %d: reading %s%s. If that is wrong, rename the columns", header.line, used, left)


def _check_units(header: Row, columns: Columns) -> None:
    headings = [header.cells[i] for i in (columns.lower, columns.upper, columns.step) if i is not None]
    units = set(map(unit, headings)) - {""}
    if len(units) > 1 or any(re.search(r"%|percent|000|thousand|million|\bper\b", found) for found in units):
        shown = listing([inputs.shown(heading) for heading in headings if unit(heading)])
        notes.warning(
            "line %d: the numbers under %s are read as they stand, with no unit converted", header.line, shown
        )
