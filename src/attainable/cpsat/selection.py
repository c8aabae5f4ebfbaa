"""The variables and expressions that a user names, in any shape."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..backend.model_data import Expression, ModelData
from ..backend.ortools_types import Variables
from ..backend.reading import is_expression, read_expression
from ..basics.errors import InputError
from ..model import inputs

_DEEPEST = 32

_Path = tuple[Hashable, ...]


@dataclass(frozen=True)
class Selection:
    """Expressions in reading order, with a name for each. ``labels`` are the user's keys, where there are any."""

    expressions: Sequence[Expression]
    names: Sequence[str]
    labels: Sequence[Hashable] | None = None

    def __len__(self) -> int:
        return len(self.expressions)


def select(variables: Variables | None, data: ModelData) -> Selection:
    """Read nested lists, arrays, mappings and pandas objects row by row. None stands for every variable.

    Where there are keys, an item's label is its key, or the tuple of the keys and positions that lead to it.
    """
    if variables is None:
        return Selection([Expression({i: 1}) for i in range(len(data))], [data.name(i) for i in range(len(data))])
    items = list(_items(variables, (), False))
    expressions = [read_expression(value, data, _where(path)) for path, value, _ in items]
    if not any(keyed for _, _, keyed in items):
        return Selection(expressions, [_written(expression, data) for expression in expressions])
    labels = [path[0] if len(path) == 1 else path for path, _, _ in items]
    return Selection(expressions, list(map(str, labels)), labels)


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
