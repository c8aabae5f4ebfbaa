"""The commands, their options and their help."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from ..basics.errors import AttainableError, InputError
from ..files.sheets.numerals import Exact, Numerals, as_float
from ..optimization.apportionment.questions import METHODS
from . import commands

_EXIT_CODES = "exit codes: 0 done, 1 infeasible, 2 bad input, 3 a limit, 130 interrupted"


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--total"] and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"  # argparse would take -5..5 for an option
        else:
            joined.append(argument)
    parser = _parser()
    options = parser.parse_args(joined)
    try:
        _read_amounts(options)
    except AttainableError as error:
        parser.error(str(error))
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="attainable",
        description="Exact bounds, counts, points and optima for integer resource allocation.",
        epilog=f"example:\n  attainable report examples/data/paper.csv --total 15\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: Callable[[Any], None], example: str, *shared: str) -> Any:
        added = choices.add_parser(
            name,
            help=run.__doc__,
            description=run.__doc__,
            epilog=f"example:\n  attainable {name} examples/data/{example}\n\n{_EXIT_CODES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        added.set_defaults(run=run, variables=None, within=None, time_limit=None)
        _add_shared(added, shared)
        return added

    asking = ("time", "variables", "within")
    report = command("report", commands.report, "paper.csv --total 15 --walk", *asking)
    report.add_argument("--walk", action="store_true", help="also walk both boxes and the feasible set, and time them")
    report.add_argument("--plot", metavar="PICTURE", help="also draw the report in a .png, .svg or .pdf file")

    command("bounds", commands.bounds, "budget.csv --total 400 --csv", "csv", *asking)

    count = command("count", commands.count, "budget.csv --total 400", *asking)
    count.add_argument("--estimate", action="store_true", help="give a 95%% interval where an exact count is dear")
    count.add_argument("--error", type=_share, metavar="SHARE", help="its reach to either side (default: 0.01)")
    count.add_argument("--seed", type=_natural, metavar="N", help="give the same estimate each time")

    listing = command("list", commands.list_points, "paper.csv --total 15 --limit 4", "csv", *asking)
    listing.add_argument("--limit", type=_natural, metavar="N", help="stop after N points")
    listing.add_argument("--start", type=_natural, default=0, metavar="N", help="leave out the first N points")

    sample = command("sample", commands.sample, "budget.csv --total 400 --size 5 --seed 1", "csv", *asking)
    sample.add_argument("--size", type=_natural, default=1, metavar="N", help="the number of points (default: 1)")
    sample.add_argument("--seed", type=_natural, metavar="N", help="draw the same points each time")
    sample.add_argument("--inexact", action="store_true", help="permit a Markov chain, which is only nearly uniform")

    example = "budget.csv --total 400 --cost benefit --maximize"
    solve = command("solve", commands.solve, example, "csv", "time", "variables")
    costs, ending = solve.add_mutually_exclusive_group(), solve.add_mutually_exclusive_group()
    costs.add_argument("--cost", metavar="COLUMN", help="the column of unit costs (default: cost)")
    costs.add_argument("--costs", metavar="TABLE", help="a sheet with the cost of each value of each variable")
    solve.add_argument("--maximize", action="store_true", help="find the greatest value instead of the least")
    ending.add_argument("--gap", type=_amount, default=0, metavar="SHARE", help="stop at this relative gap, as in 1e-4")
    ending.add_argument("--best", type=_positive, metavar="N", help="print the N best points, in order")
    solve.add_argument("--workers", type=_natural, metavar="N", help="the number of CP-SAT's threads")

    apportion = command("apportion", commands.apportion, "votes.csv --total 10 --method jefferson", "csv", "shares")
    apportion.add_argument("--shares", metavar="COLUMN", help="the column of shares, where that is not plain")
    apportion.add_argument(
        "--method", default="webster", metavar="NAME", help=f"{', '.join(METHODS)} (default: webster)"
    )
    apportion.add_argument("--lower", default="0", metavar="N", help="the least for a row that has no bound of its own")
    apportion.add_argument("--upper", metavar="N", help="the most for such a row")

    tighten = command("tighten", commands.tighten, "model.pb.txt -o tightened.pb.txt", "time", "within")
    tighten.add_argument(
        "-o", "--output", metavar="OUT", help="write the result: a model to .pb.txt or .pb, a problem to .csv or .json"
    )
    return parser


def _add_shared(parser: argparse.ArgumentParser, shared: Sequence[str]) -> None:
    if "shares" in shared:
        parser.add_argument("file", metavar="FILE", help="CSV or a workbook; - is standard input")
        parser.add_argument("--total", metavar="N", required=True, help="the total to share")
    else:
        parser.add_argument("file", metavar="FILE", help="CSV, a workbook, JSON or a CP-SAT model; - is standard input")
        parser.add_argument("--total", metavar="N", help="the total: 388.34, or a range as in 10..15, ..15, 10..")
    parser.add_argument("--step", metavar="N", help="the step where the file has none, such as 0.01 for cents")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    if "csv" in shared:
        formats.add_argument("--csv", action="store_true", help="print CSV")
    if "time" in shared:
        parser.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="stop searching after this time")
    parser.add_argument("-v", "--verbose", action="store_true", help="show the structure found and the methods chosen")
    parser.add_argument("--no-progress", action="store_true", help="show no progress line during long work")
    reading = parser.add_argument_group("for reading the file")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    reading.add_argument(
        "--columns", type=_columns, metavar="ROLE=HEADING,...", help="other headings, as in lower=Floor,weight=Price"
    )
    reading.add_argument("--encoding", metavar="NAME", help="its encoding, such as cp1250")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="its decimal mark: . or ,")
    model = parser.add_argument_group("for a CP-SAT model")
    if "variables" in shared:
        model.add_argument(
            "--variables", nargs="+", action="extend", metavar="PATTERN", help="only these, as in 'shift_*' 'x[?,0]'"
        )
    if "within" in shared:
        model.add_argument("--within", type=_amount, metavar="N", help="only the solutions this near its own optimum")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata  # which is too slow to load for every command

        print(f"attainable {metadata.version('attainable')}")
        parser.exit()


def _natural(text: str) -> int:
    try:
        value = Numerals([text, "0"]).exact(text, "it")
    except AttainableError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not isinstance(value, int) or value < 0:
        raise argparse.ArgumentTypeError(f"it must be an integer, 0 or more, not {text}")
    return value


def _read_amounts(options: argparse.Namespace) -> None:
    """Read the step and the total together, since one may show the decimal mark of the other."""
    if "..." in (total := options.total or ""):
        raise InputError(f"a range has two dots, as in 10..15, not {total!r}")
    ends = total.split("..", 1)

    def amount(text: str, what: str) -> Exact:
        try:
            return Numerals([*ends, options.step or "", "0"]).exact(text, what)
        except InputError:
            return Numerals([text, "0"], decimal=options.decimal).exact(text, what)

    if options.total is not None:
        found = [amount(end, "--total") if end or len(ends) == 1 else None for end in ends]
        options.total = found[0] if len(ends) == 1 else tuple(found)
    given = {key: text for key in ("step", "lower", "upper") if (text := getattr(options, key, None)) is not None}
    vars(options).update({key: as_float(amount(text, f"--{key}")) for key, text in given.items()})


def _columns(text: str) -> dict[str, str | None]:
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", text)]
    chosen = {role.strip().lower(): heading.strip() or None for role, sign, heading in pairs if sign}
    if len(chosen) < len(pairs):
        raise argparse.ArgumentTypeError(f"give each role once, as in lower=Floor,upper=Capacity, not {text!r}")
    return chosen


def _positive(text: str) -> int:
    if not (value := _natural(text)):
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return value


def _share(text: str) -> float:
    if not 0 < (share := _amount(text)) < 1:
        raise argparse.ArgumentTypeError(f"it must be a share above 0 and below 1, such as 0.01, not {text}")
    return max(share, 1e-12)


def _seconds(text: str) -> float:
    return _amount(text, "a number of seconds")


def _amount(text: str, what: str = "a number") -> float:
    try:
        amount = int(text) if text.isdecimal() else float(text)
    except ValueError:
        amount = math.nan
    if not amount >= 0:
        raise argparse.ArgumentTypeError(f"it must be {what}, 0 or more, not {text!r}")
    return amount
