"""The best points, against sorting all of them."""

import itertools
import math
import random
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import cases, edge_cases

import attainable as at
from attainable.optimization.ranking import label_ranking
from attainable.optimization.ranking.questions import NEXT_POINTS
from attainable.structure.planner import steering

from ..test_oracle import trial_of

SUMS = ["linear", "separable", "curved", "piecewise"]
FEW = settings(max_examples=settings().max_examples // 3)


def check(case, kind, seed):
    rng = random.Random(seed)
    sign = rng.choice([1, -1])
    trial = trial_of(case, kind, sign, rng)
    values = {x: value for x in case.points() if (value := trial.value(x)) is not None}
    limit, within = rng.choice([1, 5, 40, 40]), rng.choice([None, None, 0, 3 * trial.unit])
    if not values:
        with pytest.raises(at.InfeasibleError):
            list(at.best(case.problem, trial.objective, maximize=sign < 0))
        return
    ranked = sorted(values.values(), reverse=sign < 0)
    expected = [value for value in ranked if within is None or abs(value - ranked[0]) <= within][:limit]
    found = list(at.best(case.problem, trial.objective, limit=limit, within=within, maximize=sign < 0))
    assert [values[solution.x] for solution in found] == expected
    assert len({solution.x for solution in found}) == len(found)
    assert [solution.value for solution in found] == pytest.approx(list(map(float, expected)))
    assert all(solution.status == "optimal" for solution in found)


@given(cases, st.sampled_from(SUMS), st.integers(0, 2**32), st.booleans())
def test_label_setting(case, kind, seed, cramped):
    """With room for only a few labels and values, it must widen its search, or hand on to the partition."""
    with pytest.MonkeyPatch.context() as patch:
        if cramped:
            patch.setattr(label_ranking, "_WIDTHS", [1, 2, 5])
            patch.setattr(label_ranking, "_RADIUS", 1)
            patch.setattr(label_ranking, "_WORTHWHILE", 0)
        check(case, kind, seed)


@FEW
@given(cases, st.sampled_from([*SUMS, "bottleneck", "monotone", "general"]), st.integers(0, 2**32))
def test_partition(case, kind, seed):
    with steering(NEXT_POINTS.question, force="Lawler's partition"):
        check(case, kind, seed)


@FEW
@given(edge_cases, st.sampled_from(["separable", "bottleneck"]), st.integers(0, 2**32))
def test_values_at_the_edges_of_integers(case, kind, seed):
    check(case, kind, seed)


def test_countless_ties_come_lazily():
    plans = at.best(at.Problem(100, [0] * 200, 1), at.Linear([0.1] * 200), within=0)
    assert len({plan.x for plan in itertools.islice(plans, 700)}) == 700


def test_a_convex_cost_on_wide_ranges():
    wishes = np.array([3, 5, 7, 11]) * 10**11
    miss = at.Separable(lambda i, x: (x - wishes[i]).astype(object) ** 2, curvature="convex")
    shifts = (d for d in itertools.product(range(-11, 12), repeat=3))
    expected = sorted(sum(v * v for v in d) + (2 - sum(d)) ** 2 for d in shifts)[:2500]
    assert [plan.value for plan in at.best(at.Problem(sum(wishes) + 2, [0] * 4), miss, limit=2500)] == expected


def test_plans_are_in_the_terms_of_the_user_and_helpers_do_not_repeat_them():
    few = at.Group(["a", "b", "c"], upper=2, nonzero=True)
    problem = at.Problem(Decimal("0.3"), upper=dict.fromkeys("abc", 1), step=Decimal("0.1"), groups=[few])
    plans = list(at.best(problem, at.Linear({"a": 1, "b": 2, "c": 5})))
    assert [str(plan.value) for plan in plans] == ["0.3", "0.4", "0.5", "0.6", "0.7", "0.9", "1.1", "1.2", "1.5"]
    assert plans[1]["b"] == Decimal("0.1")
    assert len(list(at.best(problem, at.Linear([1, 2, 5]), within=0.2))) == 3


def test_an_ending_for_lack_of_time_is_not_silent():
    with pytest.raises(at.LimitError, match="time ran out"):
        for plan in at.best(at.Problem(100, [0] * 200, 1), at.Linear([1] * 200), time_limit=0.05):
            assert plan.status == "optimal"


def test_bad_arguments_are_refused_at_the_call():
    problem, objective = at.Problem(3, [0, 0]), at.Linear([1, 2])
    assert list(at.best(problem, objective, limit=0)) == []
    for name, value in [("limit", -1), ("within", -1), ("within", math.nan), ("time_limit", "1")]:
        with pytest.raises(at.InputError, match=name):
            at.best(problem, objective, **{name: value})
