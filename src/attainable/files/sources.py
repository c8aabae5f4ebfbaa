"""The contents of a file, and the format and the layout that they turn out to have."""

import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from ..basics.display import listing
from ..basics.errors import InputError
from ..basics.integers import is_missing
from ..model import inputs
from ..model.hints import Number, Total
from ..model.problem import Problem
from .decoding import decode, notes
from .json_format.json_problems import read_json
from .layouts import two_way_tables
from .layouts.activities import ProblemSheet, read_activities
from .layouts.columns import Headings, checked_headings, header_columns
from .sheets import workbooks
from .sheets.grid import Grid, Head, Sheet, find_head, find_turned_head, no_header

if TYPE_CHECKING:
    from ..backend.ortools_types import CpModel

TEXT_MODELS = (".pb.txt", ".pbtxt", ".textproto", ".txtpb")
BINARY_MODELS = (".pb", ".bin", ".binpb")
_MODEL_FIELD = re.compile(r"^[ \t]*(variables|constraints)[ \t]*:?[ \t]*[{<]", re.MULTILINE)
_EXPECTED = "a header with a name and a bound, such as name,lower,upper; name other headings with --columns or columns="


@dataclass(frozen=True)
class Source:
    """The contents of a file, with the ``name`` that its errors carry and the user's options for reading it."""

    name: str
    data: bytes
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    columns: Headings | None = None

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def kind(self) -> str:
        """One of ``"CSV"``, ``"workbook"``, ``"JSON"``, ``"text model"`` and ``"binary model"``."""
        with self.named_in_errors():
            kind = self._kind()
            if self.sheet is not None and kind != "workbook":
                raise InputError("this is no workbook, so it has no sheet to choose")
            if self.columns and kind not in ("CSV", "workbook"):
                raise InputError("this is no sheet, so it has no columns to choose")
        return kind

    def _kind(self) -> str:
        name = self.name.lower()
        if name.endswith(BINARY_MODELS):
            return "binary model"
        if self.data.startswith(workbooks.SIGNATURES):
            return "workbook"
        start = self.text[:100_000].lstrip()
        if name.endswith(".json") or re.match(r'\{\s*["}]', start):
            return "JSON"
        return "text model" if name.endswith(TEXT_MODELS) or _MODEL_FIELD.search(start) else "CSV"

    @property
    def is_model(self) -> bool:
        return self.kind.endswith("model")

    def problem(self, total: Total = None, step: Number | None = None) -> Problem:
        found = self.contents(total, step)
        return found if isinstance(found, Problem) else found.problem

    def contents(self, total: Total, step: Number | None, cost: str | None = None) -> Problem | ProblemSheet:
        """Return the problem, with its sheet if that lists activities. The caller reads the column ``cost``."""
        # The caller's own arguments come first, so that their faults are not blamed on the file.
        ends, step, given = _ends(total), _step(step), checked_headings(self.columns)
        if self.is_model:
            from ..cpsat import to_problem

            model = self.model(total, step)
            with self.named_in_errors():
                return to_problem(model)
        if self.kind == "JSON":
            with self.named_in_errors():
                return read_json(self.text, ends, step)
        with self.opened(partial(_find_problem, given), _expected(given)) as sheet:
            if not given and two_way_tables.is_header(sheet.header):
                return two_way_tables.read_table(sheet, ends, step, self.decimal)
            return read_activities(sheet, ends, step, given, self.decimal, cost)

    @contextlib.contextmanager
    def opened(self, find: Callable[[Grid], Head | None], expected: str) -> Iterator[Sheet]:
        """Give the first sheet in which ``find`` finds the ``expected`` header, and name it in errors."""
        if self.kind != "workbook":
            with self.named_in_errors():
                if not (head := find(self.text)):
                    raise no_header(self.text, expected)
                yield head.read()
            return
        with self.named_in_errors():
            book = workbooks.Workbook(self.data)
            grids = {name: book.rows(name) for name in book.names(self.sheet)}
        heads: dict[str, Head] = {}
        for name, grid in grids.items():
            with self.named_in_errors(name):
                if head := find(grid):
                    heads[name] = head
                elif len(grids) == 1:
                    raise no_header(grid, expected)
        if not heads:
            raise InputError(f"{self.name}: none of the sheets {listing(list(map(repr, grids)))} has {expected}")
        first, *others = heads
        if others:
            left = listing(list(map(repr, others)))
            notes.warning("reading the sheet %r, and not %s; choose with --sheet or sheet=", first, left)
        book.note_faults()
        with self.named_in_errors(first):
            yield heads[first].read()

    def model(self, total: Total = None, step: Number | None = None) -> "CpModel":
        from ..backend.model_files import parse_model

        is_text = self.kind == "text model"
        with self.named_in_errors():
            if total is not None or step is not None:
                raise InputError("a CP-SAT model states its own constraints, so it takes no total and no step")
            # After a bare carriage return, a comment would swallow the constraints that follow it.
            return parse_model(re.sub("\r\n?", "\n", self.text).encode() if is_text else self.data, is_text)

    @contextlib.contextmanager
    def named_in_errors(self, sheet: str | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}{'' if sheet is None else f', sheet {sheet!r}'}: {error}") from None


def _find_problem(given: Headings, grid: Grid) -> Head | None:
    """Try the layouts from the one that is hardest to meet by chance."""
    both, fewer = (partial(header_columns, given=given, least_bounds=least) for least in (2, 0))
    if head := find_head(grid, both):
        return head
    turned = find_turned_head(grid, lambda column: both(column) and not two_way_tables.is_header(column))
    if turned and len(turned.grid) > 2:  # the two columns of 'name,max' with rows 'Min' and 'Max' are upright
        return turned
    table = None if given else find_head(grid, two_way_tables.is_header)
    return table or find_head(grid, fewer) or turned or find_turned_head(grid, fewer)


def _expected(given: Headings) -> str:
    headings = [inputs.shown(heading) for heading in given.values() if heading]
    return f"a header with a column of names and {listing(headings)}" if headings else _EXPECTED


def _ends(total: Total) -> tuple[Any, ...] | None:
    if total is None:
        return None
    return tuple(None if is_missing(end) else end for end in inputs.total_range(total, "the total"))


def _step(step: Number | None) -> Any:
    if step is not None and (step := inputs.exact(step, "the step")) <= 0:
        raise InputError(f"the step must be above 0, not {inputs.shown(step)}")
    return step
