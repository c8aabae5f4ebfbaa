"""An independent part of a system, with the structure and the estimates that the method tables share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..basics import limits
from ..basics.integers import Array
from ..structure.decision_diagram import Layer, build_diagram, diagram_work
from ..structure.effort import Effort
from ..structure.forest import Forest
from ..structure.network import Network
from ..structure.parts import Part
from ..structure.planner import LAST_RESORT, LINEAR
from ..structure.system import System
from .box import Box
from .maximum_flows import network_work, table_margins
from .propagation import leaves_first, propagate
from .search.probing import SOLVE_WORK, model_of
from .search.range_search import HERE, RangeSearch, Solvers
from .search.witness_walk import walk_to_ends
from .weighted_sums.meet_in_the_middle import Halves
from .weighted_sums.nested_rows import tree_work
from .weighted_sums.one_row import WeightedSum

QUICK_DIAGRAM = 300_000  # where there is no search, one hopeless diagram must not use up the budget of all parts
_DIAGRAM_HOPE = 30  # how many times smaller than its bound a diagram often is
_FEW_POINTS, _DENSE_PENALTY = 1000, 100


@dataclass(frozen=True)
class Case:
    """A part of a reduced system, and the effort of the whole question."""

    part: Part
    effort: Effort
    solvers: Solvers = HERE

    def __str__(self) -> str:
        return str(self.part) if self.tree_order is None else f"plain sums without a cycle ({self.part.system})"

    @cached_property
    def system(self) -> System:
        """The part, narrowed by one row at a time."""
        return propagate(self.part.system, self.effort)

    @cached_property
    def tree_order(self) -> list[int] | None:
        """The ``leaves_first`` of plain sums that a variable links, such as running totals."""
        system, rows = self.part.system, self.part.system.rows
        linked = rows.unit and not system.values and len(rows.columns) > len(system)
        return leaves_first(system) if linked else None

    @property
    def forest(self) -> Forest | None:
        shape = self.part.shape
        return shape if isinstance(shape, Forest) and shape.plain else None

    @property
    def network(self) -> Network | None:
        return self.part.shape if isinstance(self.part.shape, Network) else None

    @cached_property
    def flow_work(self) -> float | None:
        return network_work(self.network) if self.network else None

    @cached_property
    def margins(self) -> tuple[Array, Array] | None:
        return table_margins(self.network) if self.network else None

    @property
    def is_plain(self) -> bool:
        """Whether a method of polynomial time applies. Every value between two attained ones is then attained."""
        if not len(self.part.system.rows):
            return not self.part.system.values
        return bool(self.tree_order or self.forest or self.margins or self.flow_work)

    @cached_property
    def row(self) -> WeightedSum | None:
        system = self.part.system
        return WeightedSum(self.system) if len(system.rows) == 1 and system.rows.sizes[0] == len(system) else None

    @cached_property
    def is_loose(self) -> bool:
        """Whether every value that ``system`` allows is attained."""
        return self.row.is_loose() if self.row else not len(self.part.system.rows)

    def fringe_work(self) -> float | None:
        return self.row.fringe_work() if self.row else None

    def row_work(self) -> float | None:
        return self.row.work() if self.row else None

    def tree_work(self) -> float | None:
        return tree_work(self.part)

    @cached_property
    def halves(self) -> Halves:
        return Halves(self.system)

    def halves_work(self) -> float | None:
        return self.halves.summary_work()

    def search_work(self, solves: int) -> float | None:
        """Guess the work of CP-SAT, which does little better than try every point of dense equations that few meet."""
        if not self.effort.search:
            return None
        rows = self.system.rows
        dense = not rows.unit and 2 * rows.sizes.mean() >= len(self.system)
        if dense and self.halves.work(0) and self.halves.expected_matches < _FEW_POINTS:
            solves *= _DENSE_PENALTY
        return SOLVE_WORK * solves

    def diagram_work(self) -> float | None:
        if not len(self.part.system.rows):
            return None
        guess = diagram_work(self.system) / _DIAGRAM_HOPE
        if not self.effort.search:
            return min(guess, QUICK_DIAGRAM)
        return guess if guess <= limits.GRAPH_SIZE else LAST_RESORT

    def diagram(self, effort: Effort) -> list[Layer]:
        return build_diagram(self.system, effort, limits.GRAPH_SIZE if effort.search else QUICK_DIAGRAM)

    @cached_property
    def _range_search(self) -> RangeSearch:
        return RangeSearch(*model_of(self.system), self.system.lower, self.system.upper, self.solvers)

    def search_ends(self, effort: Effort) -> Box:
        """Run CP-SAT, from where an earlier budget stopped it."""
        return self._range_search.run(effort, lambda point: walk_to_ends(self.system, point, effort))

    @property
    def known(self) -> Box:
        """The best bounds so far, for when no method finishes."""
        if "_range_search" in vars(self):
            return self._range_search.box
        system = self.system if "system" in vars(self) else self.part.system
        return Box.unproved(system.lower, system.upper)


def linear(applies: Callable[[Case], object]) -> Callable[[Case], float | None]:
    """Return the estimate of a method that is always the one to take where it applies."""
    return lambda case: LINEAR if applies(case) else None
