"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import TypeAlias

from ...basics import limits
from ...basics.display import digits
from ...basics.errors import InputError, LimitError
from ...model import inputs
from ..decoding import notes

Exact: TypeAlias = int | Decimal

_SHORT = 600  # Python converts this many digits whatever its own limit is set to
_UNBOUNDED = {"inf", "infinity", "∞", "unbounded", "unlimited", "no limit"}
_NOISY = re.compile(r"(0{6}|9{6})\d{1,3}$")  # the figures of a float that arithmetic left beside a short decimal
_OTHER_MARK = {".": ",", ",": "."}
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"} | dict.fromkeys("$€£¥₹"))


def _pattern(decimal: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{_OTHER_MARK[decimal]} '_])(?:(?:\d{{3}}(?P=mark))*|(?:\d\d,)+)\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+]?) ?(?=[{decimal}]?\d)(?P<whole>\d*|{grouped})(?:[{decimal}](?P<fraction>\d*))?"
        r"(?:(?P<e>[eE])(?P<exponent>[-+]?\d{1,3}))?"
    )


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}


def whole_number(text: str) -> int:
    """Return ``int(text)`` for digits with an optional minus, also past the length at which ``int`` refuses."""
    if len(text) <= _SHORT:
        return int(text)
    if text[0] == "-":
        return -whole_number(text[1:])
    _check_digits(len(text))
    half = len(text) // 2
    return int(whole_number(text[:-half]) * 10**half + whole_number(text[-half:]))


def readable_digits(value: int) -> str:
    """Return the digits to write, or refuse a number that could not be read back."""
    _check_digits(len(text := digits(value)) - (value < 0))
    return text


def _check_digits(count: int) -> None:
    if count > limits.FILE_DIGITS:
        raise LimitError(f"a number is past the limit of {limits.FILE_DIGITS:,} digits in a file; use larger units")


class NumberCell(str):
    """A cell that a workbook stores as a number, so that its point is a decimal point."""


