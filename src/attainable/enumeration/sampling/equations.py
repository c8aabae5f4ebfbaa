"""A reduced system as equations, and what they demand of each variable once the earlier ones are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.errors import NoPoint
from ...basics.integers import Array, offsets
from ...structure.effort import Effort
from ...structure.rows import Rows
from ...structure.system import System

_CONSTANT = -1  # the key of a relation's constant term, which sorts before every place

Terms = dict[int, int]


def with_slacks(system: System) -> System:
    """Return the system with each inequality as an equation, by a further variable that runs from 0."""
    rows = system.rows
    ranged = np.flatnonzero(rows.lower < rows.upper)
    ends = rows.starts[ranged + 1]
    upper = np.concatenate([system.upper, (rows.upper - rows.lower)[ranged]])
    rows = replace(
        rows,
        starts=offsets(rows.sizes + (rows.lower < rows.upper)),
        columns=np.insert(rows.columns, ends, np.arange(len(system), len(upper))),
        weights=np.insert(rows.weights, ends, -1),
        upper=rows.lower,
    )
    return System(np.zeros_like(upper), upper, rows, None, system.values)


@dataclass(frozen=True)
class Rule:
    """``divisor * x = constant - weights @ point[columns]``, exactly if ``step`` is 0, else up to multiples of it.

    The division leaves no remainder where the earlier variables keep their own rules.
    """

    columns: list[int]
    weights: list[int]
    constant: int
    divisor: int
    step: int

    def first(self, total: Array) -> Array:
        """Return the variable's value, or its least one of 0 or more, given ``weights @ point[columns]``."""
        value = self.constant - total if self.divisor == 1 else (self.constant - total) // self.divisor
        return value % self.step if self.step else value

    def reach(self, upper: Array) -> int:
        """Bound every number that ``first`` meets."""
        terms = zip(self.weights, upper[self.columns].tolist(), strict=True)
        return abs(self.constant) + self.divisor + self.step + sum(abs(weight) * most for weight, most in terms)


def rules(equations: System, order: Sequence[int], effort: Effort) -> dict[int, Rule]:
    """Return, in this order, the variables that have a rule. An integer point meets the equations if it keeps them all.

    This is elimination from the last variable to the first, as for a Hermite normal form. Dividing by a pivot leaves a
    congruence on the earlier variables, which is eliminated likewise. Raises ``NoPoint``.
    """
    rows, place = equations.rows, np.argsort(order).tolist()
    # A relation says that its terms add up to a multiple of its modulus. It waits at the place of its last term.
    waiting: dict[int, list[tuple[Terms, int]]] = {}

    def enter(terms: Terms, modulus: int) -> None:
        effort.charge(10 * len(terms))
        terms = {key: left for key, weight in terms.items() if (left := weight % modulus if modulus else weight)}
        if not terms:
            return
        if (last := max(terms)) == _CONSTANT:
            raise NoPoint
        if (common := math.gcd(modulus, *terms.values())) > 1:
            terms, modulus = {key: weight // common for key, weight in terms.items()}, modulus // common
        waiting.setdefault(last, []).append((terms, modulus))

    for row in range(len(rows)):
        terms = {place[column]: weight for column, weight in rows.terms(row).items()}
        enter({**terms, _CONSTANT: -rows.lower.item(row)}, 0)
    found = {}
    while waiting:
        relations = waiting.pop(last := max(waiting))
        if exact := [terms for terms, modulus in relations if not modulus]:
            pivot = min(exact, key=lambda terms: (abs(terms[last]), len(terms)))
            pivot, step = _combined(1 if pivot[last] > 0 else -1, pivot, 0, {}), 0
            for terms, modulus in relations:
                enter(_combined(pivot[last], terms, -terms[last], pivot), modulus * pivot[last])
        else:
            common = math.lcm(*(modulus for _, modulus in relations))
            pivot = {last: common}
            for terms, modulus in relations:
                pivot, rest = _euclid(pivot, _combined(common // modulus, terms, 0, {}), last)
                enter(rest, common)
            pivot = {key: weight % common for key, weight in pivot.items()}
            step = common // pivot[last]
        divisor, constant = pivot.pop(last), -pivot.pop(_CONSTANT, 0)
        if divisor > 1:
            enter({**pivot, _CONSTANT: -constant}, divisor)
        found[order[last]] = Rule([order[key] for key in pivot], list(pivot.values()), constant, divisor, step)
    return dict(reversed(found.items()))


def with_echelon_rows(equations: System, order: Sequence[int], effort: Effort) -> System:
    """Return the equations, and those rows of their echelon form in this order that are not among them."""
    rows = equations.rows
    known = {frozenset(rows.terms(row)) for row in range(len(rows))}
    added = [
        (dict(zip(rule.columns, rule.weights, strict=True)) | {i: rule.divisor}, rule.constant, rule.constant)
        for i, rule in rules(equations, order, effort).items()
        if not rule.step and frozenset([i, *rule.columns]) not in known
    ]
    return replace(equations, rows=rows + Rows.of(added)).computable()


def _combined(times: int, left: Terms, and_times: int, right: Terms) -> Terms:
    terms = {key: times * weight for key, weight in left.items()}
    for key, weight in right.items():
        terms[key] = terms.get(key, 0) + and_times * weight
    return terms


def _euclid(left: Terms, right: Terms, key: int) -> tuple[Terms, Terms]:
    """Return two relations that say the same: one has the greatest common divisor at the key, and the other 0."""
    common = math.gcd(left[key], right[key])
    a, b = left[key] // common, right[key] // common
    inverse = pow(b, -1, a)
    return _combined((1 - inverse * b) // a, left, inverse, right), _combined(b, left, -a, right)
