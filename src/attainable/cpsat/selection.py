"""The variables and expressions that a user names, in any shape."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..backend.model_data import Expression, ModelData
from ..backend.ortools_types import LinearExpr, Variables
from ..backend.reading import is_expression, read_expression
from ..basics.errors import InputError
from ..model import inputs
from ..model.labels import Labels

_DEEPEST = 32

_Path = tuple[Hashable, ...]


class _VariableLabels(Labels):
    """Labels that also know each entry by its variable or expression."""

    expressions: Sequence[Expression]
    model_names: Sequence[str]

    @cached_property
    def _by_expression(self) -> dict[Hashable, int]:
        return {_key(expression): position for position, expression in enumerate(self.expressions)}

    def find(self, label: Any) -> int | None:
        if isinstance(label, LinearExpr):
            return self._by_expression.get(_key(read_expression(label, self.model_names, "the label")))
        return super().find(label)


def _key(expression: Expression) -> Hashable:
    return frozenset(expression.terms.items()), expression.offset


@dataclass(frozen=True)
class Selection:
    """Expressions in reading order. ``labels`` names them in a result, which then takes keys and variables alike."""

    expressions: Sequence[Expression]
    labels: Labels

    def __len__(self) -> int:
        return len(self.expressions)

    @property
    def names(self) -> Sequence[str]:
        return self.labels.names


def select(variables: Variables | None, data: ModelData) -> Selection:
    """Read nested lists, arrays, mappings and pandas objects row by row. None stands for every variable.

    Where there are keys, an item's label is its key, or the tuple of the keys and positions that lead to it.
    """
    keys: list[Hashable] | None = None
    if variables is None:
        expressions = [Expression({i: 1}) for i in range(len(data))]
        names = tuple(map(data.name, range(len(data))))
    else:
        items = list(_items(variables, (), False))
        expressions = [read_expression(value, data.names, _where(path)) for path, value, _ in items]
        if any(keyed for _, _, keyed in items):
            keys = [path[0] if len(path) == 1 else path for path, _, _ in items]
        names = tuple(map(str, keys) if keys else (_written(expression, data) for expression in expressions))
    labels = _VariableLabels(len(names), names, tuple(keys) if keys and keys != list(names) else None)
    labels.expressions, labels.model_names = expressions, list(data.names)
    _copy_axes(variables, labels)
    return Selection(expressions, labels)


def _copy_axes(variables: Any, labels: Labels) -> None:
    """Let a result come back on the index of a Series, or in the shape of a frame."""
    axes = getattr(variables, "axes", ())
    if not axes or variables.size != len(labels) or any(len(set(map(str, axis))) < len(axis) for axis in axes):
        return
    if len(axes) == 2:
        rows, columns = (Labels.of(axis, "variables") for axis in axes)
        labels.axes, labels.levels = (rows, columns), Labels.grid(rows, columns, labels.names).levels
    else:
        labels.levels = tuple(axes[0].names)


def _where(path: _Path) -> str:
    return "variables" + "".join(f"[{key!r}]" for key in path)


def _items(value: Any, path: _Path, keyed: bool) -> Iterator[tuple[_Path, Any, bool]]:
    """Yield the way to each item, the item, and whether a key is on that way."""
    if is_expression(value):
        yield path, value, keyed
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "dtype") and value.dtype == object:
        yield from _items(value.item(), path, keyed)
    elif inputs.is_scalar(value) or len(path) > _DEEPEST:
        if not path:
            raise InputError(f"variables must be variables or linear expressions, not {inputs.shown(value)}")
        yield path, value, keyed
    elif hasattr(value, "columns") and hasattr(value, "index"):
        cells = zip(itertools.product(value.index, value.columns), value.to_numpy(dtype=object).flat, strict=True)
        for keys, cell in cells:
            yield from _items(cell, (*path, *keys), True)
    else:
        labelled = inputs.is_labelled(value)
        for key, item in value.items() if labelled else enumerate(value.tolist() if hasattr(value, "flat") else value):
            yield from _items(item, (*path, key), keyed or labelled)


def _written(expression: Expression, data: ModelData, most: int = 4) -> str:
    """Write an expression out, with the terms past ``most`` left off."""
    parts = [(weight, data.name(variable)) for variable, weight in itertools.islice(expression.terms.items(), most)]
    if len(expression.terms) > most:
        parts.append((1, "..."))
    elif expression.offset or not parts:
        parts.append((-1 if expression.offset < 0 else 1, str(abs(expression.offset))))
    text = "".join(f" {'+-'[weight < 0]} {f'{abs(weight)} ' * (abs(weight) != 1)}{name}" for weight, name in parts)
    return "-" * (parts[0][0] < 0) + text[3:]
