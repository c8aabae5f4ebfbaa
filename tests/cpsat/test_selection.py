"""Variables in the user's own shapes, and results that take them back."""

import pickle

import numpy as np
import pandas as pd
import pytest
from ortools.sat.python import cp_model

import attainable as at
from attainable.backend.reading import read_model
from attainable.cpsat.selection import select


@pytest.fixture
def grid():
    model = cp_model.CpModel()
    return model, [[model.new_int_var(0, 9, f"v{r}{c}") for c in range(2)] for r in range(2)]


def solution(model, variables):
    """A result in which each entry's value is the index of its variable."""
    chosen = select(variables, read_model(model))
    point = tuple(min(expression.terms) for expression in chosen.expressions)
    return at.Solution(point, 0, 0, at.Status.OPTIMAL, "", None, chosen.labels)


@pytest.mark.parametrize(
    ("shape", "last"),
    [
        (lambda x: x, "v11"),
        (lambda x: None, "v11"),
        (np.array, "v11"),
        (pd.DataFrame, (1, 1)),
        (lambda x: dict(zip("ab", x, strict=True)), ("b", 1)),
        (lambda x: {(r, c): x[r][c] for r in range(2) for c in range(2)}, (1, 1)),
        (lambda x: pd.Series([*x[0], *x[1]], [7, 5, 3, 1]), 1),
    ],
)
def test_shapes_are_read_row_by_row(grid, shape, last):
    model, x = grid
    found = pickle.loads(pickle.dumps(solution(model, shape(x))))
    assert (found.x, found[last], found[x[1][0]]) == ((0, 1, 2, 3), 3, 2)


def test_pandas_comes_back_as_it_went_in(grid):
    model, x = grid
    frame = pd.DataFrame(x, pd.Index(["a", "b"], name="shift"), pd.Index([5, 6], name="day"))
    expected = frame.map(lambda variable: variable.index)
    pd.testing.assert_frame_equal(solution(model, frame).to_pandas(), expected)
    pd.testing.assert_series_equal(solution(model, frame.stack()).to_pandas(), expected.stack().rename("value"))


def test_expressions_as_labels(grid):
    model, ((a, b), (c, d)) = grid
    found = solution(model, [b + 2 * c, d])
    assert found[2 * c + b] == 1
    for stranger in (a, b + c, cp_model.CpModel().new_bool_var("other")):
        with pytest.raises(at.InputError):
            found[stranger]
