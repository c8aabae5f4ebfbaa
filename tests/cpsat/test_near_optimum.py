"""The solutions near a model's own optimum, against brute force in exact arithmetic."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from cpsat_cases import models, solutions
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable.backend.options import Options
from attainable.backend.reading import read_model
from attainable.basics.errors import NoPoint
from attainable.cpsat.near_optimum import restricted
from attainable.structure.effort import Effort

WEIGHTS = [
    st.integers(-5, 5),
    st.integers(-30, 30).map(lambda tenths: Fraction(tenths, 10)),
    st.integers(-7, 7).map(lambda thirds: Fraction(thirds, 3)),
]
DISTANCES = [0, 0, 1, 2, Fraction(3, 10), Fraction(2, 3), Fraction(7, 2), 1000]


@st.composite
def near_cases(draw):
    """A model with an objective, a distance, and the solutions that lie within it."""
    case, weight = draw(models()), draw(st.sampled_from(WEIGHTS))
    weights, sign = [draw(weight) for _ in case.variables], draw(st.sampled_from([1, -1]))
    given_weights = [w if isinstance(w, int) else float(w) for w in weights]
    case.model.clear_objective()
    objective = cp_model.LinearExpr.weighted_sum(case.variables, given_weights) + 7
    (case.model.minimize if sign > 0 else case.model.maximize)(objective)
    costs = {x: sign * sum(w * v for w, v in zip(weights, x, strict=True)) for x in case.points()}
    within = draw(st.sampled_from(DISTANCES))
    return case, float(within), [x for x, cost in costs.items() if cost <= min(costs.values()) + within]


def restrict(model, within):
    return restricted(model, read_model(model).assumed(), within, Effort(), Options(1))


@given(near_cases())
def test_the_restricted_model_has_the_near_solutions(near_case):
    case, within, expected = near_case
    before = str(case.model.proto)
    if not expected:
        with pytest.raises(NoPoint):
            restrict(case.model, within)
        return
    near = restrict(case.model, within)
    assert solutions(near.model, len(case.variables)) == expected
    assert near.proved and tuple(near.incumbent[: len(case.variables)].tolist()) in expected
    assert str(case.model.proto) == before


def pair():
    model = cp_model.CpModel()
    x, y = model.new_int_var(0, 9, "x"), model.new_int_var(0, 9, "y")
    model.add(x + y == 9)
    return model, x, y


@pytest.mark.parametrize(
    ("within", "size"), [(0, 1), (1.99, 1), (np.int64(2), 2), (Decimal("4.5"), 3), (10**400, 10), (math.inf, 10)]
)
def test_a_distance_of_any_type(within, size):
    model, x, y = pair()
    model.maximize(3 * x + y)
    assert len(solutions(restrict(model, within).model)) == size


def test_the_distance_is_in_the_units_that_the_solver_reports():
    model, x, _ = pair()
    model.minimize(x)
    model.proto.objective.scaling_factor = 0.1
    assert len(solutions(restrict(model, 0.3).model)) == 4


def test_a_prohibitive_float_weight_does_not_blur_the_others():
    model, x, y = pair()
    model.minimize(math.pi * x + math.e * y + 1e19 * model.new_bool_var("penalty"))
    near = restrict(model, 0.9)
    assert near.proved and solutions(near.model) == [(0, 9, 0), (1, 8, 0), (2, 7, 0)]


def test_the_objective_keeps_its_domain():
    model, x, _ = pair()
    model.minimize(x)
    model.proto.objective.domain.extend([2, 3, 5, 9])
    assert solutions(restrict(model, 3).model) == [(2, 7), (3, 6), (5, 4)]


@pytest.mark.parametrize("within", [-1, math.nan, "1", True])
def test_a_bad_distance(within):
    model, x, _ = pair()
    model.minimize(x)
    with pytest.raises(at.InputError, match="within must be"):
        restrict(model, within)


def test_a_model_without_an_objective():
    with pytest.raises(at.InputError, match="needs a model with an objective"):
        restrict(pair()[0], 0)
