"""What the questions about bounds and optima return."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..basics.display import Displayed, Table, number, span
from ..basics.integers import Array
from .hints import Point, Value

if TYPE_CHECKING:
    import pandas as pd

    from ..backend.ortools_types import CpSolver


def _label(names: Sequence[str] | None, i: int) -> str:
    return f"x{i}" if names is None else names[i]


@dataclass(frozen=True, eq=False)
class Bounds(Displayed):
    """Bounds that hold for every point. ``exact[i]`` tells that both ends of variable i were proved attained."""

    lower: Array
    upper: Array
    exact: Array
    method: str
    _names: Sequence[str] | None = field(default=None, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(_label(self._names, i) for i in range(self.lower.shape[-1]))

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
            name = f"{batch} " * bool(batch) + _label(self._names, variable)
            return [name, span(self.lower.item(i), self.upper.item(i)), "yes" if self.exact.item(i) else "not proved"]

        return [Table(["variable", "range", "exact"], self.lower.size, row), f"Method: {self.method}"]


class Status(enum.StrEnum):
    """What is known about a solution."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


@dataclass(frozen=True)
class Solution(Displayed):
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
    def names(self) -> tuple[str, ...]:
        return tuple(_label(self._names, i) for i in range(len(self.x)))

    def _sections(self) -> Sequence[Table | str]:
        bound = "" if self.status == Status.OPTIMAL else f", bound {number(self.bound)}"
        return [
            Table(["variable", "value"], len(self.x), lambda i: [_label(self._names, i), number(self.x[i])]),
            f"Objective {number(self.value)} ({self.status}{bound}). Method: {self.method}",
        ]
