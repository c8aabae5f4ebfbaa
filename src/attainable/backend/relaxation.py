"""Linear programmes, solved by GLOP in floating point. Their answers guide a search and prove nothing."""

import itertools

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from ..basics.integers import Array
from ..structure.rows import Rows

_SETTINGS = "use_dual_simplex: true use_preprocessing: false"


def solve_relaxation(costs: Array, widths: Array, rows: Rows, seconds: float) -> tuple[Array, Array] | None:
    """Minimise ``costs @ x`` for real ``0 <= x <= widths`` under rows of floats.

    Returns x and the duals of the rows, or None if GLOP finds no optimum in time.
    """
    request = linear_solver_pb2.MPModelRequest(
        solver_type=linear_solver_pb2.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
        solver_time_limit_seconds=max(seconds, 0.001),
        solver_specific_parameters=_SETTINGS,
    )
    add = request.model.variable.add
    for cost, width in zip(costs.tolist(), widths.tolist(), strict=True):
        add(lower_bound=0.0, upper_bound=width, objective_coefficient=cost)
    columns, weights = rows.columns.tolist(), rows.weights.tolist()
    spans = itertools.pairwise(rows.starts.tolist())
    for (start, stop), lower, upper in zip(spans, rows.lower.tolist(), rows.upper.tolist(), strict=True):
        request.model.constraint.add(
            var_index=columns[start:stop], coefficient=weights[start:stop], lower_bound=lower, upper_bound=upper
        )
    response = linear_solver_pb2.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    if response.status != linear_solver_pb2.MPSOLVER_OPTIMAL:
        return None
    return np.array(response.variable_value), np.array(response.dual_value)
