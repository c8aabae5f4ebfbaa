"""Checking a problem's groups against its variables, and turning them into rows."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..basics.errors import InputError
from ..basics.integers import Array, offsets
from ..structure.rows import Rows
from . import inputs
from .group import Group
from .labels import Labels

_NO_ROWS = Rows.of([])


def group_label(group: Group, index: int) -> str:
    return f"group {index}" if group.name is None else group.name


def group_rows(groups: Sequence[Group], labels: Labels) -> Rows:
    """Return a row for each group, in the numbers that the user stated."""
    if not groups:
        return _NO_ROWS
    for index, group in enumerate(groups):
        if not isinstance(group, Group):
            raise InputError(f"groups[{index}] must be a Group, not {inputs.shown(group)}")
    inputs.labels((group.name for group in groups if group.name is not None), "groups")
    starts = offsets(np.array([len(group.members) for group in groups], dtype=np.int64))
    columns = _plain_columns(groups, starts, labels)
    if columns is None:
        resolved = (
            member_positions(group, labels, f"{group_label(group, index)}: ") for index, group in enumerate(groups)
        )
        columns = np.fromiter(itertools.chain.from_iterable(resolved), np.int64, starts[-1])
    if any(group.weights is not None for group in groups):
        each = (group.weights or [1] * len(group.members) for group in groups)
        weights = inputs.stated_array(list(itertools.chain.from_iterable(each)))
    else:
        weights = np.ones(len(columns), dtype=np.int64)
    lower = inputs.stated_array([-math.inf if group.lower is None else group.lower for group in groups])
    upper = inputs.stated_array([math.inf if group.upper is None else group.upper for group in groups])
    return Rows(starts, columns, weights, lower, upper).keep_entries(weights != 0)


def _plain_columns(groups: Sequence[Group], starts: Array, labels: Labels) -> Array | None:
    """Return the members of all groups if they are all valid positions, without a Python call for each."""
    if any(group._reading != "plain" for group in groups):
        return None
    listed = [group.members for group in groups if not isinstance(group.members, range)]
    if not set(map(type, itertools.chain.from_iterable(listed))) <= {int}:
        return None
    if any(len(set(members)) < len(members) for members in listed):
        return None
    columns = np.empty(starts[-1], dtype=np.int64)
    try:
        for group, start, stop in zip(groups, starts.tolist(), starts[1:].tolist(), strict=False):
            members = group.members
            if isinstance(members, range):
                columns[start:stop] = np.arange(members.start, members.stop, members.step)
            else:
                columns[start:stop] = members
    except OverflowError:
        return None
    return columns if not len(columns) or 0 <= columns.min() <= columns.max() < len(labels) else None


def joined(first: Rows, second: Rows) -> Rows:
    """Join rows of stated numbers. numpy would round large integers that meet floats."""
    if not len(second):
        return first
    rows = first + second
    for key in ("weights", "lower", "upper"):
        arrays = getattr(first, key), getattr(second, key)
        if arrays[0].dtype != arrays[1].dtype:
            rows = replace(rows, **{key: inputs.stated_array([v for a in arrays for v in inputs.stated_list(a)])})
    return rows


def doubts(groups: Sequence[Group], labels: Labels) -> list[str | None]:
    """Return a warning for each group whose integers would pick other variables if they were read as labels."""
    return [
        labels.doubt(group.members, f"{group_label(group, index)}: ", group.weights)
        for index, group in enumerate(groups)
        if group._reading == "plain"
    ]


def member_positions(group: Group, labels: Labels, where: str = "") -> list[int]:
    if group._reading == "positions":
        if group._mask_size != len(labels):
            raise InputError(f"{where}the mask has {group._mask_size} entries but there are {len(labels)} variables")
        return list(group.members)
    bare = group._reading == "index" and not labels.has_integers and None in map(labels.find, group.members)
    if group._reading == "plain" or bare:
        positions = labels.positions(group.members, where)
    else:
        positions = [labels.required(member, where) for member in group.members]
    if len(set(positions)) < len(positions):
        repeated = Counter(positions).most_common(1)[0][0]
        raise InputError(f"{where}the member {group.members[positions.index(repeated)]!r} is repeated")
    return positions
