"""The problem that users describe, validated once."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NoReturn

import numpy as np

from ..basics.display import number
from ..basics.errors import InputError
from ..basics.integer_sets import Domain
from ..basics.integers import Array, End, frozen, is_missing, pack
from ..structure.rows import Rows
from ..structure.system import System
from . import inputs
from .group import Group
from .group_rows import doubts, group_label, group_rows, member_positions
from .hints import Allowed, Each, Ends, Label, Labelled, Number, Numbers, Total, Value
from .labels import Labels, warn_of


class Problem:
    """Integer variables between bounds whose (weighted) sum is ``total``, under further linear ``groups``.

    A problem is immutable and picklable. ``lower`` and ``upper`` are read-only arrays: int64, or Python objects
    where a number is larger or a bound is missing (an infinity).

    >>> len(Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]))
    3
    """

    total: Value | tuple[Value | None, Value | None] | None
    lower: Array
    upper: Array
    weights: Array
    step: Array
    groups: tuple[Group, ...]
    _labels: Labels
    _values: dict[int, Domain]
    _group_rows: Rows

    def __init__(
        self,
        total: Total = None,
        lower: Ends = 0,
        upper: Ends = None,
        *,
        names: Iterable[Label] | None = None,
        weights: Numbers | None = None,
        step: Numbers | None = 1,
        values: Labelled[Allowed] | None = None,
        groups: Group | Iterable[Group] | None = (),
    ) -> None:
        labels = None if names is None else Labels.of(inputs.sequence(names, "names"), "names")
        self._read(labels, total, lower, upper, weights, step, values, groups)
        keys = [] if values is None else [key for key, _ in values.items()]
        warn_of([self._labels.doubt(keys, "values: ", range(len(keys))), *doubts(self.groups, self._labels)])

    def _read(
        self,
        labels: Labels | None,
        total: Any,
        lower: Any,
        upper: Any,
        weights: Any,
        step: Any,
        values: Any,
        groups: Any,
    ) -> None:
        given = {"lower": lower, "upper": upper, "weights": 1 if weights is None else weights}
        labels, columns = _columns(labels, given | {"step": 1 if step is None else step})
        state, size = vars(self), len(labels)
        state["_labels"] = labels

        def column(key: str, what: str, missing: float | None = None) -> Array:
            if inputs.is_scalar(columns[key]):
                return np.broadcast_to(pack([inputs.integer(columns[key], key, missing)]), size)
            return frozen(inputs.integers(columns[key], lambda i: f"the {what} of {name_of(self, i)!r}", missing))

        state["lower"] = column("lower", "lower bound", -math.inf)
        state["upper"] = column("upper", "upper bound", math.inf)
        state["weights"] = column("weights", "weight")
        state["step"] = column("step", "step")
        for i in np.flatnonzero(self.lower > self.upper)[:1].tolist():
            raise inputs.crossed(repr(name_of(self, i)), self.lower[i], self.upper[i])
        for i in np.flatnonzero(_distinct(self.step) < 1)[:1].tolist():
            raise InputError(f"the step of {name_of(self, i)!r} must be 1 or more, not {number(self.step.item(i))}")
        least, most = (None if is_missing(end) else end for end in inputs.total_range(total, "the total"))
        state["total"] = least if least == most else (least, most)
        state["_values"] = self._read_values({} if values is None else values)
        state["groups"] = tuple([groups] if isinstance(groups, Group) else inputs.sequence(groups or (), "groups"))
        state["_group_rows"] = group_rows(self.groups, labels)

    def _read_values(self, values: Any) -> dict[int, Domain]:
        if not inputs.is_labelled(values):
            raise InputError(f"values must map variables to their allowed values, not be {inputs.shown(values)}")
        result = {}
        variables = self._labels.positions([key for key, _ in values.items()], "values: ")
        for i, (_, allowed) in zip(variables, values.items(), strict=True):
            if i in result:
                raise InputError(f"values has two entries for {name_of(self, i)!r}")
            result[i] = inputs.allowed_values(allowed, repr(name_of(self, i)))
        return dict(sorted(result.items()))

    @classmethod
    def table(
        cls,
        row_totals: Each[Total],
        column_totals: Each[Total],
        lower: Ends | Each[Each[Number | None]] = 0,
        upper: Ends | Each[Each[Number | None]] = None,
    ) -> "Problem":
        """Return the problem of filling a table with these margins; its variables are the cells, row by row.

        A margin is an integer, a pair or ``None``. The bounds are scalars, tables or flat sequences.
        """
        row_names, row_sums = _margins(row_totals, "row_totals")
        column_names, column_sums = _margins(column_totals, "column_totals")
        height, width = len(row_names), len(column_names)
        groups = [
            Group(range(r * width, (r + 1) * width), total=total, name=f"row {row_names[r]}")
            for r, total in enumerate(row_sums)
        ] + [
            Group(range(c, height * width, width), total=total, name=f"column {column_names[c]}")
            for c, total in enumerate(column_sums)
        ]
        least, most = _cells(lower, row_names, column_names, "lower"), _cells(upper, row_names, column_names, "upper")
        return cls(None, least, most, names=[f"x[{r},{c}]" for r in row_names for c in column_names], groups=groups)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables; ``x0``, ``x1`` and so on where none were given."""
        return self._labels.names

    @property
    def values(self) -> Mapping[str, Domain]:
        """The allowed values of the variables that have them, by name."""
        return MappingProxyType({name_of(self, i): allowed for i, allowed in self._values.items()})

    @cached_property
    def _system(self) -> System:
        rows = self._group_rows
        if self.total is not None:
            least, most = total_ends(self)
            size = len(self)
            total = Rows(np.array([0, size]), np.arange(size), self.weights, pack([least]), pack([most]))
            total = total.keep_entries(self.weights != 0)
            rows = total + rows if len(rows) else total
        step = None if (_distinct(self.step) == 1).all() else self.step
        first = self.total is not None
        sums = {first + g: group.values for g, group in enumerate(self.groups) if group.values is not None}
        return System(self.lower, self.upper, rows, step, self._values).with_sums(sums)

    def __len__(self) -> int:
        return len(self.lower)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Problem cannot be changed; build a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Problem cannot be changed; build a new one")

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the arguments and not the internals, so that later releases can load the result."""
        arrays = {key: getattr(self, key) for key in ("lower", "upper", "weights", "step")}
        state = arrays | {
            "total": self.total,
            "names": self._labels.given,
            "values": self._values,
            "groups": self.groups,
        }
        return state | {"labels": self._labels.keys} if self._labels.has_keys else state

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        self._read(Labels(len(state["lower"]), state.pop("names"), state.pop("labels", None)), **state)

    def _key(self) -> tuple[Any, ...]:
        rows = self._group_rows
        arrays = (self.lower, self.upper, self.weights, self.step, *(vars(rows)[k] for k in Rows.__annotations__))
        groups = tuple((group.name, group.values) for group in self.groups)
        return self.total, self.names, tuple(self._values.items()), groups, *(tuple(a.tolist()) for a in arrays)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Problem) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        total = tuple(map(number, self.total)) if isinstance(self.total, tuple) else (number(self.total),)
        return f"<Problem: {len(self):,} variables, total {'..'.join(total)}, {len(self.groups):,} groups>"


def system_of(problem: Problem) -> System:
    """Return the problem as arrays. Variables past ``len(problem)`` are the sums of groups that have ``values``."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}")
    return problem._system


