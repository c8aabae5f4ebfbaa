"""Rows that hold under literals, and the helper variables from which every lowering is made."""

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

from ...backend.model_data import Expression
from ...basics import integer_sets, limits
from ...basics.errors import GaveUp
from ...basics.integer_sets import Domain
from ...basics.integers import End, pack
from ...structure.effort import Effort
from ...structure.rows import Rows
from ...structure.system import System

FEW_VALUES = 256  # a variable with more gets no Boolean for each value
_ROW_WORK = 200

Literals = Sequence[Expression]  # each is 0 or 1 at every point
ZERO, ONE = Expression({}, 0), Expression({}, 1)


class NoCompactForm(GaveUp):
    """The rows for a constraint would be too many, or there are none for its kind."""


class RowBuilder:
    """Adds to a finite system. A helper is a function of the variables before it, so it adds and removes no point."""

    def __init__(self, system: System, effort: Effort) -> None:
        self._system, self._effort = system, effort
        self._lower, self._upper = system.lower.tolist(), system.upper.tolist()
        self._rows: list[tuple[dict[int, int], End, End]] = []
        self._flags: dict[Hashable, Expression] = {}
        self._one_hot: dict[int, dict[int, Expression]] = {}

    def __len__(self) -> int:
        return len(self._lower)

    def system(self) -> System:
        rows = self._system.rows + Rows.of(self._rows)
        return replace(self._system, lower=pack(self._lower), upper=pack(self._upper), rows=rows)

    def ends(self, expression: Expression) -> tuple[int, int]:
        least = most = expression.offset
        for i, weight in expression.terms.items():
            low, high = weight * self._lower[i], weight * self._upper[i]
            least, most = least + min(low, high), most + max(low, high)
        return least, most

    def values(self, expression: Expression) -> Domain:
        """Return the values of an expression in one variable, and the whole span of any other."""
        if len(expression.terms) == 1:
            ((i, weight),) = expression.terms.items()
            return integer_sets.stretched(self._domain(i), expression.offset, weight)
        return integer_sets.between(*self.ends(expression))

    def few_values(self, expression: Expression) -> list[int]:
        if (values := self.values(expression)).size > FEW_VALUES:
            raise NoCompactForm(f"an operand has more than {FEW_VALUES} values")
        return list(values)

    def _domain(self, i: int) -> Domain:
        return (
            self._system.domain(i) if i in self._system.values else Domain([range(self._lower[i], self._upper[i] + 1)])
        )

    def helper(self, least: int, most: int) -> Expression:
        """Return a new variable, which the caller must tie to others."""
        if least == most:
            return Expression({}, least)
        self._lower.append(least)
        self._upper.append(most)
        return Expression({len(self) - 1: 1})

    def require(self, expression: Expression, least: End, most: End, literals: Literals = ()) -> None:
        """Bound an expression wherever all the literals hold. Elsewhere each bound gives way by as much as it must."""
        if any(not literal.terms and not literal.offset for literal in literals):
            return
        low, high = self.ends(expression)
        broken = Expression.total(1 - literal for literal in literals)
        if not broken.terms and not broken.offset:
            if low < least or most < high:
                self._add(expression, least, most)
            return
        if low < least:
            self._add(expression + (least - low) * broken, least, math.inf)
        if most < high:
            self._add(expression - (high - most) * broken, -math.inf, most)

    def equate(self, left: Expression, right: Expression | int, literals: Literals = ()) -> None:
        self.require(left - right, 0, 0, literals)

    def confine(self, expression: Expression, intervals: Sequence[tuple[End, End]], literals: Literals = ()) -> None:
        """Keep an expression within some intervals wherever all the literals hold."""
        low, high = self.ends(expression)
        intervals = [(first, last) for first, last in intervals if first <= high and low <= last]
        if not intervals:
            return self.equate(ZERO, 1, literals)
        self.require(expression, intervals[0][0], intervals[-1][1], literals)
        for (_, before), (after, _) in itertools.pairwise(intervals):
            if after - before == 2:
                self.equate(self.equals(expression, before + 1), 0, literals)
            else:
                self.equate(self.at_least(expression, before + 1), self.at_least(expression, after), literals)

    def _add(self, expression: Expression, least: End, most: End) -> None:
        if len(self._rows) >= limits.LOWERED_ROWS:
            raise NoCompactForm(f"the constraints take more than {limits.LOWERED_ROWS:,} rows")
        self._effort.charge(_ROW_WORK + 10 * len(expression.terms))
        self._rows.append((dict(expression.terms), least - expression.offset, most - expression.offset))

    def at_least(self, expression: Expression, value: int) -> Expression:
        """Return the literal of ``expression >= value``."""
        low, high = self.ends(expression)
        if not low < value <= high:
            return ONE if value <= low else ZERO
        if high - low == 1:
            return expression - low
        if expression.terms[min(expression.terms)] < 0:
            return 1 - self.at_least(-expression, 1 - value)
        key = frozenset(expression.terms.items()), value - expression.offset
        if key not in self._flags:
            self._flags[key] = flag = self.helper(0, 1)
            self.require(expression, value, high, [flag])
            self.require(expression, low, value - 1, [1 - flag])
        return self._flags[key]

    def equals(self, expression: Expression, value: int) -> Expression:
        """Return the literal of ``expression == value``."""
        if len(expression.terms) == 1:
            ((i, weight),) = expression.terms.items()
            if i in self._one_hot:
                own, rest = divmod(value - expression.offset, weight)
                return ZERO if rest else self._one_hot[i].get(own, ZERO)
        return self.at_least(expression, value) - self.at_least(expression, value + 1)

    def cases(self, expression: Expression) -> dict[int, Expression]:
        """Return the literal of each value of an expression that has few. Exactly one of them holds."""
        values = self.few_values(expression)
        if len(expression.terms) == 1 and len(values) > 2 and (i := min(expression.terms)) not in self._one_hot:
            self._one_hot[i] = flags = {value: self.helper(0, 1) for value in self._domain(i)}
            self.equate(Expression.total(flags.values()), 1)
            self.equate(Expression.total(value * flag for value, flag in flags.items()), Expression({i: 1}))
        if len(values) == 2:
            larger = self.at_least(expression, values[1])
            return {values[0]: 1 - larger, values[1]: larger}
        return {value: self.equals(expression, value) for value in values}

    def all_of(self, literals: Literals) -> Expression:
        return self.at_least(Expression.total(literals), len(literals))

    def select(self, target: Expression, options: Sequence[tuple[Literals, Expression]], literals: Literals) -> None:
        """Equate a target with the option whose own literals hold. Under ``literals``, those of exactly one do."""
        options = [([literal for literal in own if literal != ONE] or [ONE], option) for own, option in options]
        if all(len(own) == 1 and not option.terms for own, option in options):
            return self.equate(target, Expression.total(option.offset * own[0] for own, option in options), literals)
        for own, option in options:
            self.equate(target, option, [*literals, *own])

    def quotient(self, dividend: Expression, divisor: int) -> Expression:
        """Return the quotient by a number other than 0, rounded towards 0."""
        if abs(divisor) == 1:
            return divisor * dividend
        size, positive = abs(divisor), self.at_least(dividend, 0)
        result = self.helper(*(end // size if end >= 0 else -(-end // size) for end in self.ends(dividend)))
        self.require(dividend - size * result + (size - 1) * (1 - positive), 0, size - 1)
        return result if divisor > 0 else -result
