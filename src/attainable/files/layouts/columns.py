"""Which column of a problem's sheet gives what, with a note where that is a guess or a column is passed over."""

import difflib
import itertools
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, TypeAlias

from ...basics.display import listing
from ...basics.errors import InputError
from ...model import inputs
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import Row, Sheet
from ..sheets.headings import Fit, find_column, fit_of, headed, mentions, name_column, qualifier, unit, words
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
_BOUNDS = {"lower": ["lower", "minimum"], "upper": ["upper", "maximum"]}
_SAMPLED_ROWS = 2000


class Columns(NamedTuple):
    name: int
    lower: int | None
    upper: int | None
    step: int | None = None
    weight: int | None = None
    group: int | None = None


Headings: TypeAlias = Mapping[str, str | None]  # the user's own choice of a column, or of none, for some roles


def checked_headings(given: Headings | None) -> Headings:
    if not isinstance(given := {} if given is None else given, Mapping):
        raise InputError(f"columns must be a mapping such as {{'upper': 'Capacity'}}, not {inputs.shown(given)}")
    for role, heading in given.items():
        if role not in Columns._fields:
            raise InputError(f"columns has the key {inputs.shown(role)}; the keys are {listing(Columns._fields)}")
        if not isinstance(heading, str | int) and (heading is not None or role == "name"):
            raise InputError(f"columns needs a heading for {role!r}, not {inputs.shown(heading)}")
    return {role: None if heading is None else str(heading) for role, heading in given.items()}


def header_columns(row: Row, given: Headings, least_bounds: int = 0) -> Columns | None:
    """Return the columns that the headings alone settle, if the row is a header with so many columns of bounds."""
    chosen = {role: None if heading is None else headed(row, heading) for role, heading in given.items()}
    if any(chosen[role] is None for role, heading in given.items() if heading is not None):
        return None
    rest = row._replace(cells=["" if i in chosen.values() else cell for i, cell in enumerate(row.cells)])
    bounds = [chosen[role] if role in chosen else find_column(rest, role) for role in ("lower", "upper")]
    if (found := 2 - bounds.count(None)) < least_bounds:
        return None
    others = [chosen[role] if role in chosen else _exact(rest, role) for role in ("step", "weight", "group")]
    if found < 2 and not any(given.values()) and (not _is_plain(rest, bounds, others)):
        return None
    if found == 2 and not chosen and _is_title(row, bounds):
        return None
    name = chosen["name"] if "name" in chosen else name_column(rest, [*bounds, *others])
    name = _later_names(rest, [*bounds, *others]) if name is None else name
    return None if name is None else Columns(name, *bounds, *others)


def _later_names(row: Row, taken: list[int | None]) -> int | None:
    """Where the numbers come first, return the one other column whose heading tells of no other use."""
    free = [(i, words(cell)) for i, cell in enumerate(row.cells) if i not in taken and cell[:1].isalpha()]
    found = [i for i, parts in free if not any(map(_DESCRIBING.fullmatch, parts))]
    return found[0] if len(found) == 1 else None


def _is_title(row: Row, bounds: list[Any]) -> bool:
    """Tell whether a row is like 'From, 2030, To, 2031'."""
    loose = {fit_of(row.cell(i), role) for i, role in zip(bounds, _BOUNDS, strict=True)} & {Fit.SYNONYM, Fit.DOUBTFUL}
    return bool(loose) and all(row.cell(i + 1)[:1].isdigit() and i + 1 not in bounds for i in bounds)


def _is_plain(row: Row, bounds: list[int | None], others: list[int | None]) -> bool:
    """Without both bounds, a header must not be a title or a row of numbers that happens to hold a heading."""
    marks = [i for i in (*bounds, *others[:2]) if i is not None]
    return bool(marks) and not any(map(is_numeral, row.cells[marks[0] :][:2])) and len(words(row.cells[marks[0]])) < 5


