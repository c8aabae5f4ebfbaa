"""Exact attainable bounds, counting and optimisation for integer resource allocation.

The names in ``__all__``, here and in ``attainable.cpsat``, are public. Every other module is private.
"""

import importlib as _importlib
import typing as _typing

from .basics.errors import AttainableError, InfeasibleError, InputError, LimitError, UnboundedError
from .enumeration import (
    Estimate,
    Walk,
    blocks,
    count,
    estimate,
    frequencies,
    points,
    rank,
    sample,
    totals,
    unrank,
    walk,
)
from .files import read, write
from .model.domain import Domain
from .model.group import Group
from .model.problem import Problem
from .model.results import Bounds, Solution, Status
from .optimization.apportionment.questions import apportion
from .optimization.objectives import Bottleneck, Linear, Piecewise, Separable
from .optimization.questions import maximize, minimize, near_optimal
from .optimization.ranking.questions import best
from .reporting import Report, report
from .tightening import Explanation, bounds, domains, explain, sum_bounds, tighten, witness

__all__ = [
    "AttainableError",
    "Bottleneck",
    "Bounds",
    "Domain",
    "Estimate",
    "Explanation",
    "Group",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Linear",
    "Piecewise",
    "Problem",
    "Report",
    "Separable",
    "Solution",
    "Status",
    "UnboundedError",
    "Walk",
    "apportion",
    "best",
    "blocks",
    "bounds",
    "count",
    "domains",
    "estimate",
    "explain",
    "frequencies",
    "maximize",
    "minimize",
    "near_optimal",
    "points",
    "rank",
    "read",
    "report",
    "sample",
    "sum_bounds",
    "tighten",
    "totals",
    "unrank",
    "walk",
    "witness",
    "write",
]

if _typing.TYPE_CHECKING:
    from . import cpsat as cpsat
else:

    def __getattr__(name: str) -> _typing.Any:
        """Load ``cpsat``, and with it ortools, on first use."""
        if name == "cpsat":
            return _importlib.import_module(".cpsat", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
