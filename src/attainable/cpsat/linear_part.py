"""The linear part of a CP-SAT model as a system."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..backend.model_data import ModelData
from ..basics.integer_sets import Domain
from ..basics.integers import Array, End, pack
from ..structure.rows import Rows
from ..structure.system import System


def linear_relaxation(data: ModelData, sums: Sequence[Mapping[int, int]] = ()) -> System:
    """Return the model's variables, by index, under its unconditional linear constraints.

    The box is finite. Variables past ``len(data)`` are the sums of the rows whose right-hand sides have gaps, and then
    the further weighted ``sums``.
    """
    rows = data.rows + Rows.of((terms, 0, 0) for terms in sums) if sums else data.rows
    system = System(data.lower, data.upper, rows, None, variable_values(data))
    return _with_finite_sums(system, row_values(data) | dict.fromkeys(range(len(data.rows), len(rows))))


def _with_finite_sums(system: System, sums: Mapping[int, Domain | None]) -> System:
    """Return ``system.with_sums(sums)``, each new variable bounded by what its row can reach."""
    if not sums:
        return system
    least, most = _reach(system.rows, list(sums), system.lower, system.upper)
    return system.with_sums(sums).within(np.concatenate([system.lower, least]), np.concatenate([system.upper, most]))


def _reach(rows: Rows, chosen: list[int], lower: Array, upper: Array) -> tuple[Array, Array]:
    least, most = rows.take(np.array(chosen)).reach(lower.astype(object), upper.astype(object))
    return pack(least), pack(most)


def relaxation_row_names(data: ModelData) -> list[str]:
    return [data.constraint_name(constraint) for constraint in data.row_constraints.tolist()]


def variable_values(data: ModelData) -> dict[int, Domain]:
    return {i: _domain(intervals, data.lower.item(i), data.upper.item(i)) for i, intervals in data.gaps.items()}


def row_values(data: ModelData) -> dict[int, Domain]:
    """Return the right-hand sides that have gaps, cut to what their sums can reach."""
    if not data.row_gaps:
        return {}
    least, most = (ends.tolist() for ends in _reach(data.rows, list(data.row_gaps), data.lower, data.upper))
    return {row: _domain(intervals, least[i], most[i]) for i, (row, intervals) in enumerate(data.row_gaps.items())}


def _domain(intervals: Iterable[tuple[End, End]], least: int, most: int) -> Domain:
    return Domain(range(max(first, least), min(last, most) + 1) for first, last in intervals)
