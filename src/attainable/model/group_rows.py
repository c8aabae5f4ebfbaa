"""Checking a problem's groups against its variables, and turning them into rows."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..basics.errors import InputError
from ..basics.integers import Array, offsets, pack
from ..structure.rows import Rows
from . import inputs
from .group import Group


def group_label(group: Group, index: int) -> str:
    return f"group {index}" if group.name is None else group.name


def group_rows(groups: Sequence[Group], size: int, by_name: Callable[[], Mapping[str, int]]) -> Rows:
    for index, group in enumerate(groups):
        if not isinstance(group, Group):
            raise InputError(f"groups[{index}] must be a Group, not {inputs.shown(group)}")
    inputs.labels((group.name for group in groups if group.name is not None), "groups")
    starts = offsets(np.array([len(group.members) for group in groups], dtype=np.int64))
    columns = _plain_columns(groups, starts, size)
    if columns is None:
        resolved = (_positions(group, index, size, by_name) for index, group in enumerate(groups))
        columns = np.fromiter(itertools.chain.from_iterable(resolved), np.int64, starts[-1])
    if any(group.weights is not None for group in groups):
        weights = pack(itertools.chain.from_iterable(group.weights or [1] * len(group.members) for group in groups))
    else:
        weights = np.ones(len(columns), dtype=np.int64)
    lower = pack(-math.inf if group.lower is None else group.lower for group in groups)
    upper = pack(math.inf if group.upper is None else group.upper for group in groups)
    return Rows(starts, columns, weights, lower, upper).keep_entries(weights != 0)


def _plain_columns(groups: Sequence[Group], starts: Array, size: int) -> Array | None:
    """Return the members of all groups if they are all valid positions, without a Python call for each."""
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
    return columns if not len(columns) or 0 <= columns.min() <= columns.max() < size else None


def _positions(group: Group, index: int, size: int, by_name: Callable[[], Mapping[str, int]]) -> list[int]:
    where = f"{group_label(group, index)}: "
    positions = [inputs.position(member, size, by_name, where) for member in group.members]
    if len(set(positions)) < len(positions):
        repeated = Counter(positions).most_common(1)[0][0]
        raise InputError(f"{where}the member {group.members[positions.index(repeated)]!r} is repeated")
    return positions
