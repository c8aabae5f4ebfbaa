"""Attainable bounds: one module for each structure, and ``methods`` to choose among them."""

from .one_sum.haddad_steps import Explanation, explain
from .one_sum.raw_arrays import sum_bounds
from .questions import bounds, domains, tighten, witness

__all__ = ["Explanation", "bounds", "domains", "explain", "sum_bounds", "tighten", "witness"]