def choose_columns(sheet: Sheet, given: Headings, costs: Collection[int | None] = ()) -> Columns:
    """Add the columns whose cells bear out a looser heading, and say what is in doubt. ``costs`` are read elsewhere."""
    columns = header_columns(sheet.header, given)
    assert columns is not None, "that is how the header was found"
    cells = sheet.header.cells
    spare = [i for i in range(len(cells)) if i not in columns and i not in costs]
    _check_spelling(
        sheet.header, spare, [role for role in _BOUNDS if getattr(columns, role) is None and role not in given]
    )
    steps = [i for i in spare if fit_of(cells[i], "step") and _holds_steps(sheet, i, columns)]
    if columns.step is None and "step" not in given and len(steps) == 1:
        columns = columns._replace(step=steps[0])
    naming = [i for i in spare if _names_other_rows(sheet, i, columns.name)]
    groups = [i for i in naming if fit_of(cells[i], "group")]
    if columns.group is None and "group" not in given and len(groups) == 1:
        columns = columns._replace(group=groups[0])
    passed = [i for i in spare if i not in columns and (_may_constrain(sheet, i) or i in naming)]
    passed = [i for i in passed if not any(given[role] is None and fit_of(cells[i], role) for role in given)]
    if passed or _is_guess(sheet.header, columns, given):
        _tell(sheet.header, columns, passed)
    _check_units(sheet.header, columns)
    return columns


def _exact(header: Row, role: str) -> int | None:
    return find_column(header, role) if any(fit_of(cell, role) is Fit.EXACT for cell in header.cells) else None


def _check_spelling(header: Row, spare: list[int], absent: list[str]) -> None:
    for role, i in itertools.product(absent, spare):
        if difflib.get_close_matches("".join(words(header.cells[i]))[:20], _BOUNDS[role], cutoff=0.81):
            raise InputError(f"{header.place}: the heading {inputs.shown(header.cells[i])} may be a misspelt {role!r}")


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
            f"{sheet.header.place}: the column {inputs.shown(heading)} is not read; "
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


def _is_guess(header: Row, columns: Columns, given: Headings) -> bool:
    lower, upper = header.cell(columns.lower), header.cell(columns.upper)
    guessed = {role: header.cell(i) for role, i in columns._asdict().items() if role != "name" and role not in given}
    fits = [fit_of(heading, role) for role, heading in guessed.items()]
    differ = fits[:2] == [Fit.QUALIFIED] * 2 and qualifier(lower) != qualifier(upper)
    storey = "lower" in guessed and words(lower) == ["floor"] and not {"cap", "ceiling"}.intersection(words(upper))
    late = "name" not in given and not fit_of(header.cell(columns.name), "name") and 0 in columns[1:]
    return differ or storey or late or any(fit and fit.is_guess for fit in fits)


def _tell(header: Row, columns: Columns, passed: list[int]) -> None:
    def shown(i: int) -> str:
        return (
            inputs.shown(header.cells[i])
            if header.cells[i]
            else f"{'row' if header.kind == 'column' else 'column'} {i + 1}"
        )

    used = listing([f"{shown(i)} as {role}" for role, i in columns._asdict().items() if i is not None], len(columns))
    left = f"; {listing(list(map(shown, passed)), 12)} {'is' if len(passed) == 1 else 'are'} left out" * bool(passed)
    notes.warning("%s: reading %s%s. If that is wrong, choose with --columns or columns=", header.place, used, left)


def _check_units(header: Row, columns: Columns) -> None:
    headings = [header.cells[i] for i in (columns.lower, columns.upper, columns.step) if i is not None]
    units = set(map(unit, headings)) - {""}
    if len(units) > 1 or any(re.search(r"%|percent|000|thousand|million|\bper\b", found) for found in units):
        shown = listing([inputs.shown(heading) for heading in headings if unit(heading)])
        notes.warning("%s: the numbers under %s are read as they stand, with no unit converted", header.place, shown)
