"""Brute force, and random problems to hold against it. The oracle reads only the arguments that a user would pass."""

import itertools
from dataclasses import dataclass, field

from hypothesis import strategies as st

import attainable as at


@dataclass
class Case:
    """The arguments of a small problem. Each group is ``(members, weights, lower, upper)``."""

    total: object
    lower: list
    upper: list
    weights: list | None = None
    step: list | None = None
    values: dict = field(default_factory=dict)
    groups: list = field(default_factory=list)

    @property
    def problem(self):
        groups = [at.Group(members, low, high, weights=weights) for members, weights, low, high in self.groups]
        return at.Problem(
            self.total, self.lower, self.upper, weights=self.weights, step=self.step, values=self.values, groups=groups
        )

    @property
    def constraints(self):
        """Every constraint by its name."""
        named = {f"group {g}": group for g, group in enumerate(self.groups)}
        if self.total is not None:
            ends = self.total if isinstance(self.total, tuple) else (self.total, self.total)
            named["total"] = (range(len(self.lower)), self.weights, *ends)
        return named

    def choices(self, i):
        step = self.step[i] if self.step else 1
        multiples = range(-(-self.lower[i] // step) * step, self.upper[i] + 1, step)
        return [v for v in multiples if v in self.values.get(i, [v])]

    def points(self, only=None):
        """The feasible points in lexicographic order, under all the constraints or ``only`` the named ones."""
        rows = [row for name, row in self.constraints.items() if only is None or name in only]
        box = itertools.product(*map(self.choices, range(len(self.lower))))
        return [x for x in box if all(holds(row, x) for row in rows)]

    def moved(self, shifts, factor=1):
        """The case whose points are ``factor * x + shifts``. Each shift must be a multiple of the new step."""

        def ends(members, weights, *pair):
            return tuple(None if end is None else factor * end + row_sum(members, weights, shifts) for end in pair)

        size = len(self.lower)
        return Case(
            None if self.total is None else ends(*self.constraints["total"]),
            [factor * low + shift for low, shift in zip(self.lower, shifts, strict=True)],
            [factor * high + shift for high, shift in zip(self.upper, shifts, strict=True)],
            self.weights,
            self.step if factor == 1 else [factor * step for step in self.step or [1] * size],
            {i: [factor * v + shifts[i] for v in allowed] for i, allowed in self.values.items()},
            [(members, weights, *ends(members, weights, *pair)) for members, weights, *pair in self.groups],
        )


def row_sum(members, weights, x):
    return sum(w * x[i] for i, w in zip(members, weights or itertools.repeat(1), strict=False))


def holds(row, x):
    members, weights, low, high = row
    value = row_sum(members, weights, x)
    return (low is None or low <= value) and (high is None or value <= high)


@st.composite
def boxes(draw, least=1, most=5, width=4):
    """Bounds, and a point between them around which the constraints are drawn, so that most cases are feasible."""
    lower = draw(st.lists(st.integers(-3, 3), min_size=least, max_size=most))
    upper = [low + draw(st.integers(0, width)) for low in lower]
    return lower, upper, [draw(st.integers(low, high)) for low, high in zip(lower, upper, strict=True)]


@st.composite
def around(draw, value):
    value += draw(st.sampled_from([0] * 10 + [-2, 1, 5]))
    low, high = value - draw(st.integers(0, 2)), value + draw(st.integers(0, 2))
    return draw(st.sampled_from([(value, value), (value, value), (low, high), (None, high), (low, None)]))


def group_around(draw, members, weights, x):
    return (members, weights, *draw(around(row_sum(members, weights, x))))


@st.composite
def one_sums(draw):
    lower, upper, x = draw(boxes())
    return Case(draw(around(sum(x))), lower, upper)


@st.composite
def nested(draw):
    lower, upper, x = draw(boxes(3, 6, 3))
    groups, pending = [], [draw(st.permutations(range(len(x))))]
    while pending:
        members = pending.pop()
        if draw(st.integers(0, 3)):
            groups.append(group_around(draw, members, [draw(st.sampled_from([1, 1, -1]))] * len(members), x))
        if len(members) > 1:
            cut = draw(st.integers(1, len(members) - 1))
            pending += [members[:cut], members[cut:]]
    return Case(None, lower, upper, groups=draw(st.permutations(groups)))


@st.composite
def tables(draw):
    height, width = draw(st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3)]))
    size = height * width
    lower, upper, x = draw(boxes(size, size, 3 if size < 9 else 2))
    lines = [list(range(r * width, (r + 1) * width)) for r in range(height)]
    lines += [list(range(c, size, width)) for c in range(width)]
    lines += draw(st.sampled_from([[], [], [lines[0] + lines[1]], [lines[0][:2], list(range(size))]]))
    return Case(None, lower, upper, groups=[group_around(draw, line, None, x) for line in draw(st.permutations(lines))])


