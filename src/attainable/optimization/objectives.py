"""The objectives that users describe. They are read against the variables only when a problem is solved."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

from ..basics.errors import InputError
from ..model import inputs
from ..model.hints import Each, Labelled, Number

CostTables: TypeAlias = Each[Each[Number | None] | Each[Each[Number | None]]]
CostFunctions: TypeAlias = Callable[[Any, Any], Any] | Each[Callable[[Any], Any]]
Corners: TypeAlias = Iterable[Iterable[Number]] | Labelled[Number]


@dataclass(frozen=True, eq=False)
class Linear:
    """The objective ``sum(coefficients[i] * x[i])``. A mapping or Series gives the coefficients by name.

    An infinite coefficient forbids any value but 0.

    >>> from attainable import Problem, maximize
    >>> maximize(Problem(10, upper=[4, 6, 8]), Linear([3, 1, 2])).x
    (4, 0, 6)
    """

    coefficients: Each[Number | Each[Number]]

    def __post_init__(self) -> None:
        if not inputs.is_labelled(self.coefficients) and getattr(self.coefficients, "ndim", 0) != 2:
            object.__setattr__(self, "coefficients", inputs.sequence(self.coefficients, "the coefficients"))


@dataclass(frozen=True, eq=False)
class Separable:
    """The objective ``sum(f_i(x[i]))``.

    ``cost`` holds a table for each variable, ``cost[i][value]``, or a function ``f(x)`` for each, or is one function
    ``cost(i, x)``. Functions get arrays; with ``vectorized=False`` they get one value, and a label for ``i``. An
    infinite cost forbids the value. Not every value need be asked about if the ``curvature`` is declared (convex when
    minimising, concave when maximising), or that each cost is ``monotone``: it only rises or only falls.

    >>> from attainable import Problem, minimize
    >>> minimize(Problem(3, upper=[3, 3]), Separable([[0, 5, 6, 7], [0, 1, 4, 9]])).x
    (3, 0)
    """

    cost: CostTables | CostFunctions
    _: KW_ONLY
    curvature: Literal["convex", "concave"] | None = None
    monotone: bool = False
    vectorized: bool = True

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

    cost: CostTables | CostFunctions
    _: KW_ONLY
    monotone: bool = False
    vectorized: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _reusable(self.cost))


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A sum of costs that are straight between ``breakpoints``: for each variable, pairs ``(value, cost)`` in order.

    No value outside them is allowed, nor any between a breakpoint of infinite cost and its neighbours. A jump, such as
    a fixed charge, is two neighbouring values.

    >>> from attainable import Problem, minimize
    >>> offers = [[(0, 0), (1, 903), (1000, 3900)], [(0, 0), (200, 1000), (1000, 3400)]]
    >>> minimize(Problem(900, [0, 0]), Piecewise(offers)).x
    (0, 900)
    """

    breakpoints: Each[Corners | Each[Corners]]

    def __post_init__(self) -> None:
        if inputs.is_scalar(self.breakpoints):
            raise InputError(
                f"breakpoints must hold pairs (value, cost) for each variable, not {inputs.shown(self.breakpoints)}"
            )
        object.__setattr__(self, "breakpoints", _listed(self.breakpoints))


Termwise = Linear | Separable | Piecewise | Bottleneck  # the objectives that have a cost for each variable


def _listed(given: Any) -> Any:
    """Read generators now, such as a ``zip`` of values and costs, so that an objective can be used again."""
    if isinstance(given, Iterator | list):
        return [list(item) if isinstance(item, Iterator) else item for item in given]
    return {key: _listed(item) for key, item in given.items()} if type(given) is dict else given


def _reusable(cost: Any) -> Any:
    if not callable(cost) and inputs.is_scalar(cost):
        raise InputError(f"cost must be a table for each variable or a function cost(i, x), not {inputs.shown(cost)}")
    return list(cost) if isinstance(cost, Iterator) else cost
