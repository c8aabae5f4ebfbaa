"""Results on standard output: as a table, as JSON or as CSV."""

import contextlib
import itertools
import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..basics.display import digits, one_line
from ..basics.errors import LimitError
from ..enumeration import Estimate
from ..files.json_format.json_text import dumps, number_text
from ..files.sheets.name_cells import cell_for, csv_line
from ..model import decimals
from ..model.hints import Point
from ..model.results import Bounds, Solution
from ..reporting.summary import json_count
from ..structure import progress

_BATCH_VALUES = 20_000
_BATCH_SECONDS = 0.1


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


def estimate(found: Estimate, options: Namespace) -> None:
    """``count`` stays an exact count or nothing, so that no program takes an estimate for one."""
    if options.json:
        figures = {key: json_count(getattr(found, key)) for key in ("points", "low", "high")}
        exact = figures["points"] if found.exact else None
        print(dumps({"count": exact, "estimate": figures | {"exact": found.exact}}))
    else:
        print(digits(found.points) if found.exact else found)


def solution(found: Solution, options: Namespace) -> None:
    if options.json:
        print(dumps(_summary(found) | {"names": found.names, "x": found.x}))
    elif options.csv:
        values(dict(zip(found.names, found.x, strict=True)), options)
        print(str(found).splitlines()[-1], file=sys.stderr)
    else:
        print(found)


def ranking(found: Iterator[Solution], options: Namespace) -> None:
    """Print the best points, and those that were found if a limit ends the search."""
    ranked = [next(found)]
    try:
        ranked.extend(found)  # which keeps what came before an error
    finally:
        names = ranked[0].names
        if options.json:
            print(dumps({"names": names, "solutions": [_summary(plan) | {"x": plan.x} for plan in ranked]}))
        else:
            print(csv_line(["objective", "status", *map(_cell, names)]))
            for plan in ranked:
                print(csv_line([decimals.text(plan.value), plan.status, *map(decimals.text, plan.x)]))


def values(found: Mapping[str, Any], options: Namespace) -> None:
    if options.json:
        print(dumps({"names": list(found), "x": list(found.values())}))
    elif options.csv:
        print("name,value")
        for name, value in found.items():
            print(csv_line([_cell(name), decimals.text(value)]))
    else:
        # A share that is not shown is of no use, so this table is never abridged.
        cells = [("name", "value"), *((one_line(name), decimals.text(value)) for name, value in found.items())]
        left, right = (max(map(len, column)) for column in zip(*cells, strict=True))
        print("\n".join(f"{name:<{left}}  {value:>{right}}" for name, value in cells))


def _summary(found: Solution) -> dict[str, Any]:
    return {key: getattr(found, key) for key in ("status", "value", "bound", "method")}


def points(names: Sequence[str], found: Iterator[Point], options: Namespace) -> None:
    """Print points as they come, so that there is no end to how many there may be."""
    # Points that scroll by are their own sign of progress, and a line between them would garble them.
    (listing if sys.stdout.isatty() else progress.shown(listing))(names, found, options)


def listing(names: Sequence[str], found: Iterator[Point], options: Namespace) -> None:
    """Where a limit ends the listing, the points that were found are printed whole."""
    batches = (_lines(batch, options.json) for batch in _batches(found, len(names)))
    if not options.json:
        print(csv_line(map(_cell, names)))
        for lines in batches:
            print("\n".join(lines), flush=True)
        return
    print(f'{{\n  "names": {json.dumps(list(names))},\n  "points": [', end="")
    try:
        for batch, lines in enumerate(batches):
            print("," * bool(batch) + "\n    [" + "],\n    [".join(lines) + "]", end="")
    except LimitError:
        print("\n  ]\n}")
        raise
    print("\n  ]\n}")


def _batches(found: Iterator[Point], width: int) -> Iterator[list[Point]]:
    """The batches grow only while points come quickly, so that none is held back for long."""
    listed, size = 0, 1
    progress.status(lambda: f"{listed:,} points listed")
    while True:
        began, batch = time.monotonic(), list[Point]()
        try:
            batch.extend(itertools.islice(found, size))  # which keeps what came before an error
        except LimitError:
            yield from filter(None, [batch])
            raise
        if not batch:
            return
        yield batch
        listed += len(batch)
        progress.tick(now := time.monotonic())
        size = min(2 * size, _BATCH_VALUES // max(1, width) + 1) if now < began + _BATCH_SECONDS else size // 2 + 1


def _lines(batch: list[Point], as_json: bool) -> list[str]:
    separator = ", " if as_json else ","
    if set(map(type, batch[0])) <= {int, float}:
        template = separator.join(["%s"] * len(batch[0]))
        with contextlib.suppress(ValueError):  # more digits than Python prints
            return [template % point for point in batch]
    return [separator.join(map(number_text if as_json else decimals.text, point)) for point in batch]


def _cell(name: str) -> str:
    return cell_for(one_line(name) if sys.stdout.isatty() else name)
