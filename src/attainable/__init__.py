"""Exact attainable bounds, counting and optimisation for integer resource allocation."""

import importlib
from typing import Any

from .model.domain import Domain
from .model.errors import AttainableError, InfeasibleError, InputError, LimitError, UnboundedError
from .model.group import Group
from .model.problem import Problem
from .model.results import Bounds, Solution, Status

_HOMES = {
    "tightening": "Explanation bounds domains explain sum_bounds tighten witness",
    "enumeration": "Walk blocks count points rank sample unrank walk",
    "optimization": "Bottleneck Linear Separable maximize minimize near_optimal",
    "reporting": "Report report",
    "files": "read write",
}


def __getattr__(name: str) -> Any:
    if name == "cpsat":
        return importlib.import_module(".cpsat", __name__)
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f".{home}", __name__), name)
    raise AttributeError(name)
