"""A whole problem as JSON. The keys are the arguments of ``Problem`` and ``Group``."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ...basics import integer_sets
from ...basics.display import listing, number
from ...basics.errors import InputError
from ...basics.integer_sets import Domain
from ...model import inputs
from ...model.group import Group
from ...model.problem import Problem, given_names
from ..sheets.numerals import readable_digits
from . import json_text

VERSION = 1

# What each key may hold: a type, None for null, or a list of the shapes that a list's items may have.
_END = (int, None)
_ALLOWED = ([int, dict],)
_TOTAL = (int, None, [*_END])
_PROBLEM = {
    "version": (int,),
    "total": _TOTAL,
    "names": ([str], None),
    "lower": (*_END, [*_END]),
    "upper": (*_END, [*_END]),
    "weights": (int, [int], None),
    "step": (int, [int], None),
    "values": (dict, None),
    "groups": ([dict], None),
}
_GROUP = {
    "name": (str, None),
    "members": ([str, int],),
    "lower": _END,
    "upper": _END,
    "total": _TOTAL,
    "weights": (int, [int], None),
    "values": (*_ALLOWED, None),
}
_RUN = {"first": (int,), "last": (int,), "step": (int,)}
_WORDS = {int: "an integer", str: "a string", dict: "an object", None: "null"}


def read_json(text: str, total: Any = None, step: Any = None) -> Problem:
    document = json_text.loads(text)
    if isinstance(document, dict) and type(version := document.get("version")) is int and version != VERSION:
        advice = "; upgrade attainable" if version > VERSION else ""
        raise InputError(f"the format version is {number(version)}, but this release reads version {VERSION}{advice}")
    arguments = _checked(document, _PROBLEM, ["version"], "the problem")
    del arguments["version"]
    arguments["values"] = {
        name: _allowed(items, f"the values of {name!r}") for name, items in (arguments.get("values") or {}).items()
    }
    arguments["groups"] = [_group(item, f"groups[{g}]") for g, item in enumerate(arguments.get("groups") or ())]
    return Problem(**(arguments if total is None else arguments | {"total": total}))


def json_document(problem: Problem) -> str:
    optional = {
        "total": problem.total,
        "names": given_names(problem),
        "lower": problem.lower.tolist(),
        "upper": problem.upper.tolist(),
        "weights": problem.weights.tolist() if (problem.weights != 1).any() else None,
        "step": problem.step.tolist() if (problem.step != 1).any() else None,
        "values": {name: _runs(allowed) for name, allowed in problem.values.items()} or None,
        "groups": list(map(_group_document, problem.groups)) or None,
    }
    return json_text.dumps({"version": VERSION, **_present(optional)}, readable_digits) + "\n"


def _group(item: Any, what: str) -> Group:
    arguments = _checked(item, _GROUP, ["members"], what)
    if arguments.get("values") is not None:
        arguments["values"] = _allowed(arguments["values"], f"the values of {what}")
    try:
        return Group(**arguments)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _allowed(items: Any, what: str) -> list[int | range]:
    def run(item: Any) -> range:
        ends = _checked(item, _RUN, ["first", "last"], f"a range in {what}")
        first, last = inputs.interval(ends["first"], ends["last"], f"a range in {what}")
        return range(first, last + 1, inputs.natural(ends.get("step", 1), f"a step in {what}", 1))

    _check_shape(items, _ALLOWED, what)
    return [item if isinstance(item, int) else run(item) for item in items]


def _checked(item: Any, shapes: Mapping[str, Any], required: list[str], what: str) -> dict[str, Any]:
    _check_shape(item, (dict,), what)
    for key, value in item.items():
        if key not in shapes:
            keys = listing(list(shapes), len(shapes))
            raise InputError(f"{what} has the unknown key {inputs.shown(key)}; the keys are {keys}")
        _check_shape(value, shapes[key], f"{key!r} of {what}")
    for key in required:
        if key not in item:
            example = f', as in "version": {VERSION}' * (key == "version")
            raise InputError(f"{what} needs the key {key!r}{example}")
    return dict(item)


def _check_shape(value: Any, shapes: Any, what: str) -> None:
    for shape in shapes:
        if isinstance(shape, list) and isinstance(value, list):
            for i, item in enumerate(value):
                if type(item) not in shape:
                    _check_shape(item, shape, f"item {i} in {what}")
            return
        if shape is (None if value is None else type(value)):
            return
    expected = " or ".join("a list" if isinstance(shape, list) else _WORDS[shape] for shape in shapes)
    found = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else inputs.shown(value)
    found = str(value) if isinstance(value, Decimal) else found
    raise InputError(f"{what} must be {expected}, not {found}")


def _group_document(group: Group) -> dict[str, Any]:
    members = [member if isinstance(member, str) else int(member) for member in group.members]
    ends = {"total": group.lower} if group.lower == group.upper else {"lower": group.lower, "upper": group.upper}
    values = None if group.values is None else _runs(group.values)
    return _present({"name": group.name, "members": members, **ends, "weights": group.weights, "values": values})


def _runs(allowed: Domain) -> list[Any]:
    return [
        run.start
        if run.start == run[-1]
        else _present({"first": run.start, "last": run[-1], "step": run.step if run.step > 1 else None})
        for run in integer_sets.pieces(allowed)
    ]


def _present(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None}
