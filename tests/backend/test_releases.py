"""The check of a release of ortools that has not been tested."""

import ortools
import pytest
from ortools.sat.python import cp_model

import attainable as at
from attainable import cpsat
from attainable.backend.reading import releases


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setattr(ortools, "__version__", "9.99.1")
    releases.misreading.cache_clear()
    model = cp_model.CpModel()
    model.add(model.new_int_var(0, 9, "x") <= 4)
    yield model
    releases.misreading.cache_clear()


def test_a_release_that_reads_back_is_checked_once(model):
    assert [cpsat.bounds(model).upper[0] for _ in range(2)] == [4, 4]
    assert releases.misreading.cache_info().misses == 1


def test_a_release_that_stores_a_constraint_in_another_way(model, monkeypatch):
    monkeypatch.setattr(cp_model.CpModel, "add_max_equality", cp_model.CpModel.add_min_equality)
    for question in (cpsat.bounds, cpsat.tighten):
        with pytest.raises(at.AttainableError, match=r"ortools 9\.99\.1: .*lin_max"):
            question(model)


def test_a_release_that_lacks_a_method(model, monkeypatch):
    monkeypatch.setattr(cp_model.CpModel, "add_inverse", None)
    with pytest.raises(at.AttainableError, match="reading a small model failed"):
        cpsat.to_problem(model)