class Numerals:
    """The numbers of one file. Whether ``1.500`` is one and a half is settled by its other ``cells``.

    ``fractional`` says that decimals are expected, as they are of costs and where a step is given.
    """

    def __init__(
        self, cells: Iterable[str] = (), delimiter: str = ",", decimal: str | None = None, fractional: bool = False
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {inputs.shown(decimal)}")
        self._cells, self._delimiter, self._given = cells, delimiter, decimal
        self._fractional, self._noted = fractional, False

    def exact(self, cell: str, what: str) -> Exact:
        if cell.isdecimal():
            return whole_number(cell)
        match = self._match(cell, what, integral=not self._fractional)
        value = _value(match)
        written = match["whole"] + (match["fraction"] or "")
        if match["e"] == "E" and len(written.strip("0")) > 2 and abs(value) >= 10 ** len(written):
            raise InputError(f"{what} is {inputs.shown(cell)}, which a spreadsheet may have rounded; write every digit")
        if (
            isinstance(value, Decimal)
            and 15 < len(written.lstrip("0")) <= 17
            and _NOISY.search(match["fraction"] or "")
        ):
            return self.exact(NumberCell(f"{value:.15g}"), what)
        return value

    def bound(self, cell: str, what: str, infinity: float) -> Exact | float | None:
        """Return the number in a cell, ``infinity`` if the cell says so in words, or ``None`` if it is empty."""
        if not cell or cell.isdecimal():
            return whole_number(cell) if cell else None
        if is_dash(cell):
            if infinity > 0:
                raise InputError(f"{what} is a dash, which may mean 0 or no bound; write 0, or leave the cell empty")
            return None
        if not (endless := _infinity(_cleaned(cell), infinity)):
            return self.exact(cell, what)
        if endless != infinity:
            meant = "-inf or unbounded" if infinity < 0 else "inf"
            raise InputError(f"{what} cannot be {inputs.shown(cell)}; write {meant} for no bound")
        return infinity

    def amount(self, cell: str, what: str) -> int | float:
        """Return the cost in a cell: an integer if it is whole, else a float."""
        if cell.isdecimal():
            return whole_number(cell)
        value = _infinity(_cleaned(cell), math.inf) or _value(self._match(cell, what, integral=False))
        return value if isinstance(value, int) else float(value)

    @cached_property
    def _texts(self) -> set[str]:
        return {"0" if cell.isdecimal() or type(cell) is NumberCell else _cleaned(cell) for cell in self._cells if cell}

    @cached_property
    def _decimal(self) -> str | None:
        """The decimal mark, if it was given or the cells that can be read in only one way agree on it."""
        marks = {mark for found in map(_readings, self._texts) if len(found) == 1 for mark in found}
        return self._given or (marks.pop() if len(marks) == 1 else None)

    @cached_property
    def _all_end_in_zeros(self) -> bool:
        return all(text.endswith(".000") for text in self._texts if _readings(text))

    def _match(self, cell: str, what: str, integral: bool) -> re.Match[str]:
        text = _cleaned(cell)
        found = _readings(text)
        if not found:
            raise InputError(f"{what} must be a number, not {inputs.shown(cell)}")
        if len(found) == 1 or type(cell) is NumberCell or not ("." in text or "," in text):
            return next(iter(found.values()))
        if self._decimal:
            return found[self._decimal]
        customary = "," if self._delimiter == ";" else "."
        if customary in text:
            if not integral or (self._delimiter == "," and self._all_end_in_zeros):
                return found[customary]
        elif self._delimiter == ",":
            return found[customary]
        elif integral and "0" in self._texts:  # a format with three decimals would leave no plain integer
            if not self._noted:
                notes.warning("%r is read as %s", cell, _value(found[customary]))
            self._noted = True
            return found[customary]
        raise InputError(
            f"{what} is {cell!r}, which may mean {float(_value(found['.'])):g} or {float(_value(found[','])):g}; "
            "write it without a separator, or give the decimal mark (--decimal . or --decimal ,)"
        )


def needs_step(what: str, *numbers: object) -> InputError:
    """Return the error for decimals in a variable that has no step."""
    finest = min(
        (found for found in numbers if isinstance(found, Decimal)), key=lambda found: found.as_tuple().exponent
    )
    step = f"{Decimal(1).scaleb(int(finest.as_tuple().exponent)):f}"
    return InputError(f"{what} is {finest}, which needs a step: give one with --step {step} or step={step}")


def is_numeral(cell: str) -> bool:
    return bool(_readings(_cleaned(cell)))


def is_dash(cell: str) -> bool:
    """Tell whether a cell is a dash without a currency sign, which may stand for 0 or for nothing at all."""
    return cell in ("-", "--", "\u2013", "\u2014", "\u2212")


def _cleaned(cell: str) -> str:
    """Drop currency signs and a spreadsheet's marks for text, and turn an accountant's brackets into a minus."""
    text = unicodedata.normalize("NFKC", cell) if re.search("[\xa0\u2009\u202f\uff0b-\uff19]", cell) else cell
    text = text.translate(_SIGNS).strip().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.strip() in ("-", "-??", "\u2014") and not is_dash(cell):
        return "0"  # an accountant's zero
    return f"-{text[1:-1].strip()}" if text.startswith("(") and text.endswith(")") else text


def _infinity(text: str, unsigned: float) -> float | None:
    """Return the infinity in a cell. Words such as "unbounded" have no sign of their own."""
    if text.lower().lstrip("+-") not in _UNBOUNDED:
        return None
    return -math.inf if text[0] == "-" else unsigned if text[0] in "uUnN" else math.inf


def _readings(text: str) -> dict[str, re.Match[str]]:
    return {decimal: match for decimal, pattern in _PATTERNS.items() if (match := pattern.fullmatch(text))}


def _value(match: re.Match[str]) -> Exact:
    fraction = match["fraction"] or ""
    figures = re.sub(r"\D", "", match["whole"]) + fraction
    shift = int(match["exponent"] or 0) - len(fraction)
    value, rest = divmod(whole_number(figures) * 10 ** max(0, shift), 10 ** max(0, -shift))
    if rest:
        return Decimal(f"{match['sign']}{figures}e{shift}")
    return int(-value if match["sign"] == "-" else value)
