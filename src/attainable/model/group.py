"""A linear constraint on some of the variables."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.errors import InputError
from ..basics.integer_sets import Domain
from ..basics.integers import is_missing
from . import inputs


@dataclass(frozen=True, init=False, slots=True)
class Group:
    """The constraint ``lower <= sum(weights * x[members]) <= upper``, or ``== total``.

    Members are names or positions. ``values`` restricts the sum to some integers and ranges. A group made with
    ``total`` holds it as equal ``lower`` and ``upper``.
    """

    members: tuple[int | str, ...] | range
    lower: int | None
    upper: int | None
    weights: tuple[int, ...] | None
    values: Domain | None
    name: str | None

    def __init__(
        self,
        members: Any,
        lower: Any = None,
        upper: Any = None,
        *,
        total: Any = None,
        weights: Any = None,
        values: Any = None,
        name: str | None = None,
    ) -> None:
        what = "a group" if name is None else f"group {name!r}"
        if isinstance(members, set | frozenset) and (weights is None or inputs.is_labelled(weights)):
            members = sorted(members, key=lambda member: (isinstance(member, str), member))
        if not isinstance(members, range):
            members = inputs.sequence(members, f"the members of {what}")
            members = tuple(members.tolist() if isinstance(members, np.ndarray) else members)
        if total is None:
            least, most = inputs.interval(lower, upper, what)
        elif lower in (None, -math.inf) and upper in (None, math.inf):
            least, most = inputs.total_range(total, f"the total of {what}")
        else:
            raise InputError(f"{what} has both a total and bounds; give one or the other")
        set_field = object.__setattr__
        set_field(self, "members", members)
        set_field(self, "lower", None if is_missing(least) else least)
        set_field(self, "upper", None if is_missing(most) else most)
        set_field(self, "weights", None if weights is None else _weights(weights, members, what))
        set_field(self, "values", None if values is None else inputs.allowed_values(values, what))
        set_field(self, "name", None if name is None else str(name))


def _weights(weights: Any, members: Any, what: str) -> tuple[int, ...]:
    if inputs.is_labelled(weights):
        weights = inputs.aligned(weights, inputs.labels(members, what), f"the weights of {what}")
    elif inputs.is_scalar(weights):
        weights = [weights] * len(members)
    weights = inputs.sequence(weights, f"the weights of {what}")
    if len(weights) != len(members):
        raise InputError(f"{what} has {len(members)} members but {len(weights)} weights")
    return tuple(inputs.integers(weights, lambda i: f"the weight of {members[i]!r} in {what}").tolist())
