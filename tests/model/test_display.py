"""Numbers and tables as text."""

from decimal import Decimal

import pytest

import attainable as at
from attainable.basics.display import digits, printable


@pytest.mark.parametrize("value", [7**9000, -(3**20001), 10**9000, -5], ids=["power", "negative", "zeros", "short"])
def test_a_long_integer_prints_every_digit(value):
    assert digits(value) == str(printable(value)) == f"{printable(value)}" == format(Decimal(value), "f")


def test_wide_and_combining_characters_keep_the_columns():
    lines = str(at.bounds(at.Problem(1, names=["研究", "cafe\u0301", "shop"]))).splitlines()[1:4]
    assert [line[len(name) :] for line, name in zip(lines, ["研究", "cafe\u0301", "shop"], strict=True)] == [
        "       0..1    yes"
    ] * 3


def test_a_long_table_is_abridged():
    shown = str(at.bounds(at.Problem(1, [0] * 1000)))
    assert "... 970 more" in shown
    assert "x999" in shown
