"""The adapter for CP-SAT: put a problem into a model, or tighten and question a model that exists."""

from .conversion import add_problem, to_problem
from .ranges import bounds
from .tightened import Tightening, tighten

__all__ = ["Tightening", "add_problem", "bounds", "tighten", "to_problem"]
