"""The commands, their options and their help."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from ..basics.errors import AttainableError
from ..files.sheets.numerals import Numerals
from . import commands

_EXIT_CODES = "exit codes: 0 done, 1 infeasible, 2 bad input, 3 a limit, 130 interrupted"


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--total"] and re.match(r"-\d", argument):
            joined[-1] += f"={argument}"  # argparse would take -5..5 for an option
        else:
            joined.append(argument)
    return _parser().parse_args(joined)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="attainable",
        description="Exact bounds, counts, points and optima for integer resource allocation.",
        epilog=f"example:\n  attainable report examples/data/paper.csv --total 15\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Callable[[Any], None], example: str, csv: bool = False, timed: bool = False) -> Any:
        added = choices.add_parser(
            name,
            help=run.__doc__,
            description=run.__doc__,
            epilog=f"example:\n  attainable {name} examples/data/{example}\n\n{_EXIT_CODES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        added.set_defaults(run=run)
        _add_common(added, csv, timed)
        return added

    report = command("report", commands.report, "paper.csv --total 15 --walk", timed=True)
    report.add_argument("--walk", action="store_true", help="also walk both boxes and the feasible set, and time them")
    report.add_argument("--plot", metavar="PICTURE", help="also draw the report in a .png, .svg or .pdf file")

    command("bounds", commands.bounds, "budget.csv --total 400 --csv", csv=True, timed=True)
    command("count", commands.count, "budget.csv --total 400")

    listing = command("list", commands.list_points, "paper.csv --total 15 --limit 4", csv=True)
    listing.add_argument("--limit", type=_natural, metavar="N", help="stop after N points")
    listing.add_argument("--start", type=_natural, default=0, metavar="N", help="leave out the first N points")

    sample = command("sample", commands.sample, "budget.csv --total 400 --size 5 --seed 1", csv=True)
    sample.add_argument("--size", type=_natural, default=1, metavar="N", help="the number of points (default: 1)")
    sample.add_argument("--seed", type=_natural, metavar="N", help="draw the same points each time")

    solve = command("solve", commands.solve, "budget.csv --total 400 --cost benefit --maximize", csv=True, timed=True)
    costs = solve.add_mutually_exclusive_group()
    costs.add_argument("--cost", default="cost", metavar="COLUMN", help="the column of unit costs (default: cost)")
    costs.add_argument("--costs", metavar="TABLE", help="a CSV file with the cost of each value of each variable")
    solve.add_argument("--maximize", action="store_true", help="find the greatest value instead of the least")
    solve.add_argument("--workers", type=_natural, metavar="N", help="the number of CP-SAT's threads")

    tighten = command("tighten", commands.tighten, "model.pb.txt -o tightened.pb.txt", timed=True)
    tighten.add_argument(
        "-o", "--output", metavar="OUT", help="write the result: a model to .pb.txt or .pb, a problem to .csv or .json"
    )
    return parser


def _add_common(parser: argparse.ArgumentParser, csv: bool, timed: bool) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV, JSON or CP-SAT model file, or - for standard input")
    parser.add_argument("--total", type=_total, metavar="N", help="the total: 15, or a range as in 10..15, ..15, 10..")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    if csv:
        formats.add_argument("--csv", action="store_true", help="print CSV")
    if timed:
        parser.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="stop searching after this time")
    parser.add_argument("-v", "--verbose", action="store_true", help="show the structure found and the methods chosen")
    parser.add_argument("--no-progress", action="store_true", help="show no progress line during long work")
    reading = parser.add_argument_group("for a file that is ambiguous")
    reading.add_argument("--encoding", metavar="NAME", help="its encoding, such as cp1250")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="its decimal mark: . or ,")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata  # which is too slow to load for every command

        print(f"attainable {metadata.version('attainable')}")
        parser.exit()


def _integer(text: str) -> int:
    try:
        return int(Numerals([text, "0"]).integer(text, "it"))
    except AttainableError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _natural(text: str) -> int:
    if (value := _integer(text)) < 0:
        raise argparse.ArgumentTypeError(f"it must be 0 or more, not {text}")
    return value


def _total(text: str) -> int | tuple[int | None, ...]:
    if ".." not in text:
        return _integer(text)
    if "..." in text:
        raise argparse.ArgumentTypeError(f"a range has two dots, as in 10..15, not {text!r}")
    return tuple(_integer(end) if end else None for end in text.split("..", 1))


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise argparse.ArgumentTypeError(f"it must be a number of seconds, 0 or more, not {text!r}")
    return seconds
