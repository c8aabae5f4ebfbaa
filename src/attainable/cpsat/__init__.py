"""The adapter for CP-SAT: put a problem into a model, or tighten and question a model that exists."""

from .conversion import add_problem, to_problem
from .optimizing import add_objective, maximize, minimize
from .ranges import bounds
from .tightened import Tightening, tighten

__all__ = ["Tightening", "add_objective", "add_problem", "bounds", "maximize", "minimize", "tighten", "to_problem"]
