"""A Boolean for each value, of which exactly one is true, read as one integer with a table of costs."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...backend.model_data import Constraint
from ...basics.integers import End
from .cost_folding import Folding
from .curves import Curve, cheapest

Row = tuple[dict[int, int], End, End]


class ValueBooleans:
    """Folds such groups. ``rows`` replace the dropped rows, and may speak of variables past the model's.

    Each of those is in ``added``, with the value that each of its Booleans stands for.
    """

    def __init__(self, folding: Folding) -> None:
        self._folding, data = folding, folding.data
        self._places = dict(zip(data.row_constraints.tolist(), range(len(data.rows)), strict=True))
        self._read: dict[int, Row] = {}
        self.added: list[dict[int, int]] = []
        self.rows: dict[int, Row] = {}
        rows = data.rows
        for row in np.flatnonzero((rows.lower == 1) & (rows.upper == 1) & (rows.sizes > 2)).tolist():
            if (index := data.row_constraints.item(row)) not in folding.dropped and self._is_plain(index):
                self._fold(index)

    def _is_plain(self, index: int) -> bool:
        return index not in self._folding.data.others and self._places[index] not in self._folding.data.row_gaps

    def _row(self, index: int) -> Row:
        if index not in self._read:
            rows, row = self._folding.data.rows, self._places[index]
            terms = zip(rows.columns[rows.entries(row)].tolist(), rows.weights[rows.entries(row)].tolist(), strict=True)
            self._read[index] = dict(terms), rows.lower.item(row), rows.upper.item(row)
        return self.rows.get(index, self._read[index])

    def _fold(self, index: int) -> None:
        folding, flags = self._folding, self._row(index)[0]
        if set(flags.values()) != {1} or folding.curves.keys().isdisjoint(flags) or not folding.held.isdisjoint(flags):
            return
        if any(folding.domain(flag) != [(0, 1)] for flag in flags):
            return
        uses = Counter(other for flag in flags for other in folding.users[flag] if other != index)
        if 2 * sum(count == 1 and self._is_plain(other) for other, count in uses.items()) > len(flags) + 2:
            return  # the Booleans go separate ways, as in an assignment
        indices = set(uses)
        rows = {other: self._row(other) for other in sorted(indices) if self._is_plain(other)}
        links = [folding.data.constraints[other] for other in indices - rows.keys()]
        if not (integer := _integer_of(list(flags), list(rows.values()), links)):
            return
        variable = len(folding.data) + len(self.added) if integer.variable is None else integer.variable
        rewritten = {}
        for other, row in rows.items():
            if not (row := integer.rewritten(row, variable)):  # type: ignore[assignment]
                return
            rewritten[other] = row
        self.rows.update(rewritten)
        self.added += [integer.values] * (integer.variable is None)
        off, on = np.array([folding.curves.get(flag, Curve())(np.arange(2)) for flag in flags]).T
        # A Boolean that must be true rules the others out, which a difference of infinities could not tell.
        costs = on + [sum(off[:k]) + sum(off[k + 1 :]) for k in range(len(off))] if off.any() else on
        folding.curves[variable].add(cheapest(np.array(list(integer.values.values()), dtype=object), costs))
        folding.drop({index} | indices - rows.keys(), [*flags, variable], [variable])
        folding.dropped.update(rows)
        folding.users[variable].update(rows)


@dataclass(frozen=True)
class _Integer:
    """The value that each Boolean stands for, and the model's own variable that takes it, if there is one."""

    values: dict[int, int]
    variable: int | None = None

    def rewritten(self, row: Row, variable: int) -> Row | None:
        """Return the row on the integer, if its weights on the Booleans are a line in their values."""
        terms, least, most = dict(row[0]), row[1], row[2]
        pairs = [(value, terms.pop(flag, 0)) for flag, value in self.values.items()]
        (first, base), (last, top) = min(pairs), max(pairs)
        slope = (top - base) // max(last - first, 1)
        if any(weight != base + slope * (value - first) for value, weight in pairs):
            return None
        if weight := terms.pop(variable, 0) + slope:
            terms[variable] = weight
        return terms, least - base + slope * first, most - base + slope * first

    def implies(self, link: Constraint | None) -> bool:
        """Tell whether a constraint only says that a Boolean is true just at its value."""
        if not (said := _said(link)) or said[0] not in self.values or said[2] != self.variable:
            return False
        assert link
        value, values = self.values[said[0]], self.values.values()
        needed = [(value, value)] if said[1] else [(min(values), value - 1), (value + 1, max(values))]
        return all(a > b or any(c <= a and b <= d for c, d in link.fields["domain"]) for a, b in needed)


def _said(link: Constraint | None) -> tuple[int, bool, int] | None:
    """Return the Boolean, the truth at which it enforces the constraint, and the one variable that is constrained."""
    if not link or link.kind != "linear" or len(link.enforcement) != 1 or [*link.fields["sum"].terms.values()] != [1]:
        return None
    [literal] = link.enforcement
    return next(iter(literal.terms)), not literal.offset, next(iter(link.fields["sum"].terms))


def _integer_of(flags: list[int], rows: list[Row], links: list[Constraint | None]) -> _Integer | None:
    for integer in _readings(flags, rows, links):
        if not links or (len(set(integer.values.values())) == len(flags) and all(map(integer.implies, links))):
            return integer
    return None


def _readings(flags: list[int], rows: list[Row], links: list[Constraint | None]) -> Iterator[_Integer]:
    """Yield the integer that enforced equations or a row equate with the Booleans, and failing that a new one."""
    equations = {
        said[0]: (said[2], link.fields["domain"][0][0])
        for link in links
        if link and (said := _said(link)) and said[1] and [a == b for a, b in link.fields["domain"]] == [True]
    }
    if equations.keys() == set(flags) and equations[flags[0]][0] not in flags:
        yield _Integer({flag: equations[flag][1] for flag in flags}, equations[flags[0]][0])
    for terms, least, most in rows:
        outside = list(terms.keys() - flags) if least == most and len(terms) <= len(flags) + 1 else []
        if len(outside) == 1 and abs(sign := terms[outside[0]]) == 1:
            yield _Integer({flag: sign * (least - terms.get(flag, 0)) for flag in flags}, outside[0])
    for terms, _, _ in rows:
        weights = [terms.get(flag, 0) for flag in flags]
        least = min(weights)
        if unit := math.gcd(*(weight - least for weight in weights)):
            yield _Integer({flag: (weight - least) // unit for flag, weight in zip(flags, weights, strict=True)})
            return