@st.composite
def weighted(draw):
    """One weighted sum, with steps and gaps."""
    lower, upper, x = draw(boxes(width=5))
    weights = [draw(st.integers(-4, 7)) for _ in x]
    step = [draw(st.sampled_from([1, 1, 1, *(s for s in (2, 3) if v % s == 0)])) for v in x]
    gapped = draw(st.sets(st.integers(0, len(x) - 1), max_size=2))
    values = {i: sorted({x[i], *draw(st.sets(st.integers(-4, 9), max_size=7))}) for i in gapped}
    return Case(draw(around(row_sum(range(len(x)), weights, x))), lower, upper, weights, step, values)


@st.composite
def mixtures(draw):
    """Every feature at once: zero and negative weights, empty and repeated groups, fixed variables, steps, gaps."""
    case = draw(st.one_of(weighted(), one_sums(), nested()))
    points = case.points()
    x = draw(st.sampled_from(points)) if points else case.lower
    for _ in range(draw(st.integers(1, 3))):
        members = draw(st.lists(st.integers(0, len(x) - 1), unique=True))
        weight = draw(st.sampled_from([st.just(1), st.sampled_from([1, 1, -1]), st.integers(-3, 5)]))
        case.groups = [*case.groups, group_around(draw, members, [draw(weight) for _ in members], x)]
    return case


STRUCTURES = {"one sum": one_sums(), "nested": nested(), "table": tables(), "weighted": weighted(), "mix": mixtures()}
cases = st.one_of(*STRUCTURES.values())

EDGES = [2**31, 2**32, 2**53, 2**61, 2**62, 2**63, 2**64]  # where int32, floats, our own margins and int64 end
edges = st.builds(lambda edge, sign: edge * sign, st.sampled_from(EDGES), st.sampled_from([1, 1, -1]))


@st.composite
def far_values(draw, small=cases):
    """Some variables lie across an edge, or their sum does."""
    case, edge = draw(small), draw(edges)
    size = len(case.lower)
    shifts = [draw(st.sampled_from([0, edge, edge, -edge, edge // size])) for _ in range(size)]
    return case.moved([shift - shift % step for shift, step in zip(shifts, case.step or [1] * size, strict=True)])


@st.composite
def long_steps(draw, small=cases):
    """A few steps lead from 0 past an edge."""
    case = draw(small)
    factor = abs(draw(edges)) // draw(st.integers(1, 8)) + draw(st.integers(-1, 1))
    return case.moved([0] * len(case.lower), factor)


@st.composite
def heavy_weights(draw, small=cases):
    """One more row, with weights near an edge that share no factor."""
    case, edge = draw(small), draw(edges)
    points = case.points()
    x = draw(st.sampled_from(points)) if points else case.lower
    weights = [edge // draw(st.integers(1, 4)) * draw(st.integers(0, 1)) + draw(st.integers(-2, 2)) for _ in x]
    case.groups = [*case.groups, group_around(draw, list(range(len(x))), weights, x)]
    return case


edge_cases = st.one_of(far_values(), long_steps(), heavy_weights())
