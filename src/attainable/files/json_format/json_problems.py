"""A whole problem as JSON. The keys are the arguments of ``Problem`` and ``Group``.

A float is a JSON number, and a Decimal or a Fraction a string, so that each keeps its type.
"""

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...basics import integer_sets
from ...basics.display import listing, number
from ...basics.errors import InputError
from ...model import decimals, inputs
from ...model.domain import DecimalDomain, Domain
from ...model.group import Group
from ...model.problem import Problem, labels_of, members_of
from ..sheets.numerals import readable_digits, whole_number
from . import json_text
from .json_labels import labelled, labels_document

VERSION = 2

# What each key may hold: a type, None for null, or a list of the shapes that a list's items may have.
_NUMBER = numbers.Number
_END = (_NUMBER, None)
_EACH = (_NUMBER, [_NUMBER], None)
_ALLOWED = ([_NUMBER, dict],)
_TOTAL = (*_END, [*_END])
_AXIS = {"labels": (list,), "levels": (list,)}
_LABELS = _AXIS | {"rows": (dict,), "columns": (dict,)}
_PROBLEM = {
    "version": (int,),
    "total": _TOTAL,
    "names": ([str], None),
    "lower": _TOTAL,
    "upper": _TOTAL,
    "weights": _EACH,
    "step": _EACH,
    "values": (dict, None),
    "groups": ([dict], None),
} | _LABELS
_GROUP = {
    "name": (str, None),
    "members": ([str, int],),
    "lower": _END,
    "upper": _END,
    "total": _TOTAL,
    "weights": _EACH,
    "values": (*_ALLOWED, None),
    "nonzero": (bool,),
}
_RUN = {"first": (_NUMBER,), "last": (_NUMBER,), "step": (_NUMBER,)}
_WORDS = {_NUMBER: "a number", int: "an integer", str: "a string", bool: "true or false", dict: "an object"}
_EXACT = re.compile(r"(-?[0-9]+)(?:\.[0-9]+|/(0*[1-9][0-9]*))?")


def read_json(text: str, total: Any = None, step: Any = None) -> Problem:
    document = json_text.loads(text)
    if isinstance(document, dict) and type(version := document.get("version")) is int and not 0 < version <= VERSION:
        advice = "; upgrade attainable" if version > VERSION else ""
        raise InputError(f"the format version is {number(version)}, but this release reads 1 and {VERSION}{advice}")
    arguments = _checked(document, _PROBLEM, ["version"], "the problem")
    arguments["values"] = {
        name: _allowed(items, f"the values of {name!r}") for name, items in (arguments.get("values") or {}).items()
    }
    arguments["groups"] = [_group(item, f"groups[{g}]") for g, item in enumerate(arguments.get("groups") or ())]
    labels = {key: arguments.pop(key) for key in _LABELS if key in arguments}
    for key in {"rows", "columns"}.intersection(labels):
        _checked(labels[key], _AXIS, ["labels"], repr(key))
    if step is not None and arguments.get("step") is not None:
        raise InputError("the file has its own steps, so it takes no other")
    version = arguments.pop("version")
    problem = Problem(**arguments | _present({"total": total, "step": step}))
    if version == 1 and _version(document) > 1:
        raise InputError('decimals, labels and nonzero need "version": 2')
    return labelled(problem, labels) if labels else problem


def json_document(problem: Problem) -> str:
    optional = {
        "total": problem.total,
        "names": labels_of(problem).given,
        **labels_document(labels_of(problem)),
        "lower": inputs.stated_list(problem.lower),
        "upper": inputs.stated_list(problem.upper),
        "weights": inputs.stated_list(problem.weights) if (problem.weights != 1).any() else None,
        "step": inputs.stated_list(problem.step),
        "values": {name: _runs(allowed) for name, allowed in problem.values.items()} or None,
        "groups": [_group_document(problem, group) for group in problem.groups] or None,
    }
    document = _present(optional)
    if (version := _version(document)) == 1 and (problem.step == 1).all():
        del document["step"]  # beside decimals, a step of 1 says that it was not forgotten
    return json_text.dumps({"version": version, **document}, _number_text) + "\n"


def _version(document: dict[str, Any]) -> int:
    """Return the first version that holds a document."""

    def is_whole(value: Any) -> bool:
        if isinstance(value, dict):
            return all(map(is_whole, value.values()))
        if isinstance(value, list | tuple):
            return set(map(type, value)) <= {int} or all(map(is_whole, value))
        return value is None or type(value) is int or value in (math.inf, -math.inf)

    parts = [document, *(document.get("groups") or ())]
    texts = ("name", "names", "members", "groups")
    whole = all(is_whole(value) for part in parts for key, value in part.items() if key not in texts)
    return 1 if whole and _LABELS.keys().isdisjoint(document) else 2


