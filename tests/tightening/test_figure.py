"""``explain`` against the closed form, the cost formulas and the worked examples of Haddad (1989)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import boxes

import attainable as at

problems = boxes(most=8, width=9).map(lambda box: at.Problem(sum(box[2]), box[0], box[1]))


def cost(widths, surplus, slack):
    small, large = sorted([surplus, slack])
    reaching = [position for position, width in enumerate(widths, 1) if width >= small]
    if not reaching:
        return 5 * len(widths)
    first = reaching[0]
    return 5 * first + 1 if widths[first - 1] >= large else 4 * len(widths) + first + len(reaching[1:]) + 1


@given(problems, st.booleans())
def test_the_figure_matches_the_closed_form_and_its_cost(problem, widest_first):
    found, closed = at.explain(problem, widest_first=widest_first), at.bounds(problem)
    assert (found.lower.tolist(), found.upper.tolist()) == (closed.lower.tolist(), closed.upper.tolist())
    widths = (problem.upper - problem.lower).tolist()
    assert found.widths.tolist() == widths
    assert (found.surplus, found.slack) == (problem.total - sum(problem.lower), sum(problem.upper) - problem.total)
    if widest_first:
        widths.sort(reverse=True)
    assert found.steps == cost(widths, found.surplus, found.slack) <= 5 * len(problem) + 1
    assert found.closed_form_steps == 6 * len(problem)


@given(problems)
def test_each_corollary_has_its_consequence(problem):
    found = at.explain(problem)
    raised, lowered = found.lower != problem.lower, found.upper != problem.upper
    holds = {2: (raised | lowered).sum() <= 1, 3: not lowered.any(), 4: not raised.any(), 5: not any(raised | lowered)}
    assert found.corollaries
    assert all(holds[corollary] for corollary in found.corollaries)


@pytest.mark.parametrize(
    ("total", "lower", "upper", "least", "most", "corollary", "steps"),
    [
        (10, [2, 5], [6, 9], [2, 5], [5, 8], 4, 11),
        (15, [4, 2, 3], [5, 9, 5], [4, 5, 3], [5, 8, 5], 2, 11),
        (16, [3, 4, 5], [8, 8, 10], [3, 4, 5], [7, 8, 9], 4, 16),
        (11, [2, 0, 1], [6, 3, 3], [5, 2, 2], [6, 3, 3], 3, 16),
        (20, [2, 3, 4], [10, 11, 9], [2, 3, 4], [10, 11, 9], 5, 15),
    ],
)
def test_the_examples_of_the_paper(total, lower, upper, least, most, corollary, steps):
    found = at.explain(at.Problem(total, lower, upper))
    assert (found.lower.tolist(), found.upper.tolist(), found.steps) == (least, most, steps)
    assert corollary in found.corollaries
    assert f"Figure 1 takes {steps} steps" in str(found)


def test_a_missing_bound_counts_as_the_attainable_one():
    assert at.explain(at.Problem(10, [1, 2], [None, 4])).widths.tolist() == [7, 2]


@pytest.mark.parametrize("problem", [at.Problem((1, 3), 0, [4, 4]), at.Problem(4, 0, 4, weights=[1, 2])])
def test_other_structures_are_sent_to_bounds(problem):
    with pytest.raises(at.InputError, match="use bounds"):
        at.explain(problem)
