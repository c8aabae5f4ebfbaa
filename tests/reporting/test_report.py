import io
import json
import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from oracle import cases

import attainable as at

PAPER = at.Problem(15, [4, 2, 3], [5, 9, 5])
HOSTILE = at.Problem(3, 0, 5, names=["<script>x</script>", r"$\broken{$", "two\nlines\x1b[2J"])


def uncountable():
    weights = [10**6 + 7**i % 99_991 for i in range(40)]
    return at.Problem((0, 10**12), 0, [10**7] * 40, weights=weights)


@given(cases)
def test_every_figure_agrees_with_brute_force(case):
    if not (points := case.points()):
        with pytest.raises(at.InfeasibleError):
            at.report(case.problem)
        return
    ranges = [[min(column), max(column)] for column in zip(*points, strict=True)]
    specified = math.prod(len(case.choices(i)) for i in range(len(ranges)))
    tightened = math.prod(sum(a <= v <= b for v in case.choices(i)) for i, (a, b) in enumerate(ranges))
    found = at.report(case.problem, walk=True)
    assert [found.specified_points, found.tightened_points, found.feasible_points] == [
        specified,
        tightened,
        len(points),
    ]
    assert [walk.visited for walk in found.walks.values()] == [specified, tightened, len(points)]
    assert found.removed_points == specified - tightened
    assert found.removed_share * (specified - len(points)) == pytest.approx(specified - tightened)
    assert [variable["attainable"] for variable in found.to_dict()["variables"]] == ranges


def test_the_papers_example_as_text():
    assert str(at.report(PAPER)).splitlines() == [
        "variable  specified  attainable",
        "x0             4..5        4..5",
        "x1             2..9        5..8",
        "x2             3..5        3..5",
        "",
        "               points",
        "specified box      48",
        "tightened box      24",
        "feasible set        6",
        "",
        "Tightening removes 24 of 42 infeasible points (57.1%). Method: closed form",
    ]


def test_a_missing_bound_makes_the_specified_box_infinite():
    found = at.report(at.Problem(4, [0, 1]), walk=True)
    assert (found.specified_points, found.removed_points, found.removed_share) == (math.inf, math.inf, None)
    assert list(found.walks) == ["tightened", "incremental"]
    assert "Skipped the specified walk" in str(found)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["specified_points"] is None


def test_allowed_values_make_a_box_finite_without_bounds():
    assert at.report(at.Problem(4, None, [None, None], values={0: [1, 2, 9], 1: [2, 3]})).specified_points == 6


def test_a_long_report_is_exact_abridged_and_printable():
    found = at.report(at.Problem(2, 0, [99] * 3000), walk=True)
    assert (found.specified_points, found.tightened_points) == (100**3000, 3**3000)
    assert found.feasible_points == math.comb(3001, 2)
    assert len(str(found).splitlines()) < 50 and "2,970 more" in str(found) and "over 99.9%" in str(found)
    assert (
        json.loads(json.dumps(found.to_dict()))["specified_points"] == str(found.specified_points) == "1" + "0" * 6000
    )


