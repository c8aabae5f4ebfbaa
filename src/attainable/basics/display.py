"""Numbers and tables as text and HTML."""

import decimal
import functools
import html
import math
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from .integers import End, is_missing

SHOWN_ROWS = 30
_FULL_DIGITS = 36


def digits(value: int) -> str:
    """Return every digit, also past the length at which ``str`` refuses."""
    return str(value) if value.bit_length() < 2000 else format(_decimal(value), "f")


def _decimal(value: int) -> Decimal:
    """Convert by halves, since ``Decimal(value)`` takes quadratic time."""
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    power = functools.cache(lambda bits: exact.power(2, bits))

    def convert(part: int, bits: int) -> Decimal:
        if bits <= 2000:
            return Decimal(part)
        half = bits // 2
        high = part >> half
        return exact.fma(convert(high, bits - half), power(half), convert(part - (high << half), half))

    return convert(value, value.bit_length())


class _LongInteger(int):
    """An integer that prints although it has more digits than Python prints by default."""

    def __repr__(self) -> str:
        return digits(int(self))

    def __format__(self, spec: str) -> str:
        return format(_decimal(int(self)), spec.removesuffix("d"))


def printable(value: int) -> int:
    return value if value.bit_length() < 14_000 else _LongInteger(value)


def number(value: Any, separator: str = "") -> str:
    """Return a number for people to read; a very long integer is shortened to six digits and an exponent."""
    if not isinstance(value, int):
        return str(value)
    if abs(value) < 10**_FULL_DIGITS:
        return format(value, separator)
    exponent, fraction = divmod(math.log10(abs(value)), 1)
    mantissa, carry = f"{10**fraction:.5e}".split("e")
    return f"{'-' * (value < 0)}{mantissa}e+{int(exponent) + int(carry)}"


def span(lower: End, upper: End) -> str:
    return f"{number(lower)}..{number(upper)}"


def requirement(lower: End, upper: End) -> str:
    """Return a constraint's bounds in words."""
    if lower == upper:
        return f"= {number(lower)}"
    if is_missing(lower):
        return f"<= {number(upper)}"
    return f">= {number(lower)}" if is_missing(upper) else f"in {span(lower, upper)}"


def listing(names: Sequence[str], most: int = 8) -> str:
    """Return names as 'a, b and c', counting those past ``most``."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def one_line(text: str) -> str:
    """Escape control characters, so that a name can neither break a table nor steer a terminal."""
    return "".join(repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)


def _width(text: str) -> int:
    """Return the columns that text takes in a terminal."""
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


class Table:
    """A table that shows only its first and last rows when it is long. ``row`` is asked for those alone."""

    def __init__(self, header: Sequence[str], length: int, row: Callable[[int], Sequence[str]]) -> None:
        hidden = length - SHOWN_ROWS
        half = SHOWN_ROWS // 2
        shown = range(length) if hidden <= 1 else [*range(half), *range(length - half, length)]
        self._lines = [list(header), *([one_line(cell) for cell in row(i)] for i in shown)]
        if hidden > 1:
            self._lines.insert(half + 1, [f"... {hidden:,} more", *[""] * (len(header) - 1)])

    def text(self) -> str:
        widths = [max(map(_width, column)) for column in zip(*self._lines, strict=True)]
        return "\n".join(
            "  ".join([name + " " * (widths[0] - _width(name)), *map(str.rjust, rest, widths[1:])]).rstrip()
            for name, *rest in self._lines
        )

    def html(self) -> str:
        def cells(tag: str, line: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in line) + "</tr>"

        body = "".join(cells("td", line) for line in self._lines[1:])
        # The classes keep a notebook from reading dollar signs in names as mathematics.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<thead>{cells('th', self._lines[0])}</thead><tbody>{body}</tbody></table>"
        )


class Displayed:
    """A result that shows the same tables and sentences in a terminal and in a notebook."""

    def _sections(self) -> Sequence[Table | str]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(part.text() if isinstance(part, Table) else part for part in self._sections())

    def _repr_html_(self) -> str:
        return "".join(
            part.html() if isinstance(part, Table) else f"<p>{html.escape(part)}</p>" for part in self._sections()
        )
