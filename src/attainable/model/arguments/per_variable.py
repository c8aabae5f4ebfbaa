"""The arguments of a problem that have an entry for each variable."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.display import number
from ...basics.errors import InputError
from ...basics.integers import Array, frozen, is_missing
from .. import decimals, inputs
from ..domain import DecimalDomain, Domain
from ..group import Group
from ..group_rows import group_label
from ..labels import Labels
from ..units import WHOLE


class Columns:
    """Bounds, weights and steps as read-only arrays of stated numbers, in the order of ``labels``."""

    def __init__(self, labels: Labels | None, lower: Any, upper: Any, weights: Any, step: Any) -> None:
        given = {"lower": lower, "upper": upper, "weights": 1 if weights is None else weights, "step": step}
        self.labels, given = _in_order(labels, given)
        step, self._stepless = given["step"], np.full(len(self.labels), given["step"] is None)
        if not inputs.is_scalar(step) and getattr(step, "dtype", np.dtype(object)).kind == "O":
            self._stepless = np.array([item is None for item in step], dtype=bool)
            step = [1 if item is None else item for item in step]
        self._lower = self._column(given["lower"], "lower", "lower bound", -math.inf)
        self._upper = self._column(given["upper"], "upper", "upper bound", math.inf)
        self.weights = self._column(given["weights"], "weights", "weight")
        self.step = self._column(1 if step is None else step, "step", "step")
        for i in np.flatnonzero(decimals.distinct(self.step) <= 0)[:1].tolist():
            raise InputError(f"the step of {self.labels[i]!r} must be above 0, not {number(self.step.item(i))}")

    def _column(self, given: Any, key: str, what: str, missing: float | None = None) -> Array:
        if inputs.is_scalar(given):
            return np.broadcast_to(inputs.stated_array([inputs.exact(given, key, missing)]), len(self.labels))
        return frozen(inputs.exacts(given, lambda i: f"the {what} of {self.labels[i]!r}", missing))

    def box(self) -> tuple[Array, Array]:
        """Return the bounds. Where every step is whole, they are rounded inward to integers."""
        lower, upper = self._end(self._lower, "lower", -math.inf), self._end(self._upper, "upper", math.inf)
        for i in np.flatnonzero(lower > upper).tolist():
            name, (least, most) = (
                self.labels[i],
                (inputs.stated_list(a[i : i + 1])[0] for a in (self._lower, self._upper)),
            )
            if inputs.above(least, most):
                raise inputs.crossed(repr(name), least, most)
            if inputs.above(lower.item(i), upper.item(i)):
                raise InputError(f"{name!r} has no whole value between {least} and {most}; give it a finer step")
        return lower, upper

    def _end(self, ends: Array, side: str, infinity: float) -> Array:
        if decimals.is_whole(ends):
            return ends
        for i in np.flatnonzero(self._stepless).tolist():
            if not is_missing(end := ends.item(i)) and end % 1 and WHOLE.integer(0, end) is None:
                raise _needs_step(f"the {side} bound of {self.labels[i]!r}", end)
        return frozen(WHOLE.inward(ends, infinity)) if decimals.is_whole(self.step) else ends

    def check_steps(self, total: Any, values: Mapping[int, Domain], groups: Sequence[Group]) -> None:
        """Refuse a fractional value, or a fractional total of whole variables: it shows that a step was forgotten."""
        for i, allowed in values.items():
            if isinstance(allowed, DecimalDomain) and self._stepless[i]:
                for value in itertools.islice((value for value in allowed if value % 1), 1):
                    raise _needs_step(f"a value of {self.labels[i]!r}", value)
        if (decimals.distinct(self.step) != 1).any():
            return
        if not isinstance(total, int | tuple | None) and (self.weights == 1).all():
            raise _needs_step("the total", total)
        for index, group in enumerate(groups):
            fractional = not isinstance(group.lower, int | None) and group.lower == group.upper
            if fractional and not group.nonzero and set(group.weights or [1]) == {1}:
                raise _needs_step(f"the total of {group_label(group, index)}", group.lower)


def _needs_step(what: str, value: Any) -> InputError:
    places = len(decimals.text(value).partition(".")[2])
    step = f"0.{'0' * (places - 1)}1" if 0 < places <= 9 else "0.01"
    return InputError(f"{what} is {number(value)}, but without a step variables are whole; give one, as in step={step}")


def _in_order(labels: Labels | None, given: dict[str, Any]) -> tuple[Labels, dict[str, Any]]:
    """Return the labels of the variables, and each argument as a scalar or in their order."""
    source = "names"
    columns = {}
    for key, value in given.items():
        if inputs.is_scalar(value):
            columns[key] = value
            continue
        value = value if key == "weights" else inputs.without_nan(inputs.widened(value))
        if inputs.is_labelled(value):
            if labels is None:
                labels, source = Labels.keyed(value, key), key
            value = labels.aligned(value, key, None if key == "step" else ..., positions=False)
        columns[key] = inputs.sequence(value, key)
    lengths = {} if labels is None else {source: len(labels)}
    lengths |= {key: len(value) for key, value in columns.items() if not inputs.is_scalar(value)}
    if not lengths:
        raise InputError("the number of variables is unknown: give names, or a sequence for lower or upper")
    for (key, length), (other, other_length) in itertools.pairwise(lengths.items()):
        if length != other_length:
            raise InputError(f"{key} has {length} entries but {other} has {other_length}")
    return Labels(next(iter(lengths.values()))) if labels is None else labels, columns