def total_ends(problem: Problem) -> tuple[End, End]:
    return inputs.total_range(problem.total, "the total")


def labels_of(problem: Problem) -> Labels:
    return problem._labels


def given_names(problem: Problem) -> tuple[str, ...] | None:
    return problem._labels.given


def name_of(problem: Problem, variable: int) -> str:
    return problem._labels[variable]


def members_of(problem: Problem, group: Group) -> list[int]:
    """Return the positions of the members of one of the problem's groups."""
    return member_positions(group, problem._labels)


def namer(problem: Problem) -> Callable[[int], str]:
    """Return the function that names each variable of the problem's system."""
    sums = [group_label(group, g) for g, group in enumerate(problem.groups) if group.values is not None]
    return lambda i: name_of(problem, i) if i < len(problem) else sums[i - len(problem)]


def row_names(problem: Problem) -> list[str]:
    return ["total"] * (problem.total is not None) + [group_label(group, g) for g, group in enumerate(problem.groups)]


def position_of(problem: Problem, variable: Any, where: str = "") -> int:
    return problem._labels.position(variable, where)


def with_bounds(problem: Problem, lower: Array, upper: Array) -> Problem:
    """Return the problem with other bounds, which must be valid."""
    result = object.__new__(Problem)
    vars(result).update(vars(problem), lower=frozen(lower), upper=frozen(upper))
    vars(result).pop("_system", None)
    return result


def _distinct(array: Array) -> Array:
    """Return one item of a broadcast scalar, which spares a pass over it, and any other array whole."""
    return array[:1] if array.strides == (0,) else array


def _columns(labels: Labels | None, given: dict[str, Any]) -> tuple[Labels, dict[str, Any]]:
    """Return the labels of the variables, and each argument as a scalar or in their order."""
    source = "names"
    columns = {}
    for key, value in given.items():
        if inputs.is_labelled(value):
            if labels is None:
                labels, source = Labels.of((label for label, _ in value.items()), key), key
            value = labels.aligned(value, key, 1 if key == "step" else ..., positions=False)
        columns[key] = value if inputs.is_scalar(value) else inputs.sequence(value, key)
    lengths = {} if labels is None else {source: len(labels)}
    lengths |= {key: len(value) for key, value in columns.items() if not inputs.is_scalar(value)}
    if not lengths:
        raise InputError("the number of variables is unknown: give names, or a sequence for lower or upper")
    for (key, length), (other, other_length) in itertools.pairwise(lengths.items()):
        if length != other_length:
            raise InputError(f"{key} has {length} entries but {other} has {other_length}")
    return Labels(next(iter(lengths.values()))) if labels is None else labels, columns


def _margins(totals: Any, what: str) -> tuple[tuple[str, ...], list[Any]]:
    if inputs.is_labelled(totals):
        return inputs.keys(totals, what), [total for _, total in totals.items()]
    totals = list(inputs.sequence(totals, what))
    return tuple(map(str, range(len(totals)))), totals


def _cells(bound: Any, row_names: tuple[str, ...], column_names: tuple[str, ...], what: str) -> Any:
    """Flatten a table of bounds; a DataFrame or a mapping of mappings is aligned by label."""
    if inputs.is_scalar(bound):
        return bound
    if hasattr(bound, "columns"):
        bound = bound.to_dict("index")
    rows = inputs.aligned(bound, row_names, what) if inputs.is_labelled(bound) else list(bound)
    if all(map(inputs.is_scalar, rows)):
        return rows
    rows = [
        inputs.aligned(row, column_names, what) if inputs.is_labelled(row) else inputs.sequence(row, f"a row of {what}")
        for row in rows
    ]
    if len(rows) != len(row_names) or any(len(row) != len(column_names) for row in rows):
        raise InputError(f"{what} must have {len(row_names)} rows of {len(column_names)} cells")
    return list(itertools.chain.from_iterable(rows))
