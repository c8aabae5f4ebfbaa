"""Attainable bounds: one module for each structure, and ``engine`` to choose among them."""

from .figure import Explanation, explain
from .questions import bounds, domains, tighten, witness
from .raw_sums import sum_bounds

__all__ = ["Explanation", "bounds", "domains", "explain", "sum_bounds", "tighten", "witness"]
