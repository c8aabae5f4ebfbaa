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
    [CAPS.index[:2], CAPS.index < 3, pd.Series({3: False, 2: True, 1: True}), ["1", "2"], [True, True, False]],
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
