"""The objectives that users describe. They are read against the variables only when a problem is solved."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ..basics.errors import InputError
from ..basics.integers import Array
from ..model import inputs
from ..model.hints import Each, Number

CostTables: TypeAlias = Each[Each[Number | None]]
CostFunction: TypeAlias = Callable[[Array, Array], ArrayLike]


@dataclass(frozen=True, eq=False)
class Linear:
    """The objective ``sum(coefficients[i] * x[i])``. A mapping or Series gives the coefficients by name.

    An infinite coefficient forbids any value but 0.

    >>> from attainable import Problem, maximize
    >>> maximize(Problem(10, upper=[4, 6, 8]), Linear([3, 1, 2])).x
    (4, 0, 6)
    """

    coefficients: Each[Number]

    def __post_init__(self) -> None:
        if not inputs.is_labelled(self.coefficients):
            object.__setattr__(self, "coefficients", inputs.sequence(self.coefficients, "the coefficients"))


@dataclass(frozen=True, eq=False)
class Separable:
    """The objective ``sum(f_i(x[i]))``.

    ``cost`` holds a table for each variable, ``cost[i][value]``, or is a function ``cost(i, x)`` of two integer arrays
    of one shape. An infinite cost forbids the value. Declaring the ``curvature`` lets a convex cost be minimised, or a
    concave one maximised, without asking about every value.

    >>> from attainable import Problem, minimize
    >>> minimize(Problem(3, upper=[3, 3]), Separable([[0, 5, 6, 7], [0, 1, 4, 9]])).x
    (3, 0)
    """

    cost: CostTables | CostFunction
    _: KW_ONLY
    curvature: Literal["convex", "concave"] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _reusable(self.cost))
        if self.curvature not in (None, "convex", "concave"):
            raise InputError(f"curvature must be None, 'convex' or 'concave', not {inputs.shown(self.curvature)}")


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """The worst ``f_i(x[i])``: the largest when minimising, the smallest when maximising.

    ``cost`` is as for ``Separable``. ``monotone=True`` declares that each ``f_i`` only rises or only falls, which
    lets an optimum be proved when there are too many values to ask about them all.

    >>> from attainable import Problem, minimize
    >>> minimize(Problem(12, [0, 0]), Bottleneck(lambda i, x: x * (i + 1))).x
    (8, 4)
    """

    cost: CostTables | CostFunction
    _: KW_ONLY
    monotone: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _reusable(self.cost))


def _reusable(cost: Any) -> Any:
    if not callable(cost) and inputs.is_scalar(cost):
        raise InputError(f"cost must be a table for each variable or a function cost(i, x), not {inputs.shown(cost)}")
    return list(cost) if isinstance(cost, Iterator) else cost
