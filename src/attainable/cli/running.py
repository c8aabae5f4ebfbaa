"""Running a command, and turning whatever stops it into a message and an exit code."""

import contextlib
import io
import logging
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence

from ..basics.display import one_line
from ..basics.errors import AttainableError, InfeasibleError, LimitError
from .arguments import parse

DONE, INFEASIBLE, BAD_INPUT, LIMIT, INTERRUPTED = 0, 1, 2, 3, 130

_FLAGS = {"step=": "--step ", "time_limit": "--time-limit", "exact=False": "--inexact"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, by default that of the process, and return its exit code."""
    try:
        with _streams():
            options = parse(sys.argv[1:] if arguments is None else arguments)
            with _logging(options):
                options.run(options)
    except SystemExit as stop:
        return BAD_INPUT if stop.code else DONE
    except InfeasibleError as error:
        return _stop(f"infeasible: {error}", INFEASIBLE)
    except LimitError as error:
        return _stop(f"limit: {error}", LIMIT)
    except MemoryError:
        return _stop("limit: out of memory; narrow the bounds, or ask for fewer points", LIMIT)
    except AttainableError as error:
        return _stop(f"error: {error}", BAD_INPUT)
    except KeyboardInterrupt:
        return _stop("interrupted", INTERRUPTED)
    except OSError as error:
        # Python flushes standard output once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE if isinstance(error, BrokenPipeError) else _stop(f"error: {error}", BAD_INPUT)
    return DONE


@contextlib.contextmanager
def _streams() -> Iterator[None]:
    """Let no name fail to print."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        yield
    finally:
        sys.stdout.flush()


@contextlib.contextmanager
def _logging(options: Namespace) -> Iterator[None]:
    """Send notes, and the debugging log if it is asked for, to standard error."""
    library, progress = logging.getLogger("attainable"), logging.getLogger("attainable.progress")
    levels = library.level, progress.level
    library.addHandler(handler := logging.StreamHandler(sys.stderr))
    handler.setFormatter(_Prefix())
    if options.verbose:
        library.setLevel(logging.DEBUG)
    if options.no_progress:
        progress.setLevel(logging.WARNING)
    try:
        yield
    finally:
        library.removeHandler(handler)
        library.setLevel(levels[0])
        progress.setLevel(levels[1])


class _Prefix(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"attainable: {'note: ' * (record.levelno >= logging.WARNING)}{one_line(record.getMessage())}"


def _with_flags(message: str) -> str:
    """Turn advice for callers in Python into advice for the command line."""
    return re.sub(rf"(?<= )(?<! or )({'|'.join(_FLAGS)})(?![/_])", lambda found: _FLAGS[found[0]], message)


def _stop(message: str, code: int) -> int:
    print(f"attainable: {one_line(_with_flags(message))}", file=sys.stderr)
    return code
