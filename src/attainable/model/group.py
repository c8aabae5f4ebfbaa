"""A linear constraint on some of the variables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..basics.errors import InputError
from ..basics.integer_sets import Domain
from ..basics.integers import is_missing
from . import inputs
from .arguments.members import Reading, read_members
from .hints import Allowed, Label, Number, Numbers, Total, Value
from .labels import Labels


@dataclass(frozen=True, init=False)
class Group:
    """The constraint ``lower <= sum(weights * x[members]) <= upper``, or ``== total``.

    Members are labels or positions, or a Boolean mask. A pandas Index or a Boolean Series always means labels.
    ``values`` restricts the sum to some integers and ranges. A group made with ``total`` holds it as equal ``lower``
    and ``upper``. With ``nonzero``, each member counts as 1 where it is not 0, whatever its value.
    """

    members: tuple[Any, ...] | range
    lower: Value | None
    upper: Value | None
    weights: tuple[Value, ...] | None
    values: Domain | None
    name: str | None
    nonzero: bool = False
    _reading: Reading = field(default="plain", repr=False)
    _mask_size: int | None = field(default=None, repr=False)

    def __init__(
        self,
        members: Iterable[Label],
        lower: Number | None = None,
        upper: Number | None = None,
        *,
        total: Total = None,
        weights: Numbers | None = None,
        values: Allowed | None = None,
        name: Label | None = None,
        nonzero: bool = False,
    ) -> None:
        what = "a group" if name is None else f"group {name!r}"
        chosen, reading, mask = read_members(
            members, what, ordered=not (weights is None or inputs.is_labelled(weights) or inputs.is_scalar(weights))
        )
        if not isinstance(nonzero, bool | np.bool_):
            raise InputError(f"nonzero of {what} must be True or False, not {inputs.shown(nonzero)}")
        if total is None:
            least, most = inputs.interval(lower, upper, what)
        elif lower in (None, -math.inf) and upper in (None, math.inf):
            least, most = inputs.total_range(total, f"the total of {what}")
        else:
            raise InputError(f"{what} has both a total and bounds; give one or the other")
        vars(self).update(
            members=chosen,
            lower=None if is_missing(least) else least,
            upper=None if is_missing(most) else most,
            weights=None if weights is None else _weights(weights, chosen, reading, mask, what),
            values=None if values is None else inputs.allowed_values(values, what),
            name=None if name is None else str(name),
            nonzero=bool(nonzero),
            _reading=reading,
            _mask_size=None if mask is None or reading != "positions" else len(mask),
        )

    def __getstate__(self) -> list[Any]:
        return [getattr(self, own.name) for own in fields(self)]

    def __setstate__(self, state: list[Any]) -> None:
        """An older pickle lacks the last fields, which keep their defaults. So new fields go last."""
        vars(self).update(zip((own.name for own in fields(self)), state, strict=False))


def _weights(weights: Any, members: Any, reading: Reading, mask: Any, what: str) -> tuple[Value, ...]:
    whose = f"the weights of {what}"
    if inputs.is_labelled(weights):
        if reading == "positions":
            raise InputError(f"{whose} have labels, but its mask has none; give a Boolean Series, or plain weights")
        labels = Labels.of(members, what)
        if reading != "plain" or hasattr(weights, "index"):  # a whole column, of which the members pick some
            weights = {key: weight for key, weight in weights.items() if labels.find(key) is not None}
        weights = labels.aligned(weights, whose, positions=False)
    elif inputs.is_scalar(weights):
        weights = [weights] * len(members)
    elif mask is not None and getattr(weights, "size", None) == len(mask):
        weights = np.ravel(weights)
    weights = inputs.sequence(weights, whose)
    if mask is not None and len(weights) == len(mask):
        weights = [weights[i] for i in np.flatnonzero(mask).tolist()]
    if len(weights) != len(members):
        raise InputError(f"{what} has {len(members)} members but {len(weights)} weights")
    return tuple(inputs.stated_list(inputs.exacts(weights, lambda i: f"the weight of {members[i]!r} in {what}")))
