"""The adapter for CP-SAT: put a problem into a model, or tighten and question a model that exists."""

from .conversion import add_problem, to_problem
from .objectives.questions import add_objective, maximize, minimize
from .own_objective.questions import solve
from .ranges.questions import bounds
from .ranges.tightened import Tightening, tighten
from .solutions.model_report import report
from .solutions.questions import blocks, count, points, sample

__all__ = [
    "Tightening",
    "add_objective",
    "add_problem",
    "blocks",
    "bounds",
    "count",
    "maximize",
    "minimize",
    "points",
    "report",
    "sample",
    "solve",
    "tighten",
    "to_problem",
]
