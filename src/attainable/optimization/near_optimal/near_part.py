"""The case that every method for near-optimal ranges takes."""

from dataclasses import dataclass
from typing import Any

from ...basics.integers import Array
from ..costed_part import CostedPart
from ..costs.arithmetic import total


@dataclass(frozen=True)
class NearPart:
    """The points of a part that cost at most ``spare`` more than ``point``, which is optimal."""

    case: CostedPart
    point: Array
    spare: Any

    @property
    def ceiling(self) -> Any:
        return total(self.case.costed.terms(self.point)) + self.spare

    def __str__(self) -> str:
        return str(self.case)
