"""What the questions about bounds and optima return."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..basics.display import Displayed, Table, number, span
from ..basics.errors import InputError
from ..basics.integers import Array
from . import inputs
from .hints import Label, Point, Value
from .labels import Labels

if TYPE_CHECKING:
    import pandas as pd

    from ..backend.ortools_types import CpSolver


class UnknownLabel(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put the message in quotes


class _ByLabel(Displayed):
    """A result with an entry for each variable."""

    _names: Sequence[str] | None
    __iter__ = None  # or Python would try the positions 0, 1 and so on

    @property
    def _size(self) -> int:
        raise NotImplementedError

    @cached_property
    def _labels(self) -> Labels:
        if isinstance(self._names, Labels):
            return self._names
        return Labels(self._size, None if self._names is None else tuple(self._names))

    @property
    def names(self) -> tuple[str, ...]:
        return self._labels.names

    @property
    def labels(self) -> tuple[Any, ...]:
        """The user's own keys for the variables; their positions where none were given."""
        return tuple(self._labels.keys)

    def _position(self, label: Label) -> int:
        labels = self._labels
        if (found := labels.find(label)) is not None:
            return found
        if labels.given is None and isinstance(label, int | np.integer) and 0 <= label < len(labels):
            return int(label)
        such = f"; the labels are such as {labels.keys[0]!r}" if len(labels) else ""
        raise UnknownLabel(f"no variable has the label {label!r}{such}")


@dataclass(frozen=True, eq=False)
class Bounds(_ByLabel):
    """Bounds that hold for every point. ``exact[i]`` tells that both ends of variable i were proved attained."""

    lower: Array
    upper: Array
    exact: Array
    method: str
    _names: Sequence[str] | None = field(default=None, repr=False)

    @property
    def _size(self) -> int:
        return int(self.lower.shape[-1])

    def __getitem__(self, label: Label) -> tuple[Value, Value]:
        """Return the lower and the upper bound of the variable with this label; arrays of them for a batch."""
        i = self._position(label)
        if self.lower.ndim > 1:
            return self.lower[..., i], self.upper[..., i]
        return self.lower.item(i), self.upper.item(i)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a frame of ``lower``, ``upper`` and ``exact`` on the user's own index."""
        if self.lower.ndim > 1:
            return self.to_frame()
        import pandas as pd

        arrays = {key: getattr(self, key) for key in ("lower", "upper", "exact")}
        frame = pd.DataFrame({key: pd.Series(array, dtype=array.dtype, copy=True) for key, array in arrays.items()})
        return frame.set_axis(self._labels.to_pandas())

    def to_frame(self) -> "pd.DataFrame":
        """Return a pandas DataFrame with a row for each variable, and for each problem of a batch."""
        import pandas as pd

        levels = [*map(range, self.lower.shape[:-1]), self.names]
        index = pd.Index(self.names, name="name") if len(levels) == 1 else pd.MultiIndex.from_product(levels)
        arrays = {key: getattr(self, key).ravel() for key in ("lower", "upper", "exact")}
        return pd.DataFrame({key: pd.Series(array, index, array.dtype) for key, array in arrays.items()})

    def _sections(self) -> Sequence[Table | str]:
        def row(i: int) -> list[str]:
            *batch, variable = map(int, np.unravel_index(i, self.lower.shape))
            name = f"{batch} " * bool(batch) + self._labels[variable]
            return [name, span(self.lower.item(i), self.upper.item(i)), "yes" if self.exact.item(i) else "not proved"]

        return [Table(["variable", "range", "exact"], self.lower.size, row), f"Method: {self.method}"]


class Status(enum.StrEnum):
    """What is known about a solution."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


@dataclass(frozen=True)
class Solution(_ByLabel):
    """A feasible point ``x`` with its ``value``, and a ``bound`` that no feasible point betters.

    ``solver`` is set by the functions of ``attainable.cpsat``, and reads the model's other variables.
    """

    x: Point
    value: Value
    bound: Value
    status: Status
    method: str
    solver: "CpSolver | Any" = field(default=None, repr=False, compare=False)
    _names: Sequence[str] | None = field(default=None, repr=False, compare=False)

    @property
    def _size(self) -> int:
        return len(self.x)

    def __getitem__(self, label: Label) -> Value:
        """Return the value of the variable with this label."""
        return self.x[self._position(label)]

    def to_pandas(self) -> Any:
        """Return the point as a Series on the user's own index, or as a frame of a table's shape."""
        import pandas as pd

        values = inputs.stated_array(self.x)
        if (axes := self._labels.axes) is None:
            return pd.Series(values, self._labels.to_pandas(), values.dtype, "value")
        rows, columns = axes
        return pd.DataFrame(values.reshape(len(rows), len(columns)), rows.to_pandas(), columns.to_pandas())

    def _sections(self) -> Sequence[Table | str]:
        bound = "" if self.status == Status.OPTIMAL else f", bound {number(self.bound)}"
        return [
            Table(["variable", "value"], len(self.x), lambda i: [self._labels[i], number(self.x[i])]),
            f"Objective {number(self.value)} ({self.status}{bound}). Method: {self.method}",
        ]
