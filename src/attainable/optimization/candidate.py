"""What the methods return."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..basics.integers import Array
from ..structure.effort import Effort
from ..structure.system import System
from ..tightening.methods import find_point

GRACE_SECONDS = 0.3


@dataclass(frozen=True)
class Candidate:
    """A point, and by how much at most its cost exceeds the optimum; None once it is proved optimal."""

    point: Array
    method: str
    gap: Any = None


def any_point(system: System) -> Array:
    """Return a point after time has run out, if one comes at once."""
    return find_point(system, Effort(GRACE_SECONDS))


def joined(methods: Iterable[str]) -> str:
    return " + ".join(dict.fromkeys(methods)) or "a single point"