def test_an_estimate_stands_in_for_a_count_past_a_limit():
    found = at.report(problem := uncountable())
    assert found.bounds.upper.tolist() == [10**12 // weight for weight in problem.weights.tolist()]
    assert (found.feasible_points, found.removed_share) == (None, None)
    assert found.removed_points == found.specified_points - found.tightened_points
    simplex = math.prod(10**12 / weight / (i + 1) for i, weight in enumerate(problem.weights.tolist()))
    assert found.estimate.points == pytest.approx(simplex, rel=0.03) and not found.estimate.exact
    for text in (str(found), found._repr_html_()):
        assert "about " in text and "is an estimate (95% interval" in text
    stored = json.loads(json.dumps(found.to_dict()))
    assert stored["feasible_points"] is None
    assert stored["estimate"] == {key: getattr(found.estimate, key) for key in ("points", "low", "high")}
    pytest.importorskip("matplotlib")
    assert any("(estimate)" in text.get_text() for text in found.plot().axes[1].texts)


def test_ranges_that_time_left_unproved_say_so():
    problem = at.Problem(10, 0, [20] * 4, groups=[at.Group(range(4), total=47, weights=[3, 5, 8, 13])])
    found = at.report(problem, time_limit=0)
    assert found.feasible_points == 3
    assert "not proved" in str(found)


def test_time_that_runs_out_skips_the_count_and_the_walks(monkeypatch):
    monkeypatch.setattr("attainable.reporting.questions._LEAST_SECONDS", 0)
    found = at.report(at.Problem.table([30] * 8, [30] * 8), walk=True, time_limit=0)
    assert (found.feasible_points, found.estimate, found.walks) == (None, None, {})
    assert "The number of feasible points is unknown: time ran out" in str(found)


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
def test_decimals_are_reported_in_the_users_units(kind):
    lower, upper = ([kind(end) for end in ends.split()] for ends in ("0.4 0.2 0.3", "0.5 0.95 0.5"))
    found = at.report(at.Problem(kind("1.5"), lower, upper, step=kind("0.1"), names=[("a", 1), ("a", 2), ("b", 1)]))
    assert (found.specified_points, found.tightened_points, found.feasible_points) == (48, 24, 6)
    assert found.bounds["a", 2] == (kind("0.5"), kind("0.8"))
    second = json.loads(json.dumps(found.to_dict()))["variables"][1]
    assert (second["specified"], second["attainable"]) == ([0.2, 0.95], [0.5, 0.8])
    pytest.importorskip("matplotlib")
    assert found.plot().axes[0].collections[1].get_segments()[1][:, 0].tolist() == [0.5, 0.8]


def test_money_is_written_with_its_cents():
    assert "0.00..inf  7.50..10.00" in str(at.report(at.Problem(10, 0, [None, 2.5], step=0.01)))


def test_helpers_are_neither_shown_nor_counted():
    found = at.report(at.Problem(4, 0, [9] * 3, groups=[at.Group(range(3), upper=1, nonzero=True)]))
    assert (found.specified_points, found.tightened_points, found.feasible_points) == (1000, 125, 3)
    assert len(found.to_dict()["variables"]) == 3


def test_names_stay_text_in_a_terminal_and_a_notebook():
    solution = at.minimize(HOSTILE, at.Linear([1, 2, 3]))
    for result in (at.report(HOSTILE), at.bounds(HOSTILE), solution):
        assert "<script>" not in result._repr_html_() and "&lt;script&gt;" in result._repr_html_()
        assert r"two\nlines\x1b" in str(result)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "problem",
    [
        HOSTILE,
        at.Problem(20, [None, 2, 3], [10, 2, 12]),
        at.Problem(30, 0, [*range(299), None]),
        at.Problem(10**400, 0, [10**400, 10**399]),
        at.Problem(5, [5], [5]),
    ],
    ids=["hostile names", "missing bound", "300 variables", "past floats", "one point"],
)
def test_a_plot_renders_with_literal_names(problem):
    pytest.importorskip("matplotlib")
    figure = at.report(problem).plot()
    figure.savefig(io.BytesIO(), format="png", dpi=50)
    ranges, counts = figure.axes
    assert problem.names[0] in [label.get_text() for label in ranges.get_yticklabels() + ranges.get_xticklabels()]
    assert ranges.get_position().height > 0.15 < counts.get_position().height


def test_a_plot_shows_the_ranges_and_the_logarithms_of_the_counts():
    pytest.importorskip("matplotlib")
    figure = at.report(PAPER).plot()
    ranges, counts = figure.axes
    drawn = [[segment[:, 0].tolist() for segment in lines.get_segments()] for lines in ranges.collections[:2]]
    assert drawn == [[[4, 5], [2, 9], [3, 5]], [[4, 5], [5, 8], [3, 5]]]
    assert [10 ** (bar.get_x() + bar.get_width()) for bar in counts.patches] == pytest.approx([48, 24, 6])
    assert figure._repr_png_().startswith(b"\x89PNG")


def darkness(report, variable):
    cells = report.plot().axes[0].collections[2 + variable]
    return [segment[0, 0] for segment in cells.get_segments()], (-cells.get_colors()[:, :3].sum(axis=1)).tolist()


def test_a_plot_shades_each_value_by_its_points():
    """The second variable is 5 or 8 at one point each, and 6 or 7 at two."""
    pytest.importorskip("matplotlib")
    starts, (a, b, c, d) = darkness(at.report(PAPER), 1)
    assert starts == [5, 5.5, 6.5, 7.5] and a == d < b == c


def test_wide_ranges_are_shaded_from_a_sample():
    pytest.importorskip("matplotlib")
    found = at.report(at.Problem(10**7, [0] * 4, step=0.01))
    assert "in more points (sampled)" in [text.get_text() for text in found.plot().axes[0].get_legend().texts]
    _, shades = darkness(found, 0)
    assert shades[0] > shades[12] > shades[24] > shades[47]
