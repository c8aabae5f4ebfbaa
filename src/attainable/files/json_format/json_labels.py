"""The user's own labels in JSON, beside the names."""

import datetime
import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...basics.errors import InputError
from ...model import inputs
from ...model.labels import Labels
from ...model.problem import Problem
from ..decoding import notes

_TAGS: dict[str, tuple[type, Any]] = {
    "datetime": (datetime.datetime, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.fromisoformat),
    "decimal": (Decimal, Decimal),
    "fraction": (Fraction, Fraction),
}


def labels_document(labels: Labels) -> dict[str, Any]:
    """Return the keys of a document that give the labels; none where they are just the names."""
    if labels.axes:
        return dict(zip(("rows", "columns"), map(_axis_document, labels.axes), strict=True))
    document = _axis_document(labels) if labels.has_keys else {}
    return {} if document.get("labels") == list(labels.given or ()) else document


def labelled(problem: Problem, document: dict[str, Any]) -> Problem:
    """Return the problem with the labels that ``labels_document`` gave."""
    if "rows" in document or "columns" in document:
        if set(document) != {"rows", "columns"}:
            raise InputError("a table has the keys 'rows' and 'columns', and no 'labels' or 'levels' beside them")
        labels = Labels.grid(_axis(document["rows"]), _axis(document["columns"]), problem.names)
        size = len(labels.keys)
    else:
        size = len(labels := _axis(document))
    if size != len(problem):
        raise InputError(f"there are {size} labels for {len(problem)} variables")
    state = problem.__getstate__()
    restored = object.__new__(Problem)
    restored.__setstate__(state | labels.state() | {"names": state["names"] or labels.names})
    return restored


def _axis_document(labels: Labels) -> dict[str, Any]:
    lost: list[Any] = []
    written = [_written(key, lost) for key in labels.keys]
    for label in lost[:1]:
        notes.warning("JSON cannot hold a label such as %s, so it is written as text", inputs.shown(label))
    return {"labels": written} | ({"levels": _written(labels.levels, [])} if any(labels.levels) else {})


def _axis(document: dict[str, Any]) -> Labels:
    if "labels" not in document:
        raise InputError("'levels' needs the key 'labels'")
    labels = Labels.of(map(_label, document["labels"]), "labels")
    if len(set(labels.keys)) < len(labels):
        raise InputError("two labels are equal")
    labels.levels = tuple(map(_label, document.get("levels", ())))
    return labels


def _written(label: Any, lost: list[Any]) -> Any:
    if label is None or isinstance(label, str | bool):
        return label
    if isinstance(label, tuple):
        return [_written(part, lost) for part in label]
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, float) and math.isfinite(label):
        return float(label)
    for tag, (kind, parse) in _TAGS.items():
        if isinstance(label, kind) and label == label and parse(str(label)) == label:
            return {tag: str(label)}
    lost.append(label)
    return str(label)


def _label(item: Any) -> Any:
    if isinstance(item, list):
        return tuple(map(_label, item))
    if not isinstance(item, dict):
        return item
    try:
        ((tag, text),) = item.items()
        return _TAGS[tag][1](text[:100])
    except (ArithmeticError, KeyError, TypeError, ValueError):
        raise InputError(f'{inputs.shown(item)} is no label, as {{"date": "2031-01-31"}} is') from None
