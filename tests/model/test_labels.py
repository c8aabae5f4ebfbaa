"""Whatever stands for a variable picks the one that the user meant, or there is a warning."""

import pickle

import numpy as np
import pytest

import attainable as at
from attainable import Group, Problem

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")

CAPS = pd.Series([50, 50, 50], index=[1, 2, 3])


def capped(members, caps=CAPS, **options):
    problem = Problem(None, 0, caps, groups=[Group(members, upper=20, **options)])
    assert pickle.loads(pickle.dumps(problem)) == problem
    return at.bounds(problem).upper.tolist()


@pytest.mark.parametrize(
    "members",
    [
        CAPS.index[:2],
        CAPS.index < 3,
        pd.Series({3: False, 2: True, 1: True}),
        {3: False, 1: True, 2: True},
        ["1", "2"],
        [True, True, False],
    ],
)
def test_spellings_that_leave_no_doubt(members):
    assert capped(members) == [20, 20, 50]


def test_an_integer_that_could_be_either_is_a_position_with_a_warning():
    with pytest.warns(UserWarning, match=r"write \['1', '2'\] for the labels, or \['2', '3'\] for the pos") as caught:
        assert capped([1, 2]) == [50, 20, 20]
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="values: "):
        assert list(Problem(None, 0, CAPS, values={1: [5]}).values) == ["2"]
    with pytest.warns(UserWarning, match="position"):
        assert at.witness(Problem(50, 0, CAPS), 1, 50) == (0, 50, 0)


def test_an_integer_that_can_be_only_one_of_them_is_quiet():
    assert capped([2, 3]) == [50, 20, 20]
    assert capped([0, 1]) == [20, 20, 50]
    assert capped([2021], {2020: 50, 2021: 50}) == [50, 20]
    assert capped([0, 1], {1: 50, 0: 50, 2: 50}) == [20, 20, 50]


def test_integers_that_fit_neither_reading_are_refused():
    with pytest.raises(at.InputError, match="no variable has the label 0, and there is none at position 3"):
        capped([0, 3])


def test_labelled_weights_follow_their_members():
    assert capped(CAPS.index[:2], weights=pd.Series({3: 9, 2: 4, 1: 2})) == [10, 5, 50]
    assert capped(CAPS.index < 3, weights=np.array([2, 4, 9])) == [10, 5, 50]


def test_a_mask_of_the_wrong_length_is_refused():
    with pytest.raises(at.InputError, match="the mask has 2 entries but there are 3 variables"):
        capped([True, False])


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 0], name="plant"),
        pd.MultiIndex.from_tuples([("north", 1), ("south", 2)], names=["region", "site"]),
        pd.date_range("2030-01-01", periods=2),
        pd.CategoricalIndex(["a", "b"]),
        pd.Index([0.5, frozenset("a")]),
    ],
)
def test_results_come_back_on_the_users_own_index(index):
    caps = pd.Series([8, 5], index)
    problem = Problem(10, 0, caps)
    found, best = at.bounds(problem), at.minimize(problem, at.Linear(caps.iloc[::-1]))
    assert problem.labels == found.labels == best.labels == tuple(index)
    assert (found[index[1]], best[index[1]]) == ((2, 5), 5)
    for result in found, best:
        pd.testing.assert_index_equal(result.to_pandas().index, index)
    assert list(found.to_frame().index) == list(problem.names) == list(map(str, index))
    stored = at.bounds(pickle.loads(pickle.dumps(problem))).to_pandas().index
    assert (list(stored), stored.names) == (list(index), index.names)


def test_a_result_is_never_read_by_position():
    found = at.bounds(Problem(10, 0, {"a": 8, "b": 5}))
    with pytest.raises(KeyError, match="no variable has the label 0"):
        found[0]
    with pytest.raises(TypeError):
        list(found)
    unlabelled = Problem(10, 0, [8, 5])
    assert [at.bounds(unlabelled)[label] for label in unlabelled.labels] == [(5, 8), (2, 5)]


def test_nan_in_a_series_is_a_missing_bound():
    assert Problem(10, pd.Series([np.nan, 0]), pd.Series([8, pd.NA], dtype="Int64")) == Problem(
        10, [None, 0], [8, None], names=[0, 1]
    )