def _number_text(value: Any) -> str:
    if isinstance(value, Fraction):
        return f'"{readable_digits(value.numerator)}/{readable_digits(value.denominator)}"'
    if isinstance(value, Decimal):
        return f'"{value:f}"'
    return readable_digits(value) if isinstance(value, int) else repr(float(value))


def _group(item: Any, what: str) -> Group:
    arguments = _checked(item, _GROUP, ["members"], what)
    if arguments.get("values") is not None:
        arguments["values"] = _allowed(arguments["values"], f"the values of {what}")
    try:
        return Group(**arguments)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _allowed(items: Any, what: str) -> Domain:
    def run(item: Any) -> tuple[Any, ...]:
        ends = _checked(item, _RUN, ["first", "last"], f"a range in {what}")
        if (step := ends.get("step", 1)) <= 0:
            raise InputError(f"a step in {what} must be above 0, not {number(step)}")
        return *inputs.interval(ends["first"], ends["last"], f"a range in {what}"), step

    runs = [run(item) if isinstance(item, dict) else (item, item, 1) for item in _shaped(items, _ALLOWED, what)]
    runs = [tuple(inputs.amount(value, what) for value in found) for found in runs]
    parts = [value for found in runs for value in found if type(value) is not int]
    scale = math.lcm(*(decimals.fraction(value).denominator for value in parts))
    runs = [tuple(int(decimals.fraction(value) * scale) for value in found) for found in runs] if parts else runs
    steps = Domain(first if first == last else range(first, last + 1, step) for first, last, step in runs)
    return DecimalDomain(steps, Fraction(1, scale), decimals.kind_of(parts)) if parts else steps


def _checked(item: Any, shapes: Mapping[str, Any], required: list[str], what: str) -> dict[str, Any]:
    for key in _shaped(item, (dict,), what):
        if key not in shapes:
            keys = listing(list(shapes), len(shapes))
            raise InputError(f"{what} has the unknown key {inputs.shown(key)}; the keys are {keys}")
    for key in required:
        if key not in item:
            example = f', as in "version": {VERSION}' * (key == "version")
            raise InputError(f"{what} needs the key {key!r}{example}")
    return {key: _shaped(value, shapes[key], f"{key!r} of {what}") for key, value in item.items()}


def _shaped(value: Any, shapes: Any, what: str) -> Any:
    """Return a value that has one of the shapes, with the numbers that it writes as strings."""
    for shape in shapes:
        if isinstance(shape, list) and isinstance(value, list):
            plain = [*shape, int] if _NUMBER in shape else shape
            return [v if type(v) in plain else _shaped(v, shape, f"item {i} in {what}") for i, v in enumerate(value)]
        if shape is (None if value is None else type(value)):
            return value
        if shape is _NUMBER and type(value) in (int, float, Decimal):
            return value
        if shape is _NUMBER and isinstance(value, str) and (exact := _EXACT.fullmatch(value)):
            return Fraction(whole_number(exact[1]), whole_number(exact[2])) if exact[2] else Decimal(value)
    words = ("null" if s is None else "a list" if s is list or isinstance(s, list) else _WORDS[s] for s in shapes)
    found = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else inputs.shown(value)
    raise InputError(f"{what} must be {' or '.join(words)}, not {found}")


def _group_document(problem: Problem, group: Group) -> dict[str, Any]:
    pairs = zip(group.members, members_of(problem, group), strict=True)
    members = [i if isinstance(given, numbers.Integral) and given == i else problem.names[i] for given, i in pairs]
    ends = {"total": group.lower} if group.lower == group.upper else {"lower": group.lower, "upper": group.upper}
    further = {"values": None if group.values is None else _runs(group.values), "nonzero": group.nonzero or None}
    return _present({"name": group.name, "members": members, **ends, "weights": group.weights, **further})


def _runs(allowed: Domain) -> list[Any]:
    def value(k: int) -> Any:
        if not isinstance(allowed, DecimalDomain):
            return k
        top, bottom = (k * allowed.unit).as_integer_ratio()
        return top if bottom == 1 else decimals.as_kind(top, bottom, allowed.kind)

    def written(run: range) -> Any:
        first, last, step = map(value, (run.start, run[-1], run.step))
        return first if first == last else _present({"first": first, "last": last, "step": None if step == 1 else step})

    return list(map(written, integer_sets.pieces(allowed.steps if isinstance(allowed, DecimalDomain) else allowed)))


def _present(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None}
