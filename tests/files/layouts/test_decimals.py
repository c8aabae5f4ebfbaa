"""Decimals in sheets, which are made up."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import attainable as at

MONEY = at.Problem(3, {"A": 1.25, "B": 0.5}, [2, 1400], step=0.25)


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ('name,min,max,step\nA,$1.25,$2.00,0.25\nB,$0.50,"$1,400.00",0.25\n', None),
        ("name;min;max;step\nA;1,25 €;2;0,25\nB;0,50 €;1.400;0,25\n", None),
        ("name,min,max\nA,1.250,2\nB,0.5,1400\nTotal,1.75,1402\n", 0.25),
        ("name,min,max,step\nA,1.2499999999999998,2,0.25\nB,0.5000000000000001,1400,\n", 0.25),
    ],
)
def test_money(read, text, step):
    problem = read(text, 3, step=step)
    assert problem == MONEY and problem.lower.dtype == problem.step.dtype == float
    assert at.count(problem) == 4


def test_prices_as_weights_need_no_step(read):
    text = "invoice,max,price\na,1,224.05\nb,1,91.30\nc,1,162.20\nRequired total,,\n"
    assert list(at.points(read(text, 386.25, columns={"weight": "price"}))) == [(1, 0, 1)]


def test_values_that_a_float_cannot_hold_are_decimals(read):
    problem = read("name,min,max\nA,0,12345678901234567.89\n", (0, None), step=0.01)
    assert {type(step) for step in problem.step} == {Decimal}
    assert at.count(problem) == 1234567890123456790


def test_a_two_way_table_in_cents(read):
    text = "R,x,y,Total\na,<0.05,,1.50\nb,,,2.25\nTotal,0.10,3.65,3.75\n"
    assert at.count(read(text, None, step=0.01)) == 5


def test_a_grand_total_holds_where_margins_are_hidden(read):
    assert at.count(read("R,x,y,Total\na,1,,\nb,,2,\nTotal,,,7\n", None)) == 5


@pytest.mark.parametrize("step", [0, -0.5, 1 / 3, "0.5"])
def test_a_bad_step_is_not_blamed_on_the_file(read, step):
    with pytest.raises(at.InputError, match=r"^the step"):
        read("name,max\nA,5\n", step=step)


@given(st.lists(st.integers(1, 10**7), min_size=7, max_size=7), st.integers(1, 6), st.sampled_from([float, Decimal]))
def test_decimals_round_trip(path, units, places, kind):
    total, low, width, step, weight, cap, other = (kind(f"{unit}e-{places}") for unit in units)
    groups = [at.Group([0], upper=cap, name="g")]
    problem = at.Problem(
        (None, total), [-low, 0], [width, None], weights=[weight, 1], step=[step, other], groups=groups
    )
    at.write(problem, path)
    assert at.read(path) == problem


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem(1, [0, 0], step=Fraction(1, 3)),
        at.Problem(1, [0, 0], Decimal("0.30000000000000004"), step=0.1),
        at.Problem(2, [0, 0], groups=[at.Group([0, 1], upper=1, nonzero=True)]),
    ],
)
def test_what_csv_cannot_hold_is_refused(path, problem):
    with pytest.raises(at.InputError, match="CSV cannot hold"):
        at.write(problem, path)
