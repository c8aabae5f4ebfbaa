"""From the bytes of a file to its text."""

import codecs
import logging
import re

from ..basics.errors import InputError

# What a reader assumed or left out. Without any set-up, logging prints it on standard error.
notes = logging.getLogger("attainable.files")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages look like when read as Windows-1252: runs of accents, or symbols and capitals inside a word.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|\b[À-ÿ]{3}\b|[a-z][À-ÞŽŠŸŒ]|[£¥³¹†‡ƒ][^\W\d]|[^\W\d][\u201a\u02c6\u02dc\xb8ƒ„†‡‰¡-¥§¨¯±¶¹¼-¿]"
)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Follow a byte-order mark; else take UTF-16 or UTF-8 if the data is that, and Windows-1252 if it looks right."""
    known = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), _unmarked_utf16(data))
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if known:
            raise InputError(f"line {line}: the text is not valid {known}") from None
        text = _western(data, line)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{encoding!r} is not the name of a text encoding") from None
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 8 <= len(data[:400]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _western(data: bytes, line: int) -> str:
    text = data.decode("cp1252", "replace")
    if "\ufffd" in text or _NOT_WESTERN.search(text) or re.search(rb"[\xc2\xc3][\x80-\xbf]", data):
        raise InputError(
            f"line {line}: the text is not UTF-8, and its code page is unclear; "
            "save it as UTF-8, or give its encoding (such as --encoding cp1250)"
        )
    notes.warning("line %d is not UTF-8, so the file is read as Windows-1252", line)
    return text
