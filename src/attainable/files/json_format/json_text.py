"""JSON with integers of any size, which the standard module refuses past some thousands of digits."""

import json
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from ...basics.errors import InputError
from ...model import decimals, inputs
from ..sheets.numerals import Numerals, whole_number


def loads(text: str) -> Any:
    """Parse JSON. A whole number is an int, and one with more digits than a float holds is a Decimal."""
    numerals = Numerals(decimal=".")

    def decimal(written: str) -> Any:
        exact = numerals.literal(written.lower(), "each number")
        return exact if isinstance(exact, int) or Decimal(repr(float(exact))) != exact else float(exact)

    try:
        return json.loads(
            text,
            parse_int=whole_number,
            parse_float=decimal,
            parse_constant=_constant,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def number_text(value: Any) -> str:
    """Return a JSON number, which is exact but for a fraction such as 1/3."""
    return repr(float(value)) if isinstance(value, float) or "/" in (text := decimals.text(value)) else text


def dumps(document: dict[str, Any], number: Callable[[Any], str] = number_text) -> str:
    """Return JSON with a line for each key, and for each object of a list. An infinity becomes ``null``."""

    def inline(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(key)}: {inline(item)}" for key, item in value.items()) + "}"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(map(inline, value)) + "]"
        if isinstance(value, bool) or not isinstance(value, int | float | Decimal | Fraction):
            return json.dumps(value)
        return "null" if isinstance(value, float) and not math.isfinite(value) else number(value)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(inline, value)) + "\n  ]"
        return inline(value)

    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {spread(value)}" for key, value in document.items()) + "\n}"


def _constant(word: str) -> NoReturn:
    raise InputError(f"{word} is not a JSON number; write null for a missing bound")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        inputs.labels((key for key, _ in pairs), "an object")
    return result
