"""The problem that users describe, validated once."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NoReturn

import numpy as np

from ..basics.display import number
from ..basics.errors import InputError
from ..basics.integers import Array, End, frozen, is_missing
from ..structure.rows import Rows
from ..structure.system import System
from . import decimals, inputs
from .arguments.per_variable import Columns
from .arguments.tables import read_table
from .domain import Domain
from .group import Group
from .group_rows import doubts, group_rows, joined, member_positions
from .hints import Allowed, Cells, Each, Ends, Label, Labelled, Numbers, Total, Value
from .labels import Labels, warn_of
from .terms import Terms


class Problem:
    """Variables between bounds whose (weighted) sum is ``total``, under further linear ``groups``.

    Each variable is a multiple of its ``step``, which is 1 unless given, and may be a decimal. A problem is immutable
    and picklable. ``lower`` and ``upper`` are read-only arrays. Whole numbers are int64, or Python objects where one
    is larger or a bound is missing (an infinity).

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
        step: Ends = None,
        values: Labelled[Allowed] | None = None,
        groups: Group | Iterable[Group] | None = (),
    ) -> None:
        labels = (
            None
            if names is None
            else Labels.of(names if inputs.is_index(names) else inputs.sequence(names, "names"), "names")
        )
        self._read(labels, total, lower, upper, weights, step, values, groups)
        if self._labels.ambiguous:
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
        columns = Columns(labels, lower, upper, weights, step)
        state = vars(self)
        state.update(_labels=columns.labels, weights=columns.weights, step=columns.step)
        state["lower"], state["upper"] = columns.box()
        least, most = (None if is_missing(end) else end for end in inputs.total_range(total, "the total"))
        state["total"] = least if least == most else (least, most)
        state["_values"] = {} if values is None else self._read_values(values)
        state["groups"] = _groups(groups)
        state["_group_rows"] = group_rows(self.groups, self._labels)
        columns.check_steps(self.total, self._values, self.groups)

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
        row_totals: Each[Total] | None,
        column_totals: Each[Total] | None,
        lower: Cells = 0,
        upper: Cells = None,
        *,
        step: Cells = None,
        groups: Group | Iterable[Group] | None = (),
    ) -> "Problem":
        """Return the problem of filling a table with these margins; its variables are the cells, row by row.

        A margin is a number, a pair, ``None`` or NaN, and ``None`` may stand for all the margins of one side. The
        bounds and steps are scalars, tables or flat sequences. In ``groups``, a cell's label is ``(row, column)``.

        >>> bounds(Problem.table({"a": 5, "b": 3}, {"x": 2, "y": 6}))["a", "y"]
        (3, 5)
        """
        labels, margins, cells = read_table(row_totals, column_totals, {"lower": lower, "upper": upper, "step": step})
        problem = object.__new__(cls)
        problem._read(
            labels, None, cells["lower"], cells["upper"], None, cells["step"], None, margins + _groups(groups)
        )
        return problem

    @property
    def labels(self) -> tuple[Any, ...]:
        """The user's own keys for the variables; their positions where none were given."""
        return tuple(self._labels.keys)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables; ``x0``, ``x1`` and so on where none were given."""
        return self._labels.names

    @property
    def values(self) -> Mapping[str, Domain]:
        """The allowed values of the variables that have them, by name."""
        return MappingProxyType({name_of(self, i): allowed for i, allowed in self._values.items()})

    @cached_property
    def _terms(self) -> Terms:
        rows = self._group_rows
        if self.total is not None:
            ends = (inputs.stated_array([end]) for end in total_ends(self))
            total = Rows(np.array([0, len(self)]), np.arange(len(self)), self.weights, *ends)
            rows = joined(total.keep_entries(self.weights != 0), rows)
        groups = [None] * (self.total is not None) + list(self.groups)
        return Terms(self._labels, self.lower, self.upper, self.step, self._values, rows, groups)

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
        return state | self._labels.state()

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = (state[key] for key in ("total", "lower", "upper", "weights", "step", "values", "groups"))
        self._read(Labels.restored(len(state["lower"]), state["names"], state), *arguments)

    def _key(self) -> tuple[Any, ...]:
        rows = self._group_rows
        arrays = (self.lower, self.upper, self.weights, self.step, *(vars(rows)[k] for k in Rows.__annotations__))
        groups = tuple((group.name, group.values, group.nonzero) for group in self.groups)
        total = None if self.total is None else _meant(inputs.stated_array(total_ends(self)))
        return total, self.names, tuple(self._values.items()), groups, *map(_meant, arrays)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Problem) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        total = tuple(map(number, self.total)) if isinstance(self.total, tuple) else (number(self.total),)
        return f"<Problem: {len(self):,} variables, total {'..'.join(total)}, {len(self.groups):,} groups>"


def terms_of(problem: Problem) -> Terms:
    """Return the translation between the user's terms and the integers that methods see."""
    if not isinstance(problem, Problem):
        hint = "; the functions of attainable.cpsat take a model" * hasattr(problem, "new_int_var")
        raise InputError(f"expected a Problem, not {type(problem).__name__}{hint}")
    return problem._terms


def system_of(problem: Problem) -> System:
    """Return the problem in integers. The variables past ``len(problem)`` are helpers, which the others determine."""
    return terms_of(problem).system


def total_ends(problem: Problem) -> tuple[End, End]:
    return inputs.total_range(problem.total, "the total")


def labels_of(problem: Problem) -> Labels:
    return problem._labels


def name_of(problem: Problem, variable: int) -> str:
    return problem._labels[variable]


def members_of(problem: Problem, group: Group) -> list[int]:
    """Return the positions of the members of one of the problem's groups."""
    return member_positions(group, problem._labels)


def namer(problem: Problem) -> Callable[[int], str]:
    return terms_of(problem).name


def row_names(problem: Problem) -> list[str]:
    return terms_of(problem).row_names


def with_bounds(problem: Problem, lower: Array, upper: Array) -> Problem:
    """Return the problem with other bounds, which are integers of its system and must be valid."""
    terms = terms_of(problem)
    return with_stated_bounds(problem, terms.stated(lower), terms.stated(upper))


def with_stated_bounds(problem: Problem, lower: Array, upper: Array) -> Problem:
    """Return the problem with other finite bounds, which are in the user's units and must be valid."""
    return _changed(problem, lower=frozen(inputs.exacts(lower, str)), upper=frozen(inputs.exacts(upper, str)))


def with_labels(problem: Problem, labels: Labels) -> Problem:
    """Return the problem under other labels. Its groups must name their members by position or by an unchanged name."""
    return _changed(problem, _labels=labels)


def _changed(problem: Problem, **changes: Any) -> Problem:
    result = object.__new__(Problem)
    vars(result).update(vars(problem), **changes)
    vars(result).pop("_terms", None)
    return result


def _meant(values: Array) -> tuple[Any, ...]:
    """Return stated numbers in a form in which 0.1 equals ``Decimal("0.1")``."""
    items = values.tolist()
    return tuple(items if decimals.is_whole(values) else (v if is_missing(v) else decimals.fraction(v) for v in items))


def _groups(groups: Any) -> tuple[Group, ...]:
    return tuple([groups] if isinstance(groups, Group) else inputs.sequence(() if groups is None else groups, "groups"))
