"""A linear cost on any rows, handed to CP-SAT as it stands, so that wide domains cost nothing."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..basics import limits
from ..basics.errors import LimitError
from ..basics.integers import Array, exact_sum, pack
from ..structure.effort import Effort
from ..structure.rows import Rows
from ..structure.system import System
from ..tightening.box import Box
from ..tightening.methods import attainable_box
from .candidate import Found
from .costs.arithmetic import TOLERANCE, is_float, whole_multiples
from .costs.evaluation import products

_ROOM = 2**57  # the largest sum of scaled float costs


def scaled(slopes: Array, reach: Array) -> tuple[Array, Any, Any]:
    """Return integer slopes, what one unit of them is worth, and how far that can misjudge values up to ``reach``."""
    if not is_float(slopes):
        return slopes, 1, 0
    reach, steepest = reach.astype(np.float64), float(np.abs(slopes).max())
    whole, unit = whole_multiples(slopes, _ROOM * (steepest / max(np.abs(slopes) @ reach, steepest, math.ulp(0))))
    return whole, unit, float(np.abs(whole * unit - slopes) @ reach)


def solve_linear(system: System, slopes: Array, effort: Effort, workers: int | None) -> Found:
    """Minimise on a reduced system."""
    from ..backend import encoding, solving

    whole, unit, error = scaled(slopes, system.upper)
    divisor = math.gcd(*whole.tolist()) or 1
    whole = pack(whole // divisor)
    if exact_sum(np.abs(products(whole, system.upper))) > limits.SOLVER_MAGNITUDE:
        raise LimitError("CP-SAT takes no objective past 2**62; use larger units or narrower bounds")
    model = solving.new_model()
    model.minimize(solving.weighted_sum(solving.add_system(model, system), whole.tolist()))
    outcome = solving.solve(model, effort.left, workers).required()
    point = outcome.point()[: len(system)]
    if outcome.verdict is solving.Verdict.OPTIMAL:
        precise = not error or error <= TOLERANCE * float(np.abs(slopes) @ system.upper.astype(np.float64))
        return Found(point, "CP-SAT", None if precise else error)
    gap = exact_sum(products(whole, point)) - encoding.proved_bound(outcome.solver)
    return Found(point, "CP-SAT", gap * divisor * unit + error)


def linear_ranges(system: System, slopes: Array, point: Array, allowance: Any, effort: Effort) -> Box:
    """Return the ranges of a reduced system under one more row, which caps the cost."""
    whole, unit, error = scaled(slopes, system.upper)
    spare = math.floor(min((allowance + error) / unit, 2 * _ROOM)) if is_float(slopes) else allowance
    cap = Rows.of([(dict(enumerate(whole.tolist())), -math.inf, exact_sum(products(whole, point)) + spare)])
    return attainable_box(replace(system, rows=system.rows + cap), effort)
