"""Problems too large for brute force, against plain sets of sums and plain CP-SAT solves."""

import numpy as np
import pytest
from hypothesis import event, given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import attainable as at
from attainable.structure.planner import steering
from attainable.tightening import maximum_flows


@st.composite
def wide_sums(draw):
    size = draw(st.integers(3, 7))
    weights = [draw(st.integers(2, 9)) * draw(st.sampled_from([1, 1, -1])) for _ in range(size)]
    widths = [draw(st.sampled_from([0, 2, 30, 90, 200])) for _ in weights]
    values = [
        [v for v in range(width + 1) if not (i == 0 and 0 < v < 4 and v < width)] for i, width in enumerate(widths)
    ]
    low, high = (sum(pick(0, w * width) for w, width in zip(weights, widths, strict=True)) for pick in (min, max))
    least = low + (high - low) * draw(st.integers(15, 85)) // 100
    return weights, values, least, least + draw(st.sampled_from([0, 0, 0, 1, 3]))


@given(wide_sums())
def test_fringes_match_plain_sets_of_sums(case):
    weights, values, least, most = case
    expected = []
    for i, own in enumerate(values):
        sums = np.arange(-most, -least + 1)
        for j in set(range(len(values))) - {i}:
            sums = np.unique(sums[:, None] + weights[j] * np.array(values[j]))
        expected.append(np.array(own)[np.isin(-weights[i] * np.array(own), sums)].tolist())
    problem = at.Problem((least, most), weights=weights, values=dict(enumerate(values)))
    with steering("value sets", "fringes") as steered:
        if not expected[0]:
            with pytest.raises(at.InfeasibleError):
                at.domains(problem)
            return
        assert [list(found) for found in at.domains(problem)] == expected
    with steering("bounds", "fringes"):
        assert at.bounds(problem).upper.tolist() == [own[-1] for own in expected]
    event(f"fringes used: {steered.ran == ['fringes']}")


def test_a_huge_weighted_total_needs_no_search():
    """6a + 9b + 20c + 7d: what a leaves must be made of 7, 9 and 20, which miss these numbers and no others."""
    total = 10**40 + 1
    made = {7 * i + 9 * j + 20 * k for i in range(30) for j in range(30) for k in range(10)}
    missed = [left for left in range(200) if left not in made and (total - left) % 6 == 0]
    values = at.domains(at.Problem(total, weights=[6, 9, 20, 7]))[0]
    assert values.size == total // 6 + 1 - len(missed)
    assert not any((total - left) // 6 in values for left in missed)


def solved_ranges(problem):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    x = [model.new_int_var(*ends, "") for ends in zip(problem.lower.tolist(), problem.upper.tolist(), strict=True)]
    for group in problem.groups:
        weights = group.weights or [1] * len(group.members)
        terms = cp_model.LinearExpr.weighted_sum([x[i] for i in group.members], weights)
        model.add_linear_constraint(terms, group.lower, group.upper)
    found = [], []
    for variable in x:
        for ends, direction in zip(found, [model.minimize, model.maximize], strict=True):
            direction(variable)
            assert solver.solve(model) == cp_model.OPTIMAL
            ends.append(solver.value(variable))
    return found


@pytest.mark.parametrize("seed", range(3))
def test_a_table_with_subtotals_matches_cp_sat(seed, monkeypatch):
    monkeypatch.setattr(maximum_flows, "_PUSHES", 1 + 10 * seed)
    random = np.random.default_rng(seed)
    cells, grid = random.geometric(0.2, 36) ** 2, np.arange(36).reshape(6, 6)
    lines = [*grid, *grid.T, grid[0, :3], grid[1, 2:]]
    groups = [at.Group(line, cells[line].sum() - seed, cells[line].sum()) for line in lines]
    problem = at.Problem(None, cells // 2, 2 * cells, groups=groups)
    found = at.bounds(problem)
    assert found.method == "maximum flows"
    assert (found.lower.tolist(), found.upper.tolist()) == solved_ranges(problem)


def crossing(size, rows, width, heaviest):
    random = np.random.default_rng(0)
    weights, point = random.integers(1, heaviest, (rows, size)), random.integers(0, width + 1, size)
    return point, at.Problem(
        None, 0, [width] * size, groups=[at.Group(range(size), total=w @ point, weights=w) for w in weights]
    )


def test_crossing_sums_match_cp_sat():
    _, problem = crossing(8, 3, 60, 9)
    with steering("bounds", "CP-SAT"):
        found = at.bounds(problem)
    assert found.method == "CP-SAT"
    assert (found.lower.tolist(), found.upper.tolist()) == solved_ranges(problem)


def test_a_search_that_is_cut_off_keeps_a_known_point():
    """This market split problem would take CP-SAT hours."""
    point, problem = crossing(70, 7, 1, 100)
    found = at.bounds(problem, time_limit=0.3)
    assert (found.lower <= point).all()
    assert (point <= found.upper).all()
    assert not found.exact.any()


def test_long_running_totals_need_no_flow():
    """Stock after each day, with deliveries of 0..60. Plain intervals, forward and back, are the oracle."""
    size = 3000
    stock = np.cumsum(np.random.default_rng(3).integers(0, 50, size))
    groups = [at.Group([0, size], total=0, weights=[1, -1])]
    groups += [at.Group([size + i - 1, i, size + i], total=0, weights=[1, 1, -1]) for i in range(1, size)]
    found = at.bounds(at.Problem(None, np.r_[[0] * size, stock - 40], np.r_[[60] * size, stock + 40], groups=groups))
    low, high = [0, *(stock - 40)], [0, *(stock + 40)]
    for day in range(1, size + 1):
        low[day], high[day] = max(low[day], low[day - 1]), min(high[day], high[day - 1] + 60)
    for day in reversed(range(size)):
        low[day], high[day] = max(low[day], low[day + 1] - 60), min(high[day], high[day + 1])
    assert (found.lower[size:].tolist(), found.upper[size:].tolist()) == (low[1:], high[1:])
    assert found.method == "two sweeps"
