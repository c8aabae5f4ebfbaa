"""A problem as a CSV file, if one can hold it."""

import math
import re
from typing import Any

from ...basics.errors import InputError
from ...basics.integers import is_missing
from ...model import decimals, inputs
from ...model.group_rows import group_label
from ...model.problem import Problem, members_of, total_ends
from ..sheets.name_cells import REQUIRED_TOTAL, csv_line, lasting_cell
from ..sheets.numerals import Numerals, readable_digits


def csv_text(problem: Problem) -> str:
    if not len(problem):
        raise _refusal("a problem without variables")
    if problem.values:
        raise _refusal(f"the allowed values of {next(iter(problem.values))!r}")
    labels = [group_label(group, g) for g, group in enumerate(problem.groups)]
    homes, parents = _nesting(problem, labels)
    columns = {
        "name": list(map(lasting_cell, problem.names)),
        "lower": ["unbounded" if lower == -math.inf else _cell(lower) for lower in inputs.stated_list(problem.lower)],
        "upper": list(map(_cell, inputs.stated_list(problem.upper))),
    }
    for heading, factors in (("step", problem.step), ("weight", problem.weights)):
        if (factors != 1).any():
            columns[heading] = list(map(_cell, inputs.stated_list(factors)))
    cells: dict[int | None, str] = {None: ""}
    cells.update(enumerate(map(lasting_cell, labels)))
    if labels:
        columns["group"] = [cells[home] for home in homes]
    further = [
        {"name": cells[g], "lower": _cell(group.lower), "upper": _cell(group.upper), "group": cells[parents[g]]}
        for g, group in enumerate(problem.groups)
    ]
    for row in further:
        row["lower"] = row["lower"] or "unbounded"  # a name alone in its row could pass for a remark
    if problem.total is not None:
        further.append(dict(zip(columns, [REQUIRED_TOTAL, *map(_cell, total_ends(problem))], strict=False)))
    rows = [columns, *zip(*columns.values(), strict=True), *([row.get(key, "") for key in columns] for row in further)]
    return "".join(csv_line(row) + "\n" for row in rows)


def _cell(value: Any) -> str:
    if value is None or is_missing(value) or isinstance(value, int):
        return readable_digits(value) if isinstance(value, int) else ""
    text = decimals.text(value)
    if "/" in text or Numerals(decimal=".").exact(text, "a number") != decimals.fraction(value):
        raise _refusal(f"the number {text}")
    return text + "0" * bool(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text))  # 1.125 could be 1125


def _nesting(problem: Problem, labels: list[str]) -> tuple[list[int | None], dict[int, int | None]]:
    """Return the smallest group around each variable and around each group."""
    homes: list[int | None] = [None] * len(problem)
    parents, taken = {}, set(problem.names)
    for g, group in sorted(enumerate(problem.groups), key=lambda pair: -len(pair[1].members)):
        if labels[g] in taken:
            raise _refusal(f"a group that shares the name {labels[g]!r}")
        taken.add(labels[g])
        if group.values is not None or set(group.weights or [1]) != {1}:
            raise _refusal(f"the weights or allowed values of {labels[g]!r}")
        if group.nonzero:
            raise _refusal(f"{labels[g]!r}, which counts its members that are not 0")
        members = members_of(problem, group)
        around = {homes[member] for member in members}
        if len(around) != 1:
            raise _refusal(f"{labels[g]!r}, which {'crosses another group' if members else 'has no members'}")
        parents[g] = around.pop()
        for member in members:
            homes[member] = g
    return homes, parents


def _refusal(what: str) -> InputError:
    return InputError(f"CSV cannot hold {what}; write JSON")
