"""Every question answers in the user's terms: decimals, labels, and groups that count their members."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import around, cases, holds, row_sum
from ortools.sat.python import cp_model

import attainable as at
from attainable import Group, Problem, cpsat

KINDS = [float, lambda value: Decimal(value.numerator) / value.denominator, Fraction]
UNITS = [Fraction(1, 10), Fraction(1, 100), Fraction(1, 4), Fraction(3, 10), Fraction(5, 2)]


class Known:
    """A problem with its points in exact numbers, listed by brute force, and the type that results must have."""

    def __init__(self, problem, points, kind=int, weights=None):
        self.problem, self.exact, self.kind, self.weights = problem, points, kind, weights
        self.points = [tuple(map(kind, x)) for x in points]
        self.columns = list(zip(*self.points, strict=True))
        self.prices = [(7 * i) % 5 - 2 for i in range(len(problem))]

    def __repr__(self):
        return repr(self.problem.__getstate__())

    def price(self, x):
        return sum(price * value for price, value in zip(self.prices, x, strict=True))


def ranges(points):
    return [(min(column), max(column)) for column in zip(*points, strict=True)]


def ends(found):
    return list(zip(found.lower.tolist(), found.upper.tolist(), strict=True))


@st.composite
def decimal_twins(draw, base=cases):
    """Each variable of an integer case gets a unit, and each row a factor."""
    case, kind = draw(base), draw(st.sampled_from(KINDS))
    size = len(case.lower)
    units = draw(st.sampled_from([[unit] * size for unit in UNITS] + [[UNITS[i % 3] for i in range(size)]]))

    def row(members, weights, *pair):
        factor = draw(st.sampled_from([units[0], Fraction(1), Fraction(7, 20)])) * units[0].numerator
        weights = [kind(w * factor / units[i]) for i, w in zip(members, weights or [1] * size, strict=False)]
        return weights, *(None if end is None else kind(end * factor) for end in pair)

    def scaled(integers):
        return [kind(k * unit) for k, unit in zip(integers, units, strict=True)]

    groups = [Group(group[0], *row_[1:], weights=row_[0]) for group in case.groups for row_ in [row(*group)]]
    weights, *total = row(*case.constraints["total"]) if case.total is not None else (None, None, None)
    problem = Problem(
        total,
        scaled(case.lower),
        scaled(case.upper),
        weights=weights,
        step=scaled(case.step or [1] * size),
        values={i: [kind(k * units[i]) for k in allowed] for i, allowed in case.values.items()},
        groups=groups,
    )
    return Known(problem, [tuple(k * u for k, u in zip(x, units, strict=True)) for x in case.points()], kind, weights)


@st.composite
def counted(draw):
    """A case with groups that count members, perhaps in tenths."""
    case, unit = draw(cases), draw(st.sampled_from([1, 1, Fraction(1, 10)]))
    points, size = case.points(), len(case.lower)
    x = draw(st.sampled_from(points)) if points else case.lower
    groups = []
    for _ in range(draw(st.integers(1, 2))):
        members = draw(st.lists(st.integers(0, size - 1), unique=True, min_size=1))
        weights = draw(st.sampled_from([None, None, [3 - 2 * k for k in range(len(members))]]))
        row = (members, weights, *draw(around(row_sum(members, weights, [v != 0 for v in x]))))
        values = draw(st.sampled_from([None, None, None, range(-20, 20, 2)]))
        used = ([v != 0 for v in point] for point in points)
        keep = [holds(row, flags) and row_sum(members, weights, flags) in (values or range(-99, 99)) for flags in used]
        points = list(itertools.compress(points, keep))
        groups.append(Group(members, *row[2:], weights=weights, values=values, nonzero=True))
    if unit != 1:
        case = replace(case.moved([0] * size, unit), step=[unit * step for step in case.step or [1] * size])
    plain = case.problem
    arguments = {"weights": case.weights, "step": case.step, "values": case.values, "groups": [*plain.groups, *groups]}
    problem = Problem(case.total, case.lower, case.upper, **arguments)
    return Known(problem, [tuple(v * unit for v in point) for point in points], type(unit), case.weights)


def ask_bounds(known):
    problem, found = known.problem, at.bounds(known.problem)
    assert ends(found) == ranges(known.points)
    assert found.exact.tolist() == [True] * len(problem)
    assert [list(values) for values in at.domains(problem)] == [sorted(set(column)) for column in known.columns]
    assert ends(at.tighten(problem)) == ranges(known.points)
    assert at.count(at.tighten(problem)) == len(known.points)
    witness = at.witness(problem, 0, known.points[-1][0])
    assert witness in known.points
    assert witness[0] == known.points[-1][0]


def ask_points(known):
    problem, last = known.problem, len(known.points) - 1
    assert list(at.points(problem)) == known.points
    assert list(at.points(problem, start=last)) == known.points[last:]
    assert np.concatenate(list(at.blocks(problem))).tolist() == [list(map(float, x)) for x in known.points]
    assert (at.rank(problem, known.points[last]), at.unrank(problem, last)) == (last, known.points[last])
    assert {type(value) for value in at.unrank(problem, 0)} <= {int, type(known.points[0][0])}


def ask_counts(known):
    problem = known.problem
    assert at.count(problem) == at.estimate(problem, rng=0).points == len(known.points)
    assert [dict(found) for found in at.frequencies(problem)] == list(map(Counter, known.columns))
    assert set(map(tuple, at.sample(problem, 5, rng=0).tolist())) <= set(known.points)
    if problem.total is not None:
        weights = [Fraction(str(weight)) for weight in known.weights or [1] * len(problem)]
        sums = Counter(row_sum(range(len(problem)), weights, x) for x in known.exact)
        assert {Fraction(str(total)): times for total, times in at.totals(problem).items()} == sums


def ask_report(known):
    problem, found = known.problem, at.report(known.problem, walk=True)
    assert found.feasible_points == len(known.points)
    assert {walk.feasible for walk in found.walks.values()} == {len(known.points)}
    assert found.walks["specified"].visited == found.specified_points
    assert found.walks["tightened"].visited == found.tightened_points
    shown = [variable["attainable"] for variable in found.to_dict()["variables"]]
    assert [[float(Fraction(str(end))) for end in pair] for pair in shown] == np.array(
        ranges(known.exact), float
    ).tolist()
    assert len(shown) == len(problem)


def ask_optima(known):
    problem, linear = known.problem, at.Linear(known.prices)
    prices = sorted(map(known.price, known.exact))
    best = at.minimize(problem, linear)
    assert best.value == known.kind(prices[0])
    assert known.price(known.exact[known.points.index(best.x)]) == prices[0]
    assert [plan.value for plan in at.best(problem, linear, limit=3)] == list(map(known.kind, prices[:3]))
    near = [x for x, exact in zip(known.points, known.exact, strict=True) if known.price(exact) <= prices[0] + 1]
    assert ends(at.near_optimal(problem, linear, within=1)) == ranges(near)


def ask_costs(known):
    problem, floats = known.problem, np.array(known.points, dtype=float)
    tables = [{value: float(value - i) ** 2 for value in set(column)} for i, column in enumerate(known.columns)]
    squares = (floats - np.arange(len(problem))) ** 2
    for objective, values in [
        (at.Separable(lambda i, x: (x - i) ** 2, curvature="convex"), squares.sum(axis=1)),
        (at.Separable(lambda i, x: float(x - i) ** 2, vectorized=False), squares.sum(axis=1)),
        (at.Separable(tables), squares.sum(axis=1)),
        (at.Bottleneck(lambda i, x: (x - i) ** 2), squares.max(axis=1)),
        (lambda block: block.prod(axis=1), floats.prod(axis=1)),
    ]:
        best = at.minimize(problem, objective)
        assert best.value == pytest.approx(values.min()) == values[known.points.index(best.x)]


def ask_cpsat(known):
    model = cp_model.CpModel()
    variables = cpsat.add_problem(model, known.problem)
    units = [Fraction(str(step)) if step % 1 else 1 for step in known.problem.step.tolist()]
    found = sorted(tuple(k * unit for k, unit in zip(x, units, strict=True)) for x in cpsat.points(model, variables))
    assert found == known.exact
    assert cpsat.count(model) == len(found)


QUESTIONS = [ask_bounds, ask_points, ask_counts, ask_report, ask_optima, ask_costs, ask_cpsat]


@pytest.mark.parametrize("ask", QUESTIONS)
@pytest.mark.parametrize("problems", [decimal_twins(), counted()], ids=["decimals", "nonzero"])
@settings(max_examples=30)
@given(data=st.data())
def test_a_question_agrees_with_brute_force(ask, problems, data):
    known = data.draw(problems)
    if known.points:
        ask(known)
        return
    assert (at.count(known.problem), list(at.points(known.problem))) == (0, [])
    with pytest.raises(at.InfeasibleError):
        at.bounds(known.problem)


@settings(max_examples=40)
@given(cases, st.sampled_from([str, lambda i: ("site", i), lambda i: 2030 - i]), st.randoms(use_true_random=False))
def test_shuffling_labelled_input_changes_no_answer(case, label, random):
    size = len(case.lower)

    def shuffled(items, keys=range(size)):
        return dict(random.sample(list(zip(map(label, keys), items, strict=True)), len(items)))

    groups = [
        Group(list(shuffled(members, members)), *pair, weights=shuffled(weights or [1] * len(members), members))
        for members, weights, *pair in case.groups
    ]
    problem = Problem(
        case.total,
        shuffled(case.lower),
        shuffled(case.upper),
        weights=shuffled(case.weights or [1] * size),
        step=shuffled(case.step or [1] * size),
        values=shuffled(case.values.values(), case.values),
        groups=groups,
    )
    known, labels = Known(problem, case.points()), list(map(label, range(size)))
    places = list(map(problem.labels.index, labels))
    assert sorted(tuple(x[i] for i in places) for x in at.points(problem)) == known.points
    if known.points:
        assert list(map(at.bounds(problem).__getitem__, labels)) == ranges(known.points)
        best = at.minimize(problem, at.Linear(shuffled(known.prices)))
        assert known.price([best[key] for key in labels]) == best.value == min(map(known.price, known.points))
        assert at.unrank(problem, at.rank(problem, shuffled([best[key] for key in labels]))) == best.x


def test_members_without_bounds_are_counted():
    problem = Problem(100, [0] * 12, groups=[Group(range(12), upper=3, nonzero=True)])
    assert at.count(problem) == sum(math.comb(12, k) * math.comb(99, k - 1) for k in range(1, 4))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem(10.5, 0, [2.25, 3], step=0.25), "add up to 5.25, 5.25 short of the total 10.5"),
        (Problem(0.35, [0, 0], step=0.1), "total must be 0.35, but the nearest sums are 0.3 and 0.4"),
        (Problem(3, 0, 1, weights=[1.25, 2.5]), "total must be 3.0, but the nearest sums are 2.5 and 3.75"),
        (Problem(None, [0.12], [0.18], step=0.1), "'x0' has no multiple of 0.1 in 0.12..0.18"),
        (
            Problem(9, 0, [4, 4, 4], groups=[Group(range(3), upper=2, nonzero=True, name="used")]),
            "total and used clash",
        ),
    ],
)
def test_a_clash_is_told_in_the_users_numbers(problem, message):
    with pytest.raises(at.InfeasibleError, match=message):
        at.bounds(problem)


def test_counting_members_may_be_all_that_bounds_them():
    def problem(most):
        return Problem(3, None, [None] * 3, groups=[Group(range(3), upper=most, nonzero=True)])

    assert list(at.points(problem(1))) == [(0, 0, 3), (0, 3, 0), (3, 0, 0)]
    with pytest.raises(at.UnboundedError):
        at.bounds(problem(2))


def test_the_papers_steps_are_explained_in_tenths():
    found, twin = (
        at.explain(Problem(1.5, [0.4, 0.2, 0.3], [0.5, 0.9, 0.5], step=0.1)),
        at.explain(Problem(15, [4, 2, 3], [5, 9, 5])),
    )
    assert (ends(found), found.surplus, found.slack) == ([(0.4, 0.5), (0.5, 0.8), (0.3, 0.5)], 0.6, 0.4)
    assert (found.steps, found.widths.tolist()) == (twin.steps, [0.1, 0.7, 0.2])
