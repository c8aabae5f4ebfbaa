"""A problem from a two-way table whose margins are given and some of whose cells are hidden."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...basics.errors import InputError
from ...model import decimals, inputs
from ...model.group import Group
from ...model.problem import Problem
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import Row, Sheet, at_row
from ..sheets.headings import Fit, fit_of, words
from ..sheets.numerals import Numerals, as_float, is_dash, is_numeral, needs_step, typed_steps
from .entries import without_remarks

_MARGIN = re.compile(r"all( \w+)?|(row|col|column) (sum|total)s?|margins?|σ")  # noqa: RUF001
_HIDDEN = re.compile(
    r"[(\[]?([a-z]|xx+|[*?.…#†:\u00d7]+|n[./]?[ap]\.?|nan|null|none|suppressed|hidden|withheld|confidential)[)\]]?|",
    re.IGNORECASE,
)
_LIMITED = re.compile(
    r"(?P<sign>[<>]=?|[≤≥])\s*(?P<end>.+)|(?P<least>\d[^-]*?)\s*(?:-|\u2013|\.\.|to)\s*(?P<most>\d.*)"
)

_BOUNDS = ("min", "max", "minimum", "maximum", "bound", "limit", "step", "weight")
_GRADES = ("low", "high", "lower", "upper", "lowest", "highest")
_MIDDLES = ("medium", "middle", "mid", "moderate")

_Ends = tuple[Any, Any]


def is_header(row: Row) -> bool:
    """Tell whether the row names two or more columns and then, or first, their total. No column may be a bound."""
    headings = list(filter(None, row.cells[1:]))
    if len(headings) < 3 or not any(map(_is_margin, [*headings[:2], *headings[-3:]])):
        return False
    # 'Low', 'Lower secondary' and the like are categories too, unless they are a pair with nothing between them.
    roles = {role for role in ("lower", "upper", "step", "weight") for cell in headings if _names_role(cell, role)}
    found = {word for cell in headings for word in words(cell)}
    return not roles or (found.isdisjoint(_BOUNDS) and not found.isdisjoint(_MIDDLES if len(roles) > 1 else _GRADES))


def _names_role(heading: str, role: str) -> bool:
    return fit_of(heading, role) not in (None, Fit.DOUBTFUL)


def read_table(sheet: Sheet, total: Any, step: Any, decimal: str | None) -> Problem:
    """Return the problem whose variables are all the cells. A published one is fixed."""
    header, rows = sheet.header, without_remarks(sheet.rows, footnotes=True)
    used = [i for i in range(len(header.cells)) if header.cells[i] or any(row.cell(i) for row in rows)]
    if not rows or not (used := used[1:] if _is_index(header, rows, used[0]) else used):
        raise InputError(f"{header.place}: there is no row below the header")
    name, *columns = used
    while columns and _is_remark(header, rows, columns[-1]) and any(_is_margin(header.cells[i]) for i in columns[1:-1]):
        notes.warning("%s: the column %s is left out", header.place, inputs.shown(header.cells[columns.pop()]))
    if not columns or not any(_is_margin(header.cells[i]) for i in (columns[0], columns[-1])):
        raise InputError(f"{header.place}: the totals of a two-way table must be its first or its last column")
    margin_column, columns = _split(columns, [header.cells[i] for i in columns], [header] * len(columns))
    margin_row, rows = _split(rows, [row.cell(name) for row in rows], rows)
    if margin_row is None:
        notes.warning("%s: reading a two-way table, though no row 'Total' gives the sums of its columns", header.place)
    cells = _Cells(sheet.numerals({*columns, margin_column}, decimal, step is not None), header, step or 1)
    ends = [cells.ends(row, i) for row in rows for i in columns]
    if not any(least is None or least != most for least, most in ends):
        notes.warning("%s: reading a two-way table, though no cell of it is hidden", header.place)
    across = {name_cells.name_in(row.cell(name)): cells.ends(row, margin_column) for row in rows}
    down = {name_cells.name_in(header.cells[i]): cells.ends(margin_row, i) for i in columns}
    total = cells.ends(margin_row, margin_column) if total is None else total
    cells.tell()
    lower, upper = [as_float(least or 0) for least, _ in ends], [as_float(most) for _, most in ends]
    published = [end for pair in (*ends, *across.values(), *down.values(), total) for end in pair]
    if step is None and Decimal in map(type, published):
        raise needs_step("a cell", *published)
    return Problem.table(
        {name: tuple(map(as_float, pair)) for name, pair in across.items()},
        {name: tuple(map(as_float, pair)) for name, pair in down.items()},
        lower,
        upper,
        step=typed_steps([step or 1], step, published)[0],
        groups=[] if _is_implied(total, across, down) else [Group(range(len(ends)), total=total, name="total")],
    )


def _is_margin(label: str) -> bool:
    return name_cells.mentions_total(label) or bool(_MARGIN.fullmatch(" ".join(words(label))))


def _is_remark(header: Row, rows: Sequence[Row], column: int) -> bool:
    return not _is_margin(header.cells[column]) and not any(is_numeral(row.cell(column)) for row in rows)


def _is_index(header: Row, rows: Sequence[Row], column: int) -> bool:
    """Tell whether a column only numbers the rows, as pandas writes it before their names."""
    numbered = [row.cell(column) for row in rows] == list(map(str, range(len(rows))))
    return numbered and not header.cell(column) and _is_margin(rows[-1].cell(column + 1))


def _split(items: list[Any], labels: list[str], places: Sequence[Row]) -> tuple[Any, list[Any]]:
    """Return the last or the first item if it is the margin, and the others."""
    margin = next((i for i in (len(items) - 1, 0) if _is_margin(labels[i])), None)
    seen = set()
    for i, label in enumerate(labels):
        with at_row(places[i]):
            if not label:
                raise InputError("a row or a column of the table has no name")
            if label in seen:
                raise InputError(f"the table has the name {inputs.shown(label)} twice")
            if i != margin and name_cells.mentions_total(label):
                raise InputError(
                    f"{inputs.shown(label)} looks like a subtotal, which a two-way table cannot have; "
                    f"delete it, or write '{label} if it is a category"
                )
        seen.add(label)
    return None if margin is None else items[margin], [item for i, item in enumerate(items) if i != margin]


def _is_implied(total: _Ends, *margins: dict[str, _Ends]) -> bool:
    sums = [
        sum(least or 0 for least, _ in margin.values())
        for margin in margins
        if all(least is not None and least == most for least, most in margin.values())
    ]
    return total == (None, None) or any(total == (found, found) for found in sums)


class _Cells:
    """The least and the greatest value that each cell may stand for."""

    def __init__(self, numerals: Numerals, header: Row, step: Any) -> None:
        self._numerals, self._header, self._step = numerals, header, decimals.fraction(step)
        self._dash: Row | None = None
        self._negative: Row | None = None

    def ends(self, row: Row | None, column: int) -> _Ends:
        if row is None or _HIDDEN.fullmatch(cell := row.cell(column)):
            return None, None
        if is_dash(cell) and not is_numeral(cell):
            self._dash = self._dash or row
            return None, None
        with at_row(row):
            what = f"the cell under {inputs.shown(self._header.cells[column])}, unless it is empty or marked x,"
            if not (limited := _LIMITED.fullmatch(cell)) or is_numeral(cell):
                if (value := self._numerals.exact(cell, what)) < 0:
                    self._negative = self._negative or row
                return value, value
            if not (sign := limited["sign"]):
                least, most = (self._numerals.exact(limited[end], what) for end in ("least", "most"))
                if least > most:
                    raise inputs.crossed("a cell", least, most)
                return least, most
            end = Fraction(self._numerals.exact(limited["end"], what))
        if sign[0] in "<≤":
            return None, self._multiple(math.ceil(end / self._step) - 1 if sign == "<" else end // self._step)
        return self._multiple(end // self._step + 1 if sign == ">" else math.ceil(end / self._step)), None

    def _multiple(self, steps: int) -> Any:
        top, bottom = (steps * self._step).as_integer_ratio()
        return top if bottom == 1 else decimals.as_kind(top, bottom, Decimal)

    def tell(self) -> None:
        if self._dash:
            notes.warning("%s: a dash is read as a hidden cell; write 0 if it stands for none", self._dash.place)
        if self._negative:
            notes.warning("%s has a negative number, but hidden cells are read as 0 or more", self._negative.place)
