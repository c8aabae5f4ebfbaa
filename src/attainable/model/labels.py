"""The user's own keys for the variables, and the one reading of whatever stands for a variable."""

import inspect
import itertools
import numbers
import reprlib
import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from ..basics.errors import InputError
from . import inputs
from .arguments.cells import flattened

_PACKAGE = __name__.partition(".")[0]


class Labels(Sequence[str]):
    """The names of the variables, with the ``keys`` that the user gave them.

    Without keys, the names are ``x0``, ``x1`` and so on. They are made only when asked for, since a million of them
    take longer than most questions.
    """

    def __init__(self, size: int, names: tuple[str, ...] | None = None, keys: Sequence[Hashable] | None = None) -> None:
        self._size, self.given = size, names
        self.keys: Sequence[Hashable] = keys or names or range(size)
        self.axes: tuple[Labels, Labels] | None = None  # the rows and the columns of a table
        self.levels: tuple[Hashable, ...] = ()  # the names of a pandas index
        self._index: Any = None

    @classmethod
    def of(cls, keys: Iterable[Any], what: str) -> "Labels":
        """Return the labels with these keys, whose texts must differ."""
        index, keys = keys if inputs.is_index(keys) else None, tuple(keys)
        names = inputs.labels(keys, what)
        kinds = set(map(type, keys))
        if not kinds <= {str, int}:
            keys = tuple(map(_key, keys, names))
        labels = cls(len(names), names, None if kinds == {str} else keys)
        if index is not None:
            labels._index = index.copy()  # type: ignore[attr-defined]
            labels.levels = tuple(labels._index.names)
        return labels

    @classmethod
    def keyed(cls, given: Any, what: str) -> "Labels":
        """Return the labels of a mapping or Series."""
        return cls.of(given.index if inputs.is_index(getattr(given, "index", None)) else given.keys(), what)

    @classmethod
    def grid(cls, rows: "Labels", columns: "Labels", names: tuple[str, ...] | None = None) -> "Labels":
        """Return the labels of a table's cells, row by row."""
        names = names or inputs.labels((f"x[{r},{c}]" for r in rows for c in columns), "the table")
        labels = cls(len(names), names, tuple(itertools.product(rows.keys, columns.keys)))
        labels.axes = rows, columns
        if len(rows.levels) <= 1 and len(columns.levels) <= 1:
            labels.levels = (*(rows.levels or [None]), *(columns.levels or [None]))
        return labels

    def state(self) -> dict[str, Any]:
        """Return what a pickle needs beside the names, in plain types."""
        if self.axes:
            return {"axes": [(axis.given, axis.state()) for axis in self.axes]}
        return ({"labels": self.keys} if self.has_keys else {}) | ({"levels": self.levels} if any(self.levels) else {})

    @classmethod
    def restored(cls, size: int, names: tuple[str, ...] | None, state: dict[str, Any]) -> "Labels":
        if "axes" in state:
            rows, columns = (cls.restored(len(given), given, inner) for given, inner in state["axes"])
            return cls.grid(rows, columns, names)
        labels = cls(size, names, state.get("labels"))
        labels.levels = state.get("levels", ())
        return labels

    def to_pandas(self) -> Any:
        """Return the user's own index, or one of the keys."""
        import pandas as pd

        if self._index is not None:
            return self._index.copy()
        if self.given is None:
            return pd.RangeIndex(self._size)
        lengths = {len(key) if isinstance(key, tuple) else 0 for key in self.keys}
        index = pd.Index(list(self.keys), tupleize_cols=len(lengths) == 1)
        return index.set_names(self.levels) if len(self.levels) == index.nlevels else index

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, variable: int) -> str: ...
    @overload
    def __getitem__(self, variable: slice) -> Sequence[str]: ...
    def __getitem__(self, variable: int | slice) -> str | Sequence[str]:
        if self.given is not None or isinstance(variable, slice):
            return self.names[variable]
        return f"x{range(self._size)[variable]}"

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(f"x{i}" for i in range(self._size)) if self.given is None else self.given

    @cached_property
    def has_integers(self) -> bool:
        """Whether some label is an integer."""
        return self.has_keys and int in set(map(type, self.keys))

    @cached_property
    def ambiguous(self) -> bool:
        """Whether an integer could be the label of one variable and the position of another."""
        return self.has_integers and any(
            type(key) is int and 0 <= key < self._size and key != i for i, key in enumerate(self.keys)
        )

    @property
    def has_keys(self) -> bool:
        """Whether the labels are anything but the names."""
        return self.given is not None and self.keys is not self.given

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return dict(zip(self.names, itertools.count(), strict=False))

    @cached_property
    def _by_key(self) -> dict[Hashable, int]:
        return dict(zip(self.keys if self.has_keys else (), itertools.count(), strict=False))

    def find(self, label: Any) -> int | None:
        """Return the variable that has this key or name. It is never found by its position."""
        if isinstance(label, str):
            return self._by_name.get(label, self._by_key.get(label))
        if self.given is None:
            return None
        found = None if isinstance(label, bool | np.bool_) else self._by_key.get(_key(label, str(label)))
        return self._by_name.get(str(label)) if found is None else found

    def position(self, variable: Any, where: str = "") -> int:
        """Return the variable that a label or a position stands for, with a warning if it could be either."""
        found = self.positions([variable], where)
        warn_of([self.doubt([variable], where)])
        return found[0]

    def positions(self, variables: Sequence[Any], where: str = "") -> list[int]:
        """Return the variables that labels and positions stand for.

        The plain integers are all read in one way: as positions, unless only the reading as labels is possible.
        """
        integers = list(filter(_is_integer, variables))
        if (outside := next((i for i in integers if not 0 <= i < self._size), None)) is not None:
            if (unknown := next((i for i in integers if self.find(i) is None), None)) is None:
                return [self.required(variable, where) for variable in variables]
            if self.has_integers:
                raise InputError(
                    f"{where}no variable has the label {inputs.shown(unknown)}, and there is none at position "
                    f"{inputs.shown(outside)}; there are {self._size} variables"
                )
        return self._by_position(variables, where)

    def doubt(self, variables: Sequence[Any], where: str, roles: Sequence[Any] | None = None) -> str | None:
        """Return a warning if the integers, which were read as positions, would mean something else as labels.

        ``roles`` tells what the user says of each variable, such as its weight.
        """
        places = [k for k, variable in enumerate(variables) if _is_integer(variable)] if self.ambiguous else []
        integers = [int(variables[k]) for k in places]
        if not all(0 <= i < self._size and i in self._by_key for i in integers):
            return None
        said = [roles[k] for k in places] if roles else [None] * len(places)
        labelled = [self._by_key[i] for i in integers]
        if dict(zip(integers, said, strict=True)) == dict(zip(labelled, said, strict=True)):
            return None

        def spelled(items: list[Any]) -> str:
            return reprlib.repr(items if len(items) > 1 else items[0])

        s = "s" * (len(integers) > 1)
        return (
            f"{where}{spelled(integers)} is read as the position{s} of the variable{s} labelled "
            f"{spelled([self.keys[i] for i in integers])}, not as the label{s} {spelled(integers)}; write "
            f"{spelled([self[i] for i in labelled])} for the label{s}, "
            f"or {spelled([self[i] for i in integers])} for the position{s}"
        )

    def _by_position(self, variables: Sequence[Any], where: str) -> list[int]:
        for variable in filter(_is_integer, variables):
            if not 0 <= variable < self._size:
                raise InputError(
                    f"{where}there is no variable at position {inputs.shown(variable)}; "
                    f"there are {self._size} variables"
                )
        return [int(variable) if _is_integer(variable) else self.required(variable, where) for variable in variables]

    def required(self, label: Any, where: str = "") -> int:
        """Return what ``find`` does, or raise an ``InputError``."""
        if (found := self.find(label)) is not None:
            return found
        if isinstance(label, str):
            raise InputError(f"{where}no variable is named {label!r}")
        raise InputError(f"{where}no variable has the label {inputs.shown(label)}")

    def by_variable(self, given: Any, what: str) -> Any:
        """Return an item for each variable, from a sequence, a mapping, a Series, or anything of a table's shape."""
        if self.axes and (cells := flattened(given, *self.axes, what)) is not None:
            return cells
        if hasattr(given, "columns"):
            raise InputError(f"{what} is a frame that does not have the shape of the variables; pick one column")
        if inputs.is_labelled(given):
            return self.aligned(given, what)
        if len(given := given if isinstance(given, np.ndarray) else list(given)) != self._size:
            shape = "" if self.axes is None else f", in {len(self.axes[0])} rows of {len(self.axes[1])} cells"
            raise InputError(f"{what} has {len(given)} entries but there are {self._size} variables{shape}")
        return given

    def aligned(self, given: Any, what: str, default: Any = ..., *, positions: bool = True) -> list[Any]:
        """Return the entries of a mapping or Series in the order of the variables.

        Its keys are labels. Integers may be ``positions`` only where they cannot all be labels.
        """
        pairs = list(inputs.widened(given).items())
        keys = [key for key, _ in pairs]
        if self.given is not None and tuple(map(str, keys)) == self.given:
            return [item for _, item in pairs]
        found = list(map(self.find, keys))
        if None in found:
            for key, i in zip(keys, found, strict=True):
                if i is None and not (positions and _is_integer(key) and 0 <= key < self._size):
                    raise InputError(f"{what} has an entry for {inputs.shown(key)}, which is not a variable")
            found = list(self._by_position(keys, f"{what}: "))
        entries = dict(zip(found, (item for _, item in pairs), strict=True))
        if len(entries) < len(pairs):
            twice = next(i for k, i in enumerate(found) if i is not None and i in found[:k])
            raise InputError(f"{what} has two entries for {self[twice]!r}")
        if default is ... and len(entries) < self._size:
            raise InputError(
                f"{what} has no entry for {next(self[i] for i in range(self._size) if i not in entries)!r}"
            )
        return [entries.get(i, default) for i in range(self._size)]


def _is_integer(value: Any) -> bool:
    return type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool))


def _key(value: Any, name: str) -> Hashable:
    """Return a key without numpy's wrapping; its name serves for one that cannot be hashed."""
    try:
        hash(value)
    except TypeError:
        return name
    return value.item() if isinstance(value, np.integer | np.str_) else value


def warn_of(doubts: Iterable[str | None]) -> None:
    """Give the first warning, pointed at the user's line however deep in the library it arises."""
    if not (found := list(filter(None, doubts))):
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    more = f" (and likewise in {len(found) - 1:,} more)" * (len(found) > 1)
    warnings.warn(found[0] + more, UserWarning, stacklevel=level)
