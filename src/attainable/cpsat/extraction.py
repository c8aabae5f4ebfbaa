"""The linear part of a CP-SAT model as a system."""

from collections.abc import Iterable

import numpy as np

from ..backend.model_data import ModelData
from ..model.domain import Domain, ends
from ..model.integers import End, pack
from ..model.system import System


def linear_relaxation(data: ModelData) -> System:
    """Return the model's variables, by index, under its unconditional linear constraints.

    The box is finite. Variables past ``len(data)`` are the sums of the rows whose right-hand sides have gaps.
    """
    sums = row_values(data)
    system = System(data.lower, data.upper, data.rows, None, variable_values(data)).with_sums(sums)
    if not sums:
        return system
    least, most = zip(*(ends(values) if values else (0, 0) for values in sums.values()), strict=True)
    return system.within(np.concatenate([data.lower, pack(least)]), np.concatenate([data.upper, pack(most)]))


def relaxation_row_names(data: ModelData) -> list[str]:
    return [data.constraint_name(constraint) for constraint in data.row_constraints.tolist()]


def relaxation_variable_name(data: ModelData, variable: int) -> str:
    if variable < len(data):
        return data.name(variable)
    return data.constraint_name(data.row_constraints.item(list(data.row_gaps)[variable - len(data)]))


def variable_values(data: ModelData) -> dict[int, Domain]:
    return {i: _domain(intervals, data.lower.item(i), data.upper.item(i)) for i, intervals in data.gaps.items()}


def row_values(data: ModelData) -> dict[int, Domain]:
    """Return the right-hand sides that have gaps, cut to what their sums can reach."""
    if not data.row_gaps:
        return {}
    rows = data.rows.take(np.array(list(data.row_gaps)))
    least, most = rows.reach(data.lower.astype(object), data.upper.astype(object))
    return {row: _domain(intervals, least[i], most[i]) for i, (row, intervals) in enumerate(data.row_gaps.items())}


def _domain(intervals: Iterable[tuple[End, End]], least: int, most: int) -> Domain:
    return Domain(range(max(first, least), min(last, most) + 1) for first, last in intervals)
