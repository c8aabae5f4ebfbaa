"""Results on standard output: as a table, as JSON or as CSV."""

import itertools
import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from ..basics.display import digits, one_line
from ..files.json_format.json_text import dumps, number_text
from ..files.sheets.name_cells import cell_for, csv_line
from ..model import decimals
from ..model.hints import Point
from ..model.results import Bounds, Solution
from ..reporting.summary import json_count
from ..structure import progress

_BATCH_VALUES = 20_000


def result(found: Any, options: Namespace) -> None:
    print(dumps(found.to_dict()) if options.json else found)


def count(found: int, options: Namespace) -> None:
    print(dumps({"count": json_count(found)}) if options.json else digits(found))


def bounds(found: Bounds, options: Namespace) -> None:
    header = ["name", "lower", "upper", "exact"]
    rows = zip(found.names, found.lower.tolist(), found.upper.tolist(), found.exact.tolist(), strict=True)
    if options.json:
        print(dumps({"variables": [dict(zip(header, row, strict=True)) for row in rows], "method": found.method}))
    elif getattr(options, "csv", False):
        print(csv_line(header))
        for name, lower, upper, exact in rows:
            print(csv_line([_cell(name), decimals.text(lower), decimals.text(upper), json.dumps(exact)]))
    else:
        print(found)


def solution(found: Solution, options: Namespace) -> None:
    if options.json:
        summary = {key: getattr(found, key) for key in ("status", "value", "bound", "method")}
        print(dumps(summary | {"names": found.names, "x": found.x}))
    elif options.csv:
        print("name,value")
        for name, value in zip(found.names, found.x, strict=True):
            print(csv_line([_cell(name), decimals.text(value)]))
        print(str(found).splitlines()[-1], file=sys.stderr)
    else:
        print(found)


def points(names: Sequence[str], found: Iterator[Point], options: Namespace) -> None:
    """Print points as they come, so that there is no end to how many there may be."""
    # Points that scroll by are their own sign of progress, and a line between them would garble them.
    (listing if sys.stdout.isatty() else progress.shown(listing))(names, found, options)


def listing(names: Sequence[str], found: Iterator[Point], options: Namespace) -> None:
    if not options.json:
        print(csv_line(map(_cell, names)))
        for lines in _batches(found, len(names), False):
            print("\n".join(lines))
        return
    print(f'{{\n  "names": {json.dumps(list(names))},\n  "points": [', end="")
    for batch, lines in enumerate(_batches(found, len(names), True)):
        print("," * bool(batch) + "\n    [" + "],\n    [".join(lines) + "]", end="")
    print("\n  ]\n}")


def _batches(found: Iterator[Point], width: int, as_json: bool) -> Iterator[list[str]]:
    separator = ", " if as_json else ","
    template = separator.join(["%s"] * width)
    listed = 0
    progress.status(lambda: f"{listed:,} points listed")
    while batch := list(itertools.islice(found, _BATCH_VALUES // max(1, width) + 1)):
        try:
            lines = [template % point for point in batch]
        except ValueError:  # more digits than Python prints
            lines = [separator.join(map(decimals.text, point)) for point in batch]
        if as_json and Fraction in map(type, batch[0]):
            lines = [separator.join(map(number_text, point)) for point in batch]
        yield lines
        listed += len(batch)
        progress.tick(time.monotonic())


def _cell(name: str) -> str:
    return cell_for(one_line(name) if sys.stdout.isatty() else name)
