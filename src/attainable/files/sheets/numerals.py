"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from ...basics import limits
from ...basics.display import digits
from ...basics.errors import InputError, LimitError
from ...basics.integers import is_missing
from ...model import decimals, inputs
from ..decoding import notes

Exact: TypeAlias = int | Decimal

_SHORT = 600  # Python converts this many digits whatever its own limit is set to
_FLOAT_DIGITS = 15
_NOISY_PLACES = 9  # people write no more places than this
_UNBOUNDED = {"inf", "infinity", "∞", "unbounded", "unlimited", "no limit"}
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
        self._known: dict[tuple[str, type], Exact] = {}

    def exact(self, cell: str, what: str) -> Exact:
        """Return the number in a cell, without the noise that float arithmetic left in its last places."""
        if cell.isdecimal():
            return whole_number(cell)
        if (value := self._known.get(key := (cell, type(cell)))) is None:
            value = self._known[key] = self.literal(cell, what)
        if isinstance(value, Decimal) and _places(value) > _NOISY_PLACES and len(value.as_tuple().digits) <= 17:
            near = decimals.short(float(value))
            return value if near is None else int(near) if near.is_integer() else Decimal(repr(near))
        return value

    def literal(self, cell: str, what: str) -> Exact:
        match = self._match(cell, what, integral=not self._fractional)
        value = _value(match)
        written = match["whole"] + (match["fraction"] or "")
        if match["e"] == "E" and len(written.strip("0")) > 2 and abs(value) >= 10 ** len(written):
            raise InputError(f"{what} is {inputs.shown(cell)}, which a spreadsheet may have rounded; write every digit")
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
    finest = max((found for found in numbers if isinstance(found, Decimal)), key=_places)
    step = f"{Decimal(1).scaleb(-min(_places(finest), _NOISY_PLACES)):f}"
    return InputError(f"{what} is {finest}, which needs a step: give one with --step {step} or step={step}")


def as_float(value: Any) -> Any:
    """Return a Decimal as the float that stands for it, if there is one, and anything else as it is."""
    if type(value) is Decimal and Decimal(repr(near := float(value))) == value and decimals.short(near) == near:
        return near
    return value


def typed_steps(steps: list[Any], given: Any, ends: Iterable[Any]) -> list[Any]:
    """Values take the type of the step: that of the ``given`` one, or else float where it holds every digit."""
    if isinstance(given, Decimal | Fraction) or set(map(type, steps)) == {int}:
        return steps
    steps = [Decimal(repr(step)) if isinstance(step, float) else step for step in steps]
    places = max(_places(step) for step in set(steps) if isinstance(step, Decimal))
    largest = max(abs(decimals.fraction(end)) for end in {*ends, *steps} if end is not None and not is_missing(end))
    return steps if largest * 10**places >= 10**_FLOAT_DIGITS else list(map(as_float, steps))


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)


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
