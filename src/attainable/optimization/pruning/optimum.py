"""The best point of a system, or of a CP-SAT model that a system relaxes."""

from dataclasses import dataclass
from typing import Any

from ...basics.errors import NoPoint, OutOfTime
from ...basics.integers import Array
from ...structure.effort import Effort
from ...structure.system import System
from ..costs.evaluation import CostTable
from .choices import choices_of
from .cpsat_core import SmallModels
from .incumbent import Incumbent
from .turns import settle

METHOD = "pruning by cost"


@dataclass(frozen=True)
class Pruned:
    """A feasible point, which covers the variables of the table, and a cost that no point gets under."""

    point: Array
    bound: Any
    optimal: bool
    solver: Any = None


def solve_by_pruning(system: System, table: CostTable, effort: Effort, workers: int | None = None) -> Pruned:
    """Minimise the table's cost over a finite, snapped system. Raises ``NoPoint`` or ``OutOfTime``."""
    return solve_model_by_pruning(system, table, SmallModels.of_system(system, len(table.values), workers), effort)


def solve_model_by_pruning(relaxation: System, table: CostTable, models: SmallModels, effort: Effort) -> Pruned:
    """Minimise over a model whose costed variables come first in the relaxation."""
    choices = choices_of(relaxation, table)
    incumbent = Incumbent(choices)
    settle(choices, incumbent, models, effort)
    if incumbent.point is None:
        raise NoPoint if incumbent.settled else OutOfTime
    bound = incumbent.cost if incumbent.settled else incumbent.bound
    return Pruned(incumbent.point[: models.size], choices.base + bound, incumbent.settled, incumbent.solver)
