"""The rows of each kind of constraint. Each holds only under the constraint's literals, ``on``."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from ...backend.model_data import Constraint, Expression, ModelData
from ...basics import limits
from .row_builder import FEW_VALUES, ZERO, Literals, NoCompactForm, RowBuilder

_TRUE_LITERALS = {"bool_or": (1, math.inf), "at_most_one": (0, 1), "exactly_one": (1, 1)}


def has_rows(data: ModelData) -> bool:
    """Tell whether every kind of constraint in the model has a form in rows."""
    return all(kind.removeprefix("enforced ") in _KINDS for kind in set(data.others.values()))


def lower(rows: RowBuilder, constraint: Constraint, data: ModelData) -> None:
    """Add the rows of a constraint, or raise ``NoCompactForm``."""
    fields = dict(constraint.fields)
    if constraint.kind == "no_overlap":
        fields["intervals"] = [data.constraints[index] for index in fields["intervals"]]
    rule, known = _KINDS[constraint.kind]
    if any(value for name, value in fields.items() if name not in known):
        raise NoCompactForm(f"this release of ortools has a new form of {constraint.kind}")
    rule(rows, constraint.enforcement, *(fields[name] for name in known))


def _linear(rows: RowBuilder, on: Literals, total: Expression, domain: Sequence[tuple[int, int]]) -> None:
    rows.confine(total, domain, on)


def _true_literals(least: int, most: float, rows: RowBuilder, on: Literals, literals: Literals) -> None:
    rows.require(Expression.total(literals), least, most, on)


def _and(rows: RowBuilder, on: Literals, literals: Literals) -> None:
    rows.equate(Expression.total(literals), len(literals), on)


def _xor(rows: RowBuilder, on: Literals, literals: Literals) -> None:
    true = Expression.total(literals)
    rows.equate(true - 2 * rows.quotient(true, 2), 1, on)


def _maximum(rows: RowBuilder, on: Literals, target: Expression, operands: Sequence[Expression]) -> None:
    for operand in operands:
        rows.require(target - operand, 0, math.inf, on)
    reached = [rows.at_least(operand - target, 0) for operand in operands[:-1]]
    for operand in operands[-1:] or [target - 1]:  # nothing is the maximum of no operand
        rows.require(operand - target, 0, math.inf, [*on, *(1 - literal for literal in reached)])


def _product(rows: RowBuilder, on: Literals, target: Expression, factors: Sequence[Expression]) -> None:
    if all(least >= 0 and most <= 1 for least, most in map(rows.ends, factors)):
        return rows.equate(target, rows.all_of(factors), on)
    widest, *others = sorted(factors, key=lambda factor: -rows.values(factor).size)
    options: list[tuple[Literals, int, Expression, list[Expression]]] = [([], 1, widest, others)]
    for _ in others:
        options = [
            (
                [*literals, literal],
                weight * value,
                _given(last, factor, value),
                [_given(f, factor, value) for f in rest],
            )
            for literals, weight, last, (factor, *rest) in options
            for value, literal in rows.cases(factor).items()
        ]
        if len(options) > FEW_VALUES:
            raise NoCompactForm(f"all but one factor of a product have more than {FEW_VALUES} values")
    rows.select(target, [(literals, weight * last) for literals, weight, last, _ in options], on)


def _given(expression: Expression, known: Expression, value: int) -> Expression:
    """Return an expression where another has a value, which is a constant if both are in the same one variable."""
    if len(known.terms) != 1 or known.terms.keys() != expression.terms.keys():
        return expression
    ((i, weight),) = known.terms.items()
    return Expression({}, expression.offset + expression.terms[i] * ((value - known.offset) // weight))


def _division(modulo: bool, rows: RowBuilder, on: Literals, target: Expression, operands: Sequence[Expression]) -> None:
    dividend, divisor = operands
    for value, literal in rows.cases(divisor).items():
        if value == 0 or (modulo and value < 0):
            rows.equate(literal, 0, on)
        else:
            quotient = rows.quotient(dividend, value)
            rows.equate(target, dividend - value * quotient if modulo else quotient, [*on, literal])


def _element(
    rows: RowBuilder, on: Literals, index: Expression, target: Expression, entries: Sequence[Expression]
) -> None:
    rows.require(index, 0, len(entries) - 1, on)
    if rows.values(index).size <= FEW_VALUES:
        rows.cases(index)
    rows.select(target, [([rows.equals(index, position)], entry) for position, entry in enumerate(entries)], on)


def _all_different(rows: RowBuilder, on: Literals, operands: Sequence[Expression]) -> None:
    if any(rows.values(operand).size > min(FEW_VALUES, 4 * len(operands)) for operand in operands):
        for a, b in itertools.combinations(operands, 2):
            rows.equate(rows.equals(a - b, 0), 0, on)
        return
    takers = defaultdict(list)
    for operand in operands:
        for value, literal in rows.cases(operand).items():
            takers[value].append(literal)
    least = int(len(takers) == len(operands))  # in a permutation, every value is taken
    for literals in takers.values():
        rows.require(Expression.total(literals), least, 1, on)


def _table(rows: RowBuilder, on: Literals, operands: Sequence[Expression], flat: Sequence[int], negated: bool) -> None:
    if not operands:
        raise NoCompactForm("a table has no column")
    domains = list(map(rows.values, operands))
    listed = dict.fromkeys(zip(*[iter(flat)] * len(operands), strict=True))
    tuples = [row for row in listed if all(value in own for value, own in zip(row, domains, strict=True))]
    if len(tuples) > limits.LOWERED_ROWS:
        raise NoCompactForm(f"a table has more than {limits.LOWERED_ROWS:,} tuples")
    if negated:
        for row in tuples:
            rows.require(Expression.total(map(rows.equals, operands, row)), 0, len(row) - 1, on)
        return
    # The tuples differ, so the operands tell which is chosen. None is where the literals do not hold.
    chosen = [rows.helper(0, 1) for _ in tuples]
    rows.equate(Expression.total(chosen), rows.all_of(on))
    for column, operand in enumerate(operands):
        rows.equate(operand, Expression.total(row[column] * flag for row, flag in zip(tuples, chosen, strict=True)), on)


def _automaton(rows: RowBuilder, on: Literals, labels: Sequence[Expression], start: int, *fields: Any) -> None:
    """A Boolean for each transition at each step. Under the literals they form the one run, and otherwise are 0."""
    finals, *columns = fields
    moves = list(dict.fromkeys(zip(*columns, strict=True)))
    states = {start: rows.all_of(on)}
    for label in labels:
        allowed, leaving, entering = rows.values(label), defaultdict(list), defaultdict(list)
        read = []
        for tail, head, value in moves:
            if tail in states and value in allowed:
                leaving[tail].append(flag := rows.helper(0, 1))
                entering[head].append(flag)
                read.append(value * flag)
        for state, literal in states.items():
            rows.equate(literal, Expression.total(leaving[state]))
        rows.equate(label, Expression.total(read), on)
        states = {state: Expression.total(flags) for state, flags in entering.items()}
    rows.equate(Expression.total(literal for state, literal in states.items() if state not in finals), 0)


def _inverse(rows: RowBuilder, on: Literals, direct: Sequence[Expression], inverse: Sequence[Expression]) -> None:
    for operand in (*direct, *inverse):
        rows.require(operand, 0, len(direct) - 1, on)
    forth, back = (list(map(rows.cases, side)) for side in (direct, inverse))
    for i, j in itertools.product(range(len(direct)), repeat=2):
        rows.equate(forth[i].get(j, ZERO), back[j].get(i, 0), on)


def _interval(rows: RowBuilder, on: Literals, start: Expression, size: Expression, end: Expression) -> None:
    rows.require(size, 0, math.inf, on)
    if on:  # otherwise the linear part has this row
        rows.equate(start + size, end, on)


def _no_overlap(rows: RowBuilder, on: Literals, intervals: Sequence[Constraint]) -> None:
    for a, b in itertools.combinations(intervals, 2):
        first = rows.at_least(b.fields["start"] - a.fields["end"], 0)
        rows.require(a.fields["start"] - b.fields["end"], 0, math.inf, [*on, *a.enforcement, *b.enforcement, 1 - first])


_TRANSITIONS = ("transition_tail", "transition_head", "transition_label")
_KINDS: dict[str, tuple[Callable[..., None], Sequence[str]]] = {
    "linear": (_linear, ["sum", "domain"]),
    **{kind: (functools.partial(_true_literals, *ends), ["literals"]) for kind, ends in _TRUE_LITERALS.items()},
    "bool_and": (_and, ["literals"]),
    "bool_xor": (_xor, ["literals"]),
    "lin_max": (_maximum, ["target", "exprs"]),
    "int_prod": (_product, ["target", "exprs"]),
    "int_div": (functools.partial(_division, False), ["target", "exprs"]),
    "int_mod": (functools.partial(_division, True), ["target", "exprs"]),
    "element": (_element, ["index", "target", "exprs"]),
    "all_diff": (_all_different, ["exprs"]),
    "table": (_table, ["exprs", "values", "negated"]),
    "automaton": (_automaton, ["exprs", "starting_state", "final_states", *_TRANSITIONS]),
    "inverse": (_inverse, ["f_direct", "f_inverse"]),
    "interval": (_interval, ["start", "size", "end"]),
    "no_overlap": (_no_overlap, ["intervals"]),
}
