"""Describing a problem: every input form, and every mistake."""

import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import cases

import attainable as at
from attainable import Group, Problem

NAMED = Problem(15, [4, 2, 3], [5, 9, 5], names=["a", "b", "c"])


@pytest.mark.parametrize(
    "upper",
    [
        (5, 9, 5),
        np.array([5, 9, 5], np.uint8),
        np.array([5.0, 9.0, 5.0]),
        [5.0, Fraction(9), np.int16(5)],
        {"c": 5, "b": 9, "a": 5},
    ],
)
def test_every_form_of_a_bound_gives_one_problem(upper):
    assert Problem(15.0, {"a": 4, "b": 2, "c": 3}, upper) == NAMED


def test_series_align_by_label_and_come_back_as_a_frame():
    pd = pytest.importorskip("pandas")
    problem = Problem(15, pd.Series([4, 2, 3], list("abc")), pd.Series([9, 5, 5], list("bca")))
    assert problem == NAMED
    assert at.bounds(problem).to_frame().loc["b"].tolist() == [5, 8, True]
    caps = pd.DataFrame([[1, 2], [3, 4]], ["s", "n"], ["y", "x"])
    assert Problem.table({"n": 4, "s": 2}, {"x": 4, "y": 2}, upper=caps).upper.tolist() == [4, 3, 2, 1]


def test_a_list_that_mixes_floats_and_long_integers_is_not_rounded():
    assert Problem(None, 0, [2**53 + 1, 2.0, None]).upper.tolist() == [2**53 + 1, 2, math.inf]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Problem(5, [0, 2.5], 9), "the lower bound of 'x1' is 2.5, but .* as in step=0.1"),
        (lambda: Problem(5, 0, {"a": math.nan}), "the upper bound of 'a' must be a number, not nan"),
        (lambda: Problem(5, 0, ["3"]), "the upper bound of 'x0' must be a number, not '3'"),
        (lambda: Problem(5, [math.inf], None), "the lower bound of 'x0'"),
        (lambda: Problem(2.5, 0, [9]), "the total is 2.5, but without a step"),
        (lambda: Problem((3, 2), 0, [9]), "the total has the lower bound 3 above"),
        (lambda: Problem((1, 2, 3), 0, [9]), "a pair"),
        (lambda: Problem(5, [4], [3], names=["a"]), "'a' has the lower bound 4 above its upper bound 3"),
        (lambda: Problem(5, [0, 0], [9]), "lower has 2 entries but upper has 1"),
        (lambda: Problem(5, 0, 9), "the number of variables is unknown"),
        (lambda: Problem(5, names=["a", "a"]), "repeats the name 'a'"),
        (lambda: Problem(5, names="ab"), "names must be a sequence"),
        (lambda: Problem(5, {"a": 0}, {"b": 9}), "upper has an entry for 'b'"),
        (lambda: Problem(5, {"a": 0, "b": 0}, {"b": 9}), "upper has no entry for 'a'"),
        (lambda: Problem(5, np.zeros((2, 2))), "one dimension"),
        (lambda: Problem(5, 0, [9], step=0), "the step of 'x0' must be above 0"),
        (lambda: Problem(5, 0, [9], weights=[1 / 3]), "the weight of 'x0' .* round .* Fraction"),
        (lambda: Problem(5, 0, [9], values={"y": [1]}), "no variable is named 'y'"),
        (lambda: Problem(5, 0, [9], values={0: [1.5]}), "a value of 'x0' is 1.5"),
        (lambda: Problem(5, 0, [9], values=[[1]]), "values must map"),
        (lambda: Problem(5, 0, [9], groups=[[0]]), r"groups\[0\] must be a Group"),
        (lambda: Problem(5, 0, [9], groups=[Group([1])]), "group 0: there is no variable at position 1"),
        (lambda: Problem(5, 0, [9], groups=[Group([-1])]), "position -1"),
        (lambda: Problem(5, 0, [9], groups=[Group([0, "x0"], name="g")]), "g: the member 0 is repeated"),
        (lambda: Problem(5, 0, [9], groups=[Group([], name="g")] * 2), "repeats the name 'g'"),
        (lambda: Group([0], 1, total=2), "both a total and bounds"),
        (lambda: Group([0, 1], weights=[1], name="g"), "group 'g' has 2 members but 1 weights"),
        (lambda: Problem.table([1, 2], [3], upper=[[1, 2]]), "2 rows of 1 cells"),
        (lambda: at.bounds([1, 2]), "expected a Problem"),
        (lambda: at.bounds(NAMED, time_limit=-1), "time_limit"),
        (lambda: at.witness(NAMED, "d", 1), "no variable is named 'd'"),
    ],
)
def test_a_mistake_is_named(build, message):
    with pytest.raises(at.InputError, match=message):
        build()


def test_a_problem_cannot_be_changed():
    upper = np.array([5, 9])
    problem = Problem(5, 0, upper)
    upper[0] = 0
    assert problem.upper.tolist() == [5, 9]
    with pytest.raises(ValueError, match="read-only"):
        problem.upper[0] = 0
    with pytest.raises(AttributeError):
        problem.total = 6


@given(cases)
def test_a_problem_survives_pickling(case):
    problem = case.problem
    for twin in pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem):
        assert twin == problem
        assert hash(twin) == hash(problem)
        assert not twin.lower.flags.writeable


def test_an_error_survives_pickling():
    assert pickle.loads(pickle.dumps(at.InfeasibleError("no", ["total"]))).conflict == ("total",)


def test_a_group_can_restrict_its_sum_to_values():
    problem = Problem(None, 0, [3, 3], groups=[Group([0, 1], values=[0, range(5, 9)])])
    assert [list(values) for values in at.domains(problem)] == [[0, 2, 3]] * 2


small = st.integers(-12, 12)
ranges = st.builds(range, small, small, st.integers(-4, 4).filter(bool))


@given(st.lists(small | ranges, max_size=5))
def test_a_domain_is_the_set_of_its_values(items):
    values = sorted({value for item in items for value in (item if isinstance(item, range) else [item])})
    domain = at.Domain(items)
    assert list(domain) == values == [value for value in range(-13, 14) if value in domain]
    assert domain.size == len(values)
    assert domain == at.Domain(values)
    firsts, lasts = ([value for value in values if value + side not in values] for side in (-1, 1))
    assert domain.intervals == tuple(zip(firsts, lasts, strict=True))


def test_a_wide_domain_is_never_listed():
    domain = at.domains(Problem(10**30, 0, None, step=[2, 5]))[0]
    assert domain.size == 10**29 + 1
    assert 10**29 in domain
    assert 10**29 + 2 not in domain


def test_names_stay_text_in_a_notebook():
    shown = at.bounds(Problem(1, names=["<b>&"]))._repr_html_()
    assert "&lt;b&gt;&amp;" in shown
    assert "<b>" not in shown
