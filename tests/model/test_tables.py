"""Two-way tables in the shapes that people hold them."""

import pickle

import numpy as np
import pytest

import attainable as at
from attainable import Group, Problem

pd = pytest.importorskip("pandas")

CELLS = pd.DataFrame([[np.nan, np.nan, 4], [np.nan, np.nan, 6]], ["a", "b"], ["x", "y", "z"])
ROWS, COLUMNS = {"a": 9, "b": 9}, {"x": 2, "y": 6, "z": 10}
TABLE = Problem.table(ROWS, COLUMNS, CELLS.fillna(0), CELLS)


@pytest.mark.parametrize(
    "upper",
    [CELLS.iloc[::-1, ::-1], CELLS.astype("Int64"), CELLS.to_numpy(), CELLS.to_numpy().ravel(), CELLS.to_dict("index")],
)
def test_nan_is_a_hidden_cell_in_every_shape(upper):
    assert Problem.table(ROWS, COLUMNS, CELLS.fillna(0), upper) == TABLE


def test_bare_margins_take_their_labels_from_the_cells():
    assert Problem.table([9, 9], np.array([2, 6, 10]), CELLS.fillna(0), CELLS).labels == TABLE.labels
    assert Problem.table([1], [1, 0]).labels == ((0, 0), (0, 1))


def test_margins_may_be_missing():
    assert at.bounds(Problem.table(ROWS, None, CELLS.fillna(0), CELLS))["b", "x"] == (0, 3)
    columns = pd.Series({"x": 2, "y": np.nan, "z": np.nan})
    assert at.bounds(Problem.table(ROWS, columns, CELLS.fillna(0), CELLS))["a", "y"] == (3, 5)
    with pytest.raises(at.InputError, match="tells the shape"):
        Problem.table(ROWS, None)


@pytest.mark.parametrize("members", [[("a", "x")], ["x[a,x]"], CELLS.fillna({"x": {"a": 1}}) == 1])
def test_further_groups_name_cells(members):
    table = Problem.table(ROWS, COLUMNS, CELLS.fillna(0), CELLS, groups=[Group(members, upper=1)])
    assert at.bounds(table)["a", "y"] == (4, 5)


@pytest.mark.parametrize("shaped", [lambda frame: frame.iloc[::-1], np.array, lambda frame: frame.to_numpy().tolist()])
def test_a_cost_and_its_solution_have_the_shape_of_the_table(shaped):
    prices = pd.DataFrame([[1, 0, 0], [0, 0, 0]], CELLS.index, CELLS.columns)
    best = at.minimize(pickle.loads(pickle.dumps(TABLE)), at.Linear(shaped(prices)))
    assert best.to_pandas().equals(pd.DataFrame([[0, 5, 4], [2, 1, 6]], CELLS.index, CELLS.columns))
    assert at.unrank(TABLE, at.rank(TABLE, best.to_pandas())) == best.x


def test_a_table_in_cents_takes_the_sums_of_its_frame():
    frame = pd.DataFrame([[0.1, 0.2], [0.7, 0.1]])
    assert at.bounds(Problem.table(frame.sum(axis=1), frame.sum(), step=0.01))[1, 0] == (0.5, 0.8)
