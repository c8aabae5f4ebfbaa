"""Reading the members of a group: a list, a set, a pandas Index or a Boolean mask."""

import itertools
import numbers
from collections.abc import Mapping, Set
from typing import Any, Literal, TypeAlias

import numpy as np

from ...basics.errors import InputError
from ...basics.integers import Array
from .. import inputs

# What an integer among the members is. In an "index" it is a label, but a position if the problem has no integer
# labels, as when it was built from the bare columns of a frame.
Reading: TypeAlias = Literal["plain", "index", "labels", "positions"]


def read_members(members: Any, what: str, ordered: bool) -> tuple[tuple[Any, ...] | range, Reading, Array | None]:
    """Return the members, how to read them, and the flat mask if one picked them. A set cannot be ``ordered``."""
    if isinstance(members, range):
        return members, "plain", None
    if isinstance(members, Set) and not ordered:
        members = sorted(members, key=lambda key: (0, key) if isinstance(key, numbers.Integral) else (1, str(key)))
    if isinstance(members, Mapping) and members and set(map(type, members.values())) <= {bool, np.bool_}:
        return tuple(key for key, chosen in members.items() if chosen), "labels", np.array(list(members.values()))
    if hasattr(members, "columns") or (isinstance(members, np.ndarray) and members.dtype == bool):
        listed = np.asarray(members).ravel()
    else:
        listed = inputs.sequence(members, f"the members of {what}")
    if (mask := _mask(listed, members, what)) is None:
        reading: Reading = "index" if inputs.is_index(members) else "plain"
        return tuple(listed.tolist() if isinstance(listed, np.ndarray) else listed), reading, None
    if hasattr(members, "columns"):
        return tuple(itertools.compress(itertools.product(members.index, members.columns), mask)), "labels", mask
    if inputs.is_labelled(members):
        keys = list(members.index)
        return tuple(itertools.compress(keys, mask)), "index" if keys == list(range(len(keys))) else "labels", mask
    return tuple(np.flatnonzero(mask).tolist()), "positions", mask


def _mask(listed: Any, members: Any, what: str) -> Array | None:
    if isinstance(listed, np.ndarray) and listed.dtype == bool:
        return listed
    if len(listed) and isinstance(listed[0], bool | np.bool_) and not isinstance(members, dict):
        if set(map(type, listed)) <= {bool, np.bool_}:
            return np.array(listed, dtype=bool)
        raise InputError(f"the mask of {what} must hold only True and False")
    if hasattr(members, "columns"):
        raise InputError(f"a frame of the members of {what} must hold only True and False; for its rows, give .index")
    return None
