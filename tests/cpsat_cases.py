"""Random small CP-SAT models, each with its solutions by brute force over Python predicates."""

import itertools
import math
from dataclasses import dataclass, field

from hypothesis import strategies as st
from ortools.sat.python import cp_model

LINEAR = ["sum", "linear", "gapped", "differ", "exactly_one", "at_most_one", "bool_or", "bool_and"]
OTHERS = ["enforced", "implication", "product", "max", "min", "abs", "element", "div", "mod", "all_different", "table"]
OTHERS += ["xor", "intervals"]


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, size):
        super().__init__()
        self.size, self.points = size, set()

    def on_solution_callback(self):
        self.points.add(tuple(self.response_proto.solution)[: self.size])


def solutions(model, size=None):
    """Every solution that CP-SAT lists, cut to the first ``size`` variables."""
    model = model.clone()
    model.clear_objective()
    solver, collector = cp_model.CpSolver(), _Collector(size)
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    assert solver.status_name(solver.solve(model, collector)) in ("OPTIMAL", "INFEASIBLE"), model.validate()
    return sorted(collector.points)


def domain(model, variable):
    return list(model.proto.variables[variable.index].domain)


@dataclass
class ModelCase:
    model: object
    variables: list
    choices: list
    rules: dict = field(default_factory=dict)
    assumptions: dict = field(default_factory=dict)

    def points(self, only=None, assumed=True):
        rules = self.rules | (self.assumptions if assumed else {})
        rules = [rule for name, rule in rules.items() if only is None or name in only]
        return [x for x in itertools.product(*self.choices) if all(rule(x) for rule in rules)]


def _truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


