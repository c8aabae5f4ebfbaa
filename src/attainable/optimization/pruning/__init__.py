"""Pruning by cost: bound each value, drop those that cannot be in a good point, and solve what is left exactly."""

from .optimum import METHOD, solve_by_pruning, solve_model_by_pruning
from .projection import projected
from .ranges import ranges_within
from .small_models import SmallModels, check_encodable

__all__ = [
    "METHOD",
    "SmallModels",
    "check_encodable",
    "projected",
    "ranges_within",
    "solve_by_pruning",
    "solve_model_by_pruning",
]
