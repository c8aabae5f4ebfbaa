"""The choice of a format: by the contents of a file that is read, and by the name of one that is written."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from ..basics.errors import InputError
from ..basics.integers import is_missing
from ..model import inputs
from ..model.hints import Total
from ..model.problem import Problem, system_of
from . import storage
from .decoding import decode
from .json_format.json_problems import json_document, read_json
from .layouts.activities import ProblemSheet, read_csv
from .layouts.csv_writing import csv_text

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

FilePath: TypeAlias = str | os.PathLike[str]

_TEXT_MODELS = (".pb.txt", ".pbtxt", ".textproto", ".txtpb")
_BINARY_MODELS = (".pb", ".bin", ".binpb")
_MODEL_FIELD = re.compile(r"^[ \t]*(variables|constraints)[ \t]*:?[ \t]*[{<]", re.MULTILINE)


@dataclass(frozen=True)
class Source:
    """The contents of a file, with the ``name`` that its errors carry."""

    name: str
    data: bytes
    encoding: str | None = None
    decimal: str | None = None

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def kind(self) -> str:
        """One of ``"csv"``, ``"json"``, ``"text model"`` and ``"binary model"``."""
        name = self.name.lower()
        if name.endswith(_BINARY_MODELS):
            return "binary model"
        with self.named_in_errors():
            start = self.text[:100_000].lstrip()
        if name.endswith(".json") or re.match(r'\{\s*["}]', start):
            return "json"
        return "text model" if name.endswith(_TEXT_MODELS) or _MODEL_FIELD.search(start) else "csv"

    @property
    def is_model(self) -> bool:
        return self.kind.endswith("model")

    def problem(self, total: Total = None) -> Problem:
        if self.kind == "csv":
            return self.sheet(total).problem
        total = _plain_total(total)
        if self.is_model:
            from ..cpsat import to_problem

            model = self.model(total)
            with self.named_in_errors():
                return to_problem(model)
        with self.named_in_errors():
            return read_json(self.text, total)

    def sheet(self, total: Total = None, cost: str | None = None) -> ProblemSheet:
        total = _plain_total(total)
        with self.named_in_errors():
            return read_csv(self.text, total, self.decimal, cost)

    def model(self, total: Total = None) -> "CpModel":
        from ..backend.model_files import parse_model

        is_text = self.kind == "text model"
        with self.named_in_errors():
            if total is not None:
                raise InputError("a CP-SAT model states its own constraints, so it takes no total")
            # After a bare carriage return, a comment would swallow the constraints that follow it.
            return parse_model(re.sub("\r\n?", "\n", self.text).encode() if is_text else self.data, is_text)

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def read(path: FilePath, total: Total = None, *, encoding: str | None = None, decimal: str | None = None) -> Problem:
    """Return the problem in a CSV, JSON or linear CP-SAT model file. A ``total`` replaces the one in the file.

    ``encoding`` and the ``decimal`` mark, ``"."`` or ``","``, are needed only where an error says so.

    >>> read("examples/data/paper.csv", total=15).upper.tolist()
    [5, 9, 5]
    """
    name = storage.path_name(path)
    return Source(name, storage.read_bytes(name), encoding, decimal).problem(total)


def write(problem: Problem, path: FilePath) -> None:
    """Write a problem to a ``.json`` or a ``.csv`` file, atomically. What CSV cannot hold is an ``InputError``.

    >>> import pathlib, tempfile
    >>> problem = Problem(15, lower=[4, 2, 3], upper=[5, 9, 5])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(problem, pathlib.Path(folder, "problem.json"))
    ...     read(pathlib.Path(folder, "problem.json")) == problem
    True
    """
    system_of(problem)
    name = storage.path_name(path)
    if name.lower().endswith(".json"):
        data = json_document(problem).encode()
    elif name.lower().endswith(".csv"):
        data = csv_text(problem).encode()
        data = data if data.isascii() else codecs.BOM_UTF8 + data  # without the mark, Excel assumes a code page
    else:
        raise InputError(f"cannot tell which format to write: {name} ends in neither .json nor .csv")
    storage.check_size(len(data), name)
    storage.write_bytes(name, data)


def write_model(model: "CpModel", name: str) -> None:
    from ..backend.model_files import serialize_model

    is_text = name.lower().endswith((*_TEXT_MODELS, ".txt"))
    if not is_text and not name.lower().endswith(_BINARY_MODELS):
        raise InputError(f"cannot tell which format to write: the name of a model ends in .pb.txt or .pb, not {name}")
    storage.write_bytes(name, serialize_model(model, is_text))


def _plain_total(total: Total) -> tuple[int | None, ...] | None:
    """Check the caller's total first, so that its faults are not blamed on the file."""
    if total is None:
        return None
    return tuple(None if is_missing(end) else end for end in inputs.total_range(total, "the total"))
