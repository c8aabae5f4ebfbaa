"""Reading a problem from a file, and writing one in the format that the file's name asks for."""

import codecs
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

from ..basics.errors import InputError
from ..model.hints import Number, Total
from ..model.problem import Problem, system_of
from . import storage
from .json_format.json_problems import json_document
from .layouts.csv_writing import csv_text
from .sources import BINARY_MODELS, TEXT_MODELS, Source

if TYPE_CHECKING:
    from ..backend.ortools_types import CpModel

FilePath: TypeAlias = str | os.PathLike[str]


def read(
    path: FilePath,
    total: Total = None,
    *,
    step: Number | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str | None] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Return the problem in a CSV file, a workbook, a JSON file or a linear CP-SAT model.

    A ``total`` replaces the one in the file, and a ``step`` serves where the file has none. ``sheet`` is a name or a
    position. ``columns`` gives other headings, as in ``{"lower": "Floor", "weight": "Price"}``. ``encoding`` and the
    ``decimal`` mark, ``"."`` or ``","``, are needed only where an error says so.

    >>> read("examples/data/paper.csv", total=15).upper.tolist()
    [5, 9, 5]
    """
    name = storage.path_name(path)
    return Source(name, storage.read_bytes(name), encoding, decimal, sheet, columns).problem(total, step)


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

    is_text = name.lower().endswith((*TEXT_MODELS, ".txt"))
    if not is_text and not name.lower().endswith(BINARY_MODELS):
        raise InputError(f"cannot tell which format to write: the name of a model ends in .pb.txt or .pb, not {name}")
    storage.write_bytes(name, serialize_model(model, is_text))
