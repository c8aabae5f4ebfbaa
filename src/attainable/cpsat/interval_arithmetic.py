"""Interval arithmetic, one constraint after another, on products, maxima, elements, quotients and remainders."""

from collections.abc import Callable, Iterator, Sequence

from ..backend.model_data import Definition, Expression
from ..basics.errors import NoPoint
from ..basics.integers import Array, End, ceil_div, pack

Range = tuple[int, int]

_FAR = 2**200  # past every value of a variable, so a result that reaches it fits none


class _Box:
    """Bounds as Python integers, which cannot wrap around."""

    def __init__(self, lower: Array, upper: Array) -> None:
        self.lower, self.upper = lower.tolist(), upper.tolist()

    def reach(self, expression: Expression) -> Range:
        least = most = expression.offset
        for variable, weight in expression.terms.items():
            low, high = weight * self.lower[variable], weight * self.upper[variable]
            least, most = (least + low, most + high) if weight > 0 else (least + high, most + low)
        return least, most

    def confine(self, expression: Expression, lower: End, upper: End) -> None:
        """Narrow the expression's variables, given that its value lies between these bounds."""
        least, most = self.reach(expression)
        if lower <= least and most <= upper:
            return
        lower, upper = max(lower, least), min(upper, most)
        if lower > upper:
            raise NoPoint
        for variable, weight in expression.terms.items():
            rise, fall = (upper - least, most - lower) if weight > 0 else (most - lower, upper - least)
            low, high = self.lower[variable], self.upper[variable]
            low, high = max(low, high - fall // abs(weight)), min(high, low + rise // abs(weight))
            if low > high:
                raise NoPoint
            self.lower[variable], self.upper[variable] = low, high


def apply_definitions(definitions: Sequence[Definition], lower: Array, upper: Array) -> tuple[Array, Array]:
    """Return valid bounds after a pass each way, which settles a chain written in either order."""
    box = _Box(lower, upper)
    for order in (definitions, reversed(definitions)):
        before = box.lower.copy(), box.upper.copy()
        for definition in order:
            _RULES[definition.kind](box, definition.target, definition.arguments)
        if before == (box.lower, box.upper):
            break
    return pack(box.lower), pack(box.upper)


def unrestricting(definitions: Sequence[Definition], lower: Array, upper: Array) -> Iterator[tuple[Definition, int]]:
    """Yield each definition whose target is one variable with room for every result in the box, and that variable."""
    box = _Box(lower, upper)
    for definition in definitions:
        terms, used = definition.target.terms, {i for argument in definition.arguments for i in argument.terms}
        if definition.kind in ("int_div", "int_mod") or list(map(abs, terms.values())) != [1] or used & terms.keys():
            continue
        if definition.kind == "element":
            first, last = box.reach(definition.arguments[0])
            if first < 0 or last >= len(definition.arguments) - 1:
                continue
        before = {i: (box.lower[i], box.upper[i]) for i in (*used, *terms)}
        (target,) = terms
        box.lower[target], box.upper[target] = -_FAR, _FAR
        _RULES[definition.kind](box, definition.target, definition.arguments)
        fits = before[target][0] <= box.lower[target] and box.upper[target] <= before[target][1]
        for i, (least, most) in before.items():
            box.lower[i], box.upper[i] = least, most
        if fits:
            yield definition, target


def _times(left: Range, right: Range) -> Range:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)


def _power(base: Range, exponent: int) -> Range:
    least, most = sorted(end**exponent for end in base)
    return (0 if exponent % 2 == 0 and base[0] < 0 < base[1] else least), most


def _product(box: _Box, target: Expression, factors: Sequence[Expression]) -> None:
    distinct = [factor for i, factor in enumerate(factors) if factor not in factors[:i]]
    powers = [_power(box.reach(factor), factors.count(factor)) for factor in distinct]

    def product(without: int | None) -> Range:
        result = (1, 1)
        for i, power in enumerate(powers):
            result = result if i == without else _times(result, power)
        return result

    box.confine(target, *product(None))
    value = box.reach(target)
    for i, factor in enumerate(distinct):
        rest = product(i)
        if not rest[0] <= 0 <= rest[1]:
            least = min(ceil_div(a, b) for a in value for b in rest)
            most = max(a // b for a in value for b in rest)
        elif not value[0] <= 0 <= value[1]:
            most = max(map(abs, value))  # the other factors are integers, and here not 0
            least = -most
        else:
            continue
        if (exponent := factors.count(factor)) > 1:
            most = _root(max(-least, most), exponent)
            least = -most
        box.confine(factor, least, most)


def _root(value: int, exponent: int) -> int:
    """Return the greatest natural number whose power is at most ``value``, or 0."""
    root = 0
    for bit in reversed(range(value.bit_length() // exponent + 1)):
        if (root | 1 << bit) ** exponent <= value:
            root |= 1 << bit
    return root


def _maximum(box: _Box, target: Expression, arguments: Sequence[Expression]) -> None:
    if not arguments:
        return
    ranges = [box.reach(argument) for argument in arguments]
    box.confine(target, max(least for least, _ in ranges), max(most for _, most in ranges))
    floor, ceiling = box.reach(target)
    contested = sum(most >= floor for _, most in ranges) > 1
    for argument, (least, most) in zip(arguments, ranges, strict=True):
        box.confine(argument, least if contested or most < floor else floor, ceiling)


def _element(box: _Box, target: Expression, arguments: Sequence[Expression]) -> None:
    index, *items = arguments
    (first, last), (floor, ceiling) = box.reach(index), box.reach(target)
    ranges = {i: box.reach(items[i]) for i in range(max(first, 0), min(last + 1, len(items)))}
    ranges = {i: (least, most) for i, (least, most) in ranges.items() if least <= ceiling and floor <= most}
    if not ranges:
        raise NoPoint
    box.confine(index, min(ranges), max(ranges))
    box.confine(target, min(least for least, _ in ranges.values()), max(most for _, most in ranges.values()))
    if len(ranges) == 1:
        box.confine(items[min(ranges)], floor, ceiling)


def _quotient(box: _Box, target: Expression, arguments: Sequence[Expression]) -> None:
    """CP-SAT rounds a quotient toward 0."""
    dividend, (least, most) = map(box.reach, arguments)
    divisors = [d for d in (least, -1, 1, most) if d and least <= d <= most]
    if not divisors:
        raise NoPoint
    corners = [a // b if (a < 0) == (b < 0) else ceil_div(a, b) for a in dividend for b in divisors]
    box.confine(target, min(corners), max(corners))
    largest = max(-least, most) - 1
    low, high = _times(box.reach(target), (least, most))
    box.confine(arguments[0], low - largest, high + largest)


def _remainder(box: _Box, target: Expression, arguments: Sequence[Expression]) -> None:
    """CP-SAT gives a remainder the sign of the dividend."""
    (least, most), divisor = map(box.reach, arguments)
    largest = max(map(abs, divisor)) - 1
    box.confine(target, max(min(least, 0), -largest), min(max(most, 0), largest))


_RULES: dict[str, Callable[[_Box, Expression, Sequence[Expression]], None]] = {
    "int_prod": _product,
    "lin_max": _maximum,
    "element": _element,
    "int_div": _quotient,
    "int_mod": _remainder,
}
