"""The planner runs the method of least work, and shares out budgets."""

import itertools
import logging

import pytest
from hypothesis import given
from hypothesis import strategies as st

from attainable import LimitError
from attainable.basics.errors import GaveUp
from attainable.structure.effort import WORK_PER_SECOND, Effort
from attainable.structure.planner import LAST_RESORT, LINEAR, Method, MethodTable, steering

SECOND = WORK_PER_SECOND


def known(name, work):
    return Method(name, lambda case: work, lambda case, effort: name)


def failing(name, work):
    def run(case, effort):
        raise GaveUp(f"{name} is too large")

    return Method(name, lambda case: work, run)


def searching(name, guess, seconds, steps):
    def run(case, effort):
        for _ in range(seconds):
            effort.charge(SECOND)
            steps.append(name)
        return name

    return Method(name, lambda case: guess, run, open_ended=True)


def answer(*methods, effort=None):
    return MethodTable("a question", methods).answer("a case", effort or Effort())


@given(st.lists(st.none() | st.integers(1, 9), min_size=1).filter(any))
def test_the_least_work_wins_and_a_tie_goes_to_the_earlier_row(seconds):
    methods = [known(str(row), work and work * SECOND) for row, work in enumerate(seconds)]
    assert answer(*methods) == str(seconds.index(min(filter(None, seconds))))


def test_negligible_work_spares_the_later_estimates():
    assert answer(known("first", LINEAR), Method("second", lambda case: 1 / 0, None)) == "first"


def test_a_method_that_gives_up_hands_over_and_the_last_reason_reaches_the_user():
    assert answer(known("slow", 9 * SECOND), failing("quick", SECOND)) == "slow"
    with pytest.raises(LimitError, match="slow is too large"):
        answer(failing("slow", 9 * SECOND), failing("quick", SECOND))


@pytest.mark.parametrize(("seconds", "winner"), [(5, "search"), (6, "sure")])
def test_an_open_ended_method_may_work_as_much_as_the_next(seconds, winner):
    steps = []
    assert answer(known("sure", 5 * SECOND), searching("search", SECOND, seconds, steps)) == winner
    assert len(steps) == 5


def test_a_method_stopped_by_its_budget_runs_again_before_the_last_resort():
    methods = [known("fallback", LAST_RESORT), failing("sure", 2 * SECOND), searching("search", SECOND, 9, [])]
    for order in itertools.permutations(methods):
        assert answer(*order) == "search"


def test_all_methods_together_stay_within_the_budget_of_the_question():
    steps, effort = [], Effort(work=6 * SECOND)
    methods = [known("fallback", LAST_RESORT), known("sure", 4 * SECOND), searching("search", SECOND, 9, steps)]
    assert answer(*methods, effort=effort) == "fallback"
    assert (len(steps), effort.work) == (6, 0)


def test_steering_forces_a_method_where_it_applies_and_leaves_others_out():
    methods = [known("quick", LINEAR), known("never", None), searching("search", 3 * SECOND, 9, [])]
    with steering("a question", force="search") as steered:
        assert answer(*methods) == "search"
    assert (steered.applicable, steered.ran) == ({"quick", "search"}, ["search"])
    with steering("a question", force="never"):
        assert answer(*methods) == "quick"
    with steering("a question", without=["quick"]):
        assert answer(*methods) == "search"
    with steering("another question", force="search"):
        assert answer(*methods) == "quick"


def test_the_log_tells_the_structure_the_method_and_its_time(caplog):
    with caplog.at_level(logging.DEBUG, "attainable"):
        answer(known("slow", 9 * SECOND), failing("quick", SECOND))
    assert "a question: quick gave up: quick is too large" in caplog.messages
    assert caplog.messages[-2] == "a question: a case: trying slow"
    assert caplog.messages[-1].startswith("a question: slow took ")
