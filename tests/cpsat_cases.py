"""Random small CP-SAT models, each with its solutions by brute force over Python predicates."""

import functools
import itertools
import math
import random
from dataclasses import dataclass, field

from hypothesis import strategies as st
from ortools.sat.python import cp_model

LINEAR = ["sum", "linear", "gapped", "differ", "exactly_one", "at_most_one", "bool_or", "bool_and"]
OTHERS = ["enforced", "implication", "product", "max", "min", "abs", "element", "div", "mod", "all_different", "table"]
OTHERS += ["xor", "intervals", "forbidden", "optional_interval", "automaton", "inverse", "circuit", "routes"]
OTHERS += ["no_overlap", "no_overlap_2d", "cumulative", "reservoir"]
LARGE = (2**31 // 5, 2**31, 2**40, 2**53 // 3)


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
    solver.parameters.presolve_inclusion_work_limit = 0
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


def _overlap(a, b):
    """Whether two spans (start, size) can be put in neither order."""
    return a[0] + a[1] > b[0] and b[0] + b[1] > a[0]


def _is_tour(arcs, nodes, depot):
    """One circuit through the nodes that have no loop, or, with a depot, routes that all pass node 0."""
    for node in nodes - ({0} if depot else set()):
        if [tail for tail, _ in arcs].count(node) != 1 or [head for _, head in arcs].count(node) != 1:
            return False
    moves = [(tail, head) for tail, head in arcs if tail != head]
    reached = {0} if depot else {tail for tail, _ in moves[:1]}
    for _ in nodes:
        reached |= {head for tail, head in moves if tail in reached}
    return all(tail in reached for tail, _ in moves)


class _Builder:
    """Each term is a pair: what CP-SAT is given, and the function that evaluates it at a point.

    Each kind is a method that adds a constraint, and returns it with its predicate.
    """

    def __init__(self, rng, scale):
        self.rng, self.scale, self.model = rng, scale, cp_model.CpModel()
        self.integers = rng.randint(2, 4) if scale == 1 else 2
        self.choices = [self.values() for _ in range(self.integers)]
        self.x = [
            self.model.new_int_var_from_domain(cp_model.Domain.from_values(list(values)), f"v{i}")
            for i, values in enumerate(self.choices)
        ]
        self.x += [self.model.new_bool_var(f"b{i}") for i in range(rng.randint(1, 3) if scale == 1 else 5)]
        self.choices += [(0, 1)] * (len(self.x) - self.integers)
        self.anchor = [rng.choice(values) for values in self.choices]

    def values(self):
        if self.rng.random() < 0.33:
            return sorted(self.rng.sample(range(-5, 8), self.rng.randint(1, 5)))
        first = self.rng.randint(-4, 2)
        return range(first, first + self.rng.randint(1, 7))

    def literal(self, value=None):
        """With ``value``, mostly one that has it at the anchor, so that most models are feasible."""
        i, negated = self.rng.randrange(self.integers, len(self.x)), self.rng.random() < 0.5
        if value is not None and self.rng.random() < 0.9:
            negated = self.anchor[i] != value
        return (~self.x[i], lambda x: 1 - x[i]) if negated else (self.x[i], lambda x: x[i])

    def affine(self, value=None):
        """A term in one variable; mostly it has ``value`` at the anchor."""
        i, weight = self.rng.randrange(self.integers), self.rng.choice([1, 1, 1, -1, 2, -3])
        shift = self.rng.choice([0, 0, 0, 0, 1, -2]) + (0 if value is None else value - weight * self.anchor[i])
        return weight * self.x[i] + shift, lambda x: weight * x[i] + shift

    def at_least(self, least):
        i = self.rng.randrange(self.integers)
        shift = least - self.choices[i][0]
        return self.x[i] + shift, lambda x: x[i] + shift

    def constant_or_at_least(self, least):
        value = self.rng.randint(least, 3)
        return (value, lambda x: value) if self.rng.random() < 0.6 else self.at_least(least)

    def several(self, make, least=1, most=3):
        terms = [make() for _ in range(self.rng.randint(least, most))]
        return [term for term, _ in terms], lambda x: [value(x) for _, value in terms]

    def row(self, plain=False, gapped=False):
        rng, scale = self.rng, 1 if plain else self.scale
        makers = [self.affine, self.affine, self.literal] if scale == 1 else [self.affine, *[self.literal] * 5]
        terms, values = self.several(lambda: rng.choice(makers)(), 1, 4 if scale == 1 else 6)
        factors = [1 if plain else rng.randint(-3 * scale, 4 * scale) for _ in terms]

        def value(x):
            return sum(factor * value for factor, value in zip(factors, values(x), strict=True))

        middle = value(self.anchor) + rng.choice([0, 0, 0, 0, 1, -3])
        allowed = [[middle - scale * rng.choice([0, 0, 2, 99]), middle + scale * rng.choice([0, 0, 1, 99])]]
        if gapped:
            allowed = [[middle + scale * shift] * 2 for shift in (-3, 0, 2)]
        total = sum(factor * term for factor, term in zip(factors, terms, strict=True))
        added = self.model.add_linear_expression_in_domain(total, cp_model.Domain.from_intervals(allowed))
        return added, lambda x: any(low <= value(x) <= high for low, high in allowed)

    def enforce(self, added, rule):
        literals, values = self.several(self.literal, 1, self.rng.choice([1, 1, 2]))
        added.only_enforce_if(literals)
        return added, lambda x: not all(values(x)) or rule(x)

    def add(self, kind):
        if kind in ("sum", "linear", "gapped"):
            return self.row(kind == "sum", kind == "gapped")
        if kind == "enforced":
            return self.enforce(*self.row(gapped=self.rng.random() < 0.2))
        if kind in ("exactly_one", "at_most_one", "bool_or", "bool_and", "xor"):
            return self.true_literals(kind)
        if kind in ("product", "max", "min", "abs", "element", "div", "mod"):
            return self.function(kind)
        if kind in ("table", "forbidden", "circuit", "routes"):
            return self.tuples(kind == "table") if kind in ("table", "forbidden") else self.tour(kind == "routes")
        return getattr(self, kind)()

    def differ(self):
        (a, left), (b, right) = self.affine(), self.affine()
        return self.model.add(a != b), lambda x: left(x) != right(x)

    def true_literals(self, kind):
        literals, values = self.several(self.literal)
        counts = {"exactly_one": [1], "at_most_one": [0, 1], "bool_or": [1, 2, 3], "xor": [1, 3]}
        adder = getattr(self.model, "add_bool_xor" if kind == "xor" else f"add_{kind}")
        return adder(literals), lambda x: sum(values(x)) in counts.get(kind, [len(literals)])

    def implication(self):
        (a, left), (b, right) = self.literal(), self.literal()
        return self.model.add_implication(a, b), lambda x: left(x) <= right(x)

    def all_different(self):
        terms, values = self.several(self.affine, 2)
        return self.model.add_all_different(terms), lambda x: len(set(values(x))) == len(terms)

    def tuples(self, allowed):
        terms, values = self.several(self.affine)
        rows = {tuple(values([self.rng.choice(own) for own in self.choices])) for _ in range(self.rng.randint(1, 6))}
        rows |= {(9,) * len(terms), tuple(values(self.anchor))} if allowed else set()
        adder = self.model.add_allowed_assignments if allowed else self.model.add_forbidden_assignments
        return adder(terms, sorted(rows)), lambda x: (tuple(values(x)) in rows) == allowed

    def automaton(self):
        terms, values = self.several(self.affine)
        labels = {*range(-3, 4), *values(self.anchor)}
        moves = {(at, label): self.rng.randrange(3) for at in range(3) for label in labels if self.rng.random() < 0.9}

        def accepts(x):
            state = 0
            for label in values(x):
                state = moves.get((state, label))
            return state in (0, 2)

        return self.model.add_automaton(terms, 0, [0, 2], [(*key, to) for key, to in moves.items()]), accepts

    def inverse(self):
        size = self.rng.randint(1, 2)
        picks = [self.rng.randrange(len(self.x)) for _ in range(2 * size)]
        added = self.model.add_inverse([self.x[i] for i in picks[:size]], [self.x[i] for i in picks[size:]])
        return added, lambda x: all(0 <= x[picks[i]] < size and x[picks[size + x[picks[i]]]] == i for i in range(size))

    def tour(self, depot):
        arcs = [(tail, head) for tail in range(3) for head in range(3) if tail != head or self.rng.random() < 0.3]
        arcs = [arc for arc in arcs if not depot or arc != (0, 0)]
        literals = [self.literal(int((tail + 1) % 3 == head)) for tail, head in arcs]
        adder = self.model.add_multiple_circuit if depot else self.model.add_circuit
        added = adder([(*arc, literal) for arc, (literal, _) in zip(arcs, literals, strict=True)])
        pairs = list(zip(arcs, literals, strict=True))
        return added, lambda x: _is_tour([arc for arc, (_, holds) in pairs if holds(x)], {0, 1, 2}, depot)

    def intervals(self, optional=False):
        (start, begin), (size, length) = self.affine(), self.at_least(0)
        end, finish = self.affine(begin(self.anchor) + length(self.anchor))
        literal, holds = self.literal() if optional else (None, lambda x: True)
        if optional:
            interval = self.model.new_optional_interval_var(start, size, end, literal, "")
        else:
            interval = self.model.new_interval_var(start, size, end, "")
        return interval, lambda x: not holds(x) or begin(x) + length(x) == finish(x)

    def optional_interval(self):
        return self.intervals(optional=True)

    def task(self):
        """An interval of a fixed size, which says nothing by itself, and its (start, size) where it is present."""
        (start, begin), size = self.affine(), self.rng.randint(1, 3)
        if self.rng.random() < 0.6:
            return self.model.new_fixed_size_interval_var(start, size, ""), lambda x: (begin(x), size)
        literal, holds = self.literal()
        interval = self.model.new_optional_fixed_size_interval_var(start, size, literal, "")
        return interval, lambda x: (begin(x), size) if holds(x) else None

    def no_overlap(self):
        tasks, spans = self.several(self.task, 2)
        added = self.model.add_no_overlap(tasks)
        return added, lambda x: not any(_overlap(*pair) for pair in itertools.combinations(filter(None, spans(x)), 2))

    def no_overlap_2d(self):
        across, widths = self.several(self.task, 2)
        down, heights = self.several(self.task, len(across), len(across))

        def apart(x):
            boxes = filter(all, zip(widths(x), heights(x), strict=True))
            return not any(all(map(_overlap, a, b)) for a, b in itertools.combinations(boxes, 2))

        return self.model.add_no_overlap_2d(across, down), apart

    def cumulative(self):
        tasks, spans = self.several(self.task, 2)
        demands, needs = self.several(lambda: self.constant_or_at_least(0), len(tasks), len(tasks))
        capacity, room = self.constant_or_at_least(2)

        def fits(x):
            present = [(span, need) for span, need in zip(spans(x), needs(x), strict=True) if span]
            loads = (sum(need for span, need in present if _overlap(span, (at, 1))) for (at, _), _ in present)
            return max(loads, default=0) <= room(x)

        return self.model.add_cumulative(tasks, demands, capacity), fits

    def reservoir(self):
        times, moments = self.several(self.affine, 2)
        literals, active = self.several(self.literal, len(times), len(times))
        changes, low, high = [self.rng.randint(-2, 3) for _ in times], -self.rng.randint(0, 2), self.rng.randint(1, 4)

        def holds(x):
            events = [(at, change) for at, change, on in zip(moments(x), changes, active(x), strict=True) if on]
            return all(low <= sum(change for at, change in events if at <= now) <= high for now, _ in events)

        return self.model.add_reservoir_constraint_with_active(times, changes, literals, low, high), holds

    def function(self, kind):
        model, rng = self.model, self.rng
        terms, values = self.several(self.affine)
        if kind == "element":
            index, position = self.affine(rng.randrange(len(terms)))

            def function(x):
                return values(x)[position(x)] if 0 <= position(x) < len(terms) else None
        elif kind in ("div", "mod"):
            sign, (size, magnitude) = rng.choice([1, -1]) if kind == "div" else 1, self.at_least(rng.randint(1, 3))
            divisor = sign * size

            def function(x):
                a, b = values(x)[0], sign * magnitude(x)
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


@functools.cache
def can_enforce(kind):
    """Whether this release of ortools takes an enforcement literal on the kind."""
    builder = _Builder(random.Random(0), 1)
    added, rule = builder.add(kind)
    if "interval" in kind:
        return False
    builder.enforce(added, rule)
    return not builder.model.validate()


def random_model(rng, kinds=(*LINEAR, *OTHERS), enforced=0.0, scale=1):
    """A share ``enforced`` of the constraints holds only under literals. Weights are of the order of ``scale``."""
    builder = _Builder(rng, scale)
    model = builder.model
    case = ModelCase(model, builder.x, builder.choices)
    for kind in rng.choices(kinds, k=rng.randint(1, 4)):
        added, rule = builder.add(kind)
        if rng.random() < enforced and can_enforce(kind):
            added, rule = builder.enforce(added, rule)
        model.proto.constraints[added.index].name = name = f"{kind} {added.index}"
        case.rules[name] = rule
    if rng.random() < 0.5:
        model.maximize(builder.x[0] - 2 * builder.x[1])
    if rng.random() < 0.5:
        for variable, values in zip(builder.x, builder.choices, strict=True):
            model.add_hint(variable, rng.choice(values))
    if rng.random() < 0.25:
        literal, holds = builder.literal()
        model.add_assumption(literal)
        case.assumptions[
            f"assumption {'not ' * (literal.index < 0)}{builder.x[max(literal.index, ~literal.index)].name}"
        ] = holds
    return case


def models(kinds=(*LINEAR, *OTHERS), enforced=0.0, scales=(1,)):
    seeds = st.integers(0, 2**32).map(random.Random)
    return st.builds(random_model, seeds, st.just(kinds), st.just(enforced), st.sampled_from(scales))