class _Builder:
    """Each term is a pair: what CP-SAT is given, and the function that evaluates it at a point."""

    def __init__(self, draw):
        self.draw, self.model = draw, cp_model.CpModel()
        wide = st.tuples(st.integers(-4, 2), st.integers(0, 6)).map(lambda pair: range(pair[0], sum(pair) + 1))
        gapped = st.sets(st.integers(-5, 7), min_size=1, max_size=5).map(sorted)
        self.choices = draw(st.lists(st.one_of(wide, wide, gapped), min_size=2, max_size=4))
        self.x = [
            self.model.new_int_var_from_domain(cp_model.Domain.from_values(list(values)), f"v{i}")
            for i, values in enumerate(self.choices)
        ]
        self.integers = len(self.x)
        self.x += [self.model.new_bool_var(f"b{i}") for i in range(draw(st.integers(1, 3)))]
        self.choices += [(0, 1)] * (len(self.x) - self.integers)
        self.anchor = [draw(st.sampled_from(values)) for values in self.choices]

    def literal(self):
        i, negated = self.draw(st.integers(self.integers, len(self.x) - 1)), self.draw(st.booleans())
        return (~self.x[i], lambda x: 1 - x[i]) if negated else (self.x[i], lambda x: x[i])

    def affine(self, value=None):
        """A term in one variable; mostly it has ``value`` at the anchor, so that most models are feasible."""
        i, weight = self.draw(st.integers(0, self.integers - 1)), self.draw(st.sampled_from([1, 1, 1, -1, 2, -3]))
        shift = self.draw(st.sampled_from([0, 0, 0, 0, 1, -2])) + (
            0 if value is None else value - weight * self.anchor[i]
        )
        return weight * self.x[i] + shift, lambda x: weight * x[i] + shift

    def several(self, make, least=1, most=3):
        terms = [make() for _ in range(self.draw(st.integers(least, most)))]
        return [term for term, _ in terms], lambda x: [value(x) for _, value in terms]

    def weighted(self, weights=st.integers(-3, 4)):  # noqa: B008
        terms, values = self.several(
            lambda: self.draw(st.sampled_from([self.affine, self.affine, self.literal]))(), 1, 4
        )
        factors = [self.draw(weights) for _ in terms]
        total = sum(factor * term for factor, term in zip(factors, terms, strict=True))
        return total, lambda x: sum(factor * value for factor, value in zip(factors, values(x), strict=True))

    def add(self, kind):
        """Add a constraint, and return it with its predicate."""
        model, draw = self.model, self.draw
        if kind in ("sum", "linear", "gapped", "enforced"):
            total, value = self.weighted(st.just(1)) if kind == "sum" else self.weighted()
            middle = value(self.anchor) + draw(st.sampled_from([0, 0, 0, 0, 1, -3]))
            low, high = middle - draw(st.sampled_from([0, 0, 2, 99])), middle + draw(st.sampled_from([0, 0, 1, 99]))
            allowed = {middle, middle + 2, middle - 3} if kind == "gapped" else range(low, high + 1)
            added = model.add_linear_expression_in_domain(total, cp_model.Domain.from_values(sorted(allowed)))
            if kind != "enforced":
                return added, lambda x: value(x) in allowed
            literal, holds = self.literal()
            added.only_enforce_if(literal)
            return added, lambda x: not holds(x) or value(x) in allowed
        if kind == "differ":
            (a, left), (b, right) = self.affine(), self.affine()
            return model.add(a != b), lambda x: left(x) != right(x)
        if kind in ("exactly_one", "at_most_one", "bool_or", "bool_and", "xor"):
            literals, values = self.several(self.literal)
            size = len(literals)
            counts = {
                "exactly_one": [1],
                "at_most_one": [0, 1],
                "bool_or": [1, 2, 3],
                "bool_and": [size],
                "xor": [1, 3],
            }
            adder = getattr(model, "add_bool_xor" if kind == "xor" else f"add_{kind}")
            return adder(literals), lambda x: sum(values(x)) in counts[kind]
        if kind == "implication":
            (a, left), (b, right) = self.literal(), self.literal()
            return model.add_implication(a, b), lambda x: left(x) <= right(x)
        if kind == "all_different":
            terms, values = self.several(self.affine, 2)
            return model.add_all_different(terms), lambda x: len(set(values(x))) == len(terms)
        if kind == "table":
            rows = {tuple(self.anchor[:2]), *draw(st.sets(st.tuples(st.integers(-3, 4), st.integers(-3, 4))))}
            return model.add_allowed_assignments(self.x[:2], sorted(rows)), lambda x: x[:2] in rows
        return self.add_function(kind)

    def add_function(self, kind):
        model, draw = self.model, self.draw
        terms, values = self.several(self.affine)
        if kind == "intervals":
            i = draw(st.integers(0, self.integers - 1))
            size = self.x[i] - self.choices[i][0]  # CP-SAT refuses a size that may be negative

            def length(x):
                return x[i] - self.choices[i][0]

            end, finish = self.affine(values(self.anchor)[0] + length(self.anchor))
            interval = model.new_interval_var(terms[0], size, end, f"c{len(model.proto.constraints)}")
            return interval, lambda x: values(x)[0] + length(x) == finish(x)
        if kind == "element":
            index, position = self.affine(draw(st.integers(0, len(terms) - 1)))

            def function(x):
                return values(x)[position(x)] if 0 <= position(x) < len(terms) else None
        elif kind in ("div", "mod"):
            i, sign = draw(st.integers(0, self.integers - 1)), draw(st.sampled_from([1, -1])) if kind == "div" else 1
            shift = draw(st.integers(1, 3)) - self.choices[i][0]
            divisor = sign * (self.x[i] + shift)

            def function(x):
                a, b = values(x)[0], sign * (x[i] + shift)
                return _truncated(a, b) if kind == "div" else a - b * _truncated(a, b)
        else:
            operation = {"product": math.prod, "max": max, "min": min, "abs": lambda items: abs(items[0])}[kind]

            def function(x):
                return operation(values(x))

        target, result = self.affine(function(self.anchor))
        added = {
            "element": lambda: model.add_element(index, terms, target),
            "div": lambda: model.add_division_equality(target, terms[0], divisor),
            "mod": lambda: model.add_modulo_equality(target, terms[0], divisor),
            "product": lambda: model.add_multiplication_equality(target, terms),
            "max": lambda: model.add_max_equality(target, terms),
            # This is how CP-SAT stores a minimum and an absolute value; in ortools 9.12 their own methods lose a sign.
            "min": lambda: model.add_max_equality(-target, [-term for term in terms]),
            "abs": lambda: model.add_max_equality(target, [terms[0], -terms[0]]),
        }[kind]()
        return added, lambda x: function(x) == result(x)


@st.composite
def models(draw, kinds=(*LINEAR, *OTHERS)):
    builder = _Builder(draw)
    model = builder.model
    case = ModelCase(model, builder.x, builder.choices)
    for kind in draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=4)):
        added, rule = builder.add(kind)
        model.proto.constraints[added.index].name = name = f"{kind} {added.index}"
        case.rules[name] = rule
    if draw(st.booleans()):
        model.maximize(builder.x[0] - 2 * builder.x[1])
    if draw(st.booleans()):
        for variable, values in zip(builder.x, builder.choices, strict=True):
            model.add_hint(variable, draw(st.sampled_from(values)))
    if not draw(st.integers(0, 3)):
        literal, holds = builder.literal()
        model.add_assumption(literal)
        case.assumptions[
            f"assumption {'not ' * (literal.index < 0)}{builder.x[max(literal.index, ~literal.index)].name}"
        ] = holds
    return case
