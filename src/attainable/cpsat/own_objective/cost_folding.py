"""Variable elimination on the leaves of a model: the cost of a variable that hangs on one other moves onto that one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import cast

import numpy as np

from ...backend.model_data import Constraint, ModelData
from ...basics.integers import Array, End
from ...structure.effort import Effort
from .curves import Curve, cheapest, forbidding, inside, link_of

_LISTED = 100_000
_DEEPEST = 20  # each fold nests a function in another


class Folding:
    """The objective as ``constant`` plus a curve for some variables, without the ``dropped`` constraints.

    It relaxes the model: each solution stays one, and costs no more. Only the domain of a sum of costs is lost.
    """

    def __init__(self, data: ModelData, effort: Effort) -> None:
        assert data.objective
        self.data = data
        self.curves = defaultdict(Curve, {variable: Curve(weight) for variable, weight in data.objective.terms.items()})
        self.constant = 0
        self.dropped: set[int] = set()
        self.gone: set[int] = set()
        self.users = users_of(data)
        self.held = {variable for variable, _ in data.assumptions}
        self._long_rows = set(data.row_constraints[data.rows.sizes > 2].tolist())
        waiting = list(self.curves)
        for _ in range(_DEEPEST):
            waiting = list(dict.fromkeys(other for leaf in waiting if not effort.expired for other in self._fold(leaf)))
        for index in data.others:
            for leaf in (v for literal in getattr(data.constraints[index], "enforcement", ()) for v in literal.terms):
                if leaf not in self.curves and not effort.expired:
                    self._fold(leaf)

    def _fold(self, leaf: int) -> Iterable[int]:
        """Eliminate a variable if it can be, and return those that took its cost."""
        if leaf in self.gone or leaf in self.held or not 0 < len(self.users[leaf]) <= 4:
            return ()
        if len(indices := list(self.users[leaf])) > 1 and not self._long_rows.isdisjoint(indices):
            return ()
        constraints = cast(list[Constraint], [self.data.constraints[index] for index in indices])
        heirs = self._switch(leaf, constraints)
        if not heirs and len(constraints) == 1 and leaf in self.curves:
            [only] = constraints
            heirs = self._function(leaf, only) or self._table(only) or self._sum(leaf, only)
        if heirs:
            self.drop(indices, frozenset().union(*(constraint.variables for constraint in constraints)), heirs)
        return heirs

    def drop(self, indices: Collection[int], variables: Iterable[int], staying: Collection[int]) -> None:
        """Take constraints away, and with them those of their variables that are not staying."""
        self.dropped.update(indices)
        for variable in variables:
            self.users[variable].difference_update(indices)
            if variable not in staying:
                self.gone.add(variable)
                self.curves.pop(variable, None)

    def domain(self, variable: int) -> Sequence[tuple[End, End]]:
        return self.data.gaps.get(variable, [(self.data.lower.item(variable), self.data.upper.item(variable))])

    def _costs(self, variable: int, values: Array) -> Array:
        return np.asarray(
            self.curves.get(variable, Curve())(values) + forbidding(inside(values, self.domain(variable)))
        )

    def _function(self, leaf: int, constraint: Constraint) -> Collection[int]:
        if not (link := link_of(constraint, leaf)):
            return ()
        own, domain = self.curves[leaf], self.domain(leaf)
        if link.target == leaf:
            heir, straight = self.curves[link.source], not own.parts and link.bend is not None
            convex = (own.convex and link.bend == 0) or (straight and own.slope * link.bend >= 0)
            heir.add(lambda values: own.unguarded(link.function(values)), convex=convex)
            heir.guards.append(lambda values: forbidding(link.valid(values) & inside(link.function(values), domain)))
            heir.guards += [lambda values, guard=guard: guard(link.function(values)) for guard in own.guards]
            return [link.source]
        if not own.parts or domain[-1][1] - domain[0][0] > _LISTED:
            return ()
        values = np.arange(domain[0][0], domain[-1][1] + 1).astype(object)
        costs = self._costs(leaf, values) + forbidding(link.valid(values))
        self.curves[link.target].add(cheapest(link.function(values), costs))
        return [link.target]

    def _table(self, constraint: Constraint) -> Collection[int]:
        """All but one of the columns of a table must be used nowhere else."""
        fields = constraint.fields
        if constraint.kind != "table" or constraint.enforcement or fields["negated"]:
            return ()
        columns = [next(iter(column.terms), -1) for column in fields["exprs"]]
        shared = [variable for variable in columns if len(self.users[variable]) > 1 or variable in self.held]
        plain = all(list(column.terms.values()) == [1] for column in fields["exprs"])
        if not plain or len(shared) != 1 or len(set(columns)) < len(columns) or len(fields["values"]) % len(columns):
            return ()
        tuples = np.array(fields["values"], dtype=object).reshape(-1, len(columns))
        values = dict(zip(columns, (tuples - [column.offset for column in fields["exprs"]]).T, strict=True))
        keys = values.pop(shared[0])
        self.curves[shared[0]].add(cheapest(keys, sum((self._costs(*pair) for pair in values.items()), 0 * keys)))
        return shared

    def _switch(self, leaf: int, constraints: list[Constraint]) -> Collection[int]:
        """A Boolean that linear constraints tie to one integer, as for one of its values or for a fixed charge."""
        others = frozenset().union(*(constraint.variables for constraint in constraints)) - {leaf}
        if self.domain(leaf) != [(0, 1)] or len(others) != 1:
            return ()
        [other] = others
        if leaf not in self.curves and not (other in self.curves and self.curves[other].parts):
            return ()
        if any(c.kind != "linear" or any(other in literal.terms for literal in c.enforcement) for c in constraints):
            return ()
        off, on = self.curves[leaf](np.arange(2)).tolist()

        def cost_at(flag: int, cost: float, values: Array) -> Array:
            allowed = np.ones(len(values), dtype=bool)
            for constraint in constraints:
                if all(literal.offset + literal.terms[leaf] * flag for literal in constraint.enforcement):
                    terms = constraint.fields["sum"].terms
                    sums = terms.get(other, 0) * values + terms.get(leaf, 0) * flag
                    allowed &= inside(sums, constraint.fields["domain"])
            return np.asarray(cost + forbidding(allowed))

        self.curves[other].add(lambda values: np.minimum(cost_at(0, off, values), cost_at(1, on, values)))
        return [other]

    def _sum(self, leaf: int, constraint: Constraint) -> Collection[int]:
        """A variable that only adds up costs hands its slope on. The slack of a row of decisions must stay."""
        own, domain = self.curves[leaf], constraint.fields.get("domain", ())
        if constraint.kind != "linear" or constraint.enforcement or own.parts or len(domain) != 1:
            return ()
        terms = dict(constraint.fields["sum"].terms)
        sign, (least, most) = terms.pop(leaf), domain[0]
        is_cost = len(self.curves) == 1 or any(map(self._is_result, terms))
        if least != most or abs(sign) != 1 or not is_cost or any(variable in self.curves for variable in terms):
            return ()
        self.constant += own.slope * sign * least
        for variable, weight in terms.items():
            self.curves[variable].slope -= own.slope * sign * weight
        return terms.keys()

    def _is_result(self, variable: int) -> bool:
        constraints = (self.data.constraints[index] for index in self.users[variable] if index in self.data.others)
        targets = (constraint.fields.get("target") for constraint in constraints if constraint)
        return self.domain(variable) == [(0, 1)] or any(not target or variable in target.terms for target in targets)


def users_of(data: ModelData) -> defaultdict[int, set[int]]:
    """Return the constraints that each variable is in."""
    users, rows = defaultdict(set), data.rows
    for variable, index in zip(rows.columns.tolist(), rows.spread(data.row_constraints).tolist(), strict=True):
        users[variable].add(index)
    for index in data.others:
        for variable in getattr(data.constraints[index], "variables", ()):
            users[variable].add(index)
    return users
