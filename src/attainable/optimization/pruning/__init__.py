"""Pruning by cost: bound each value, drop those that cannot be in a good point, and solve what is left exactly."""

from .searches import METHOD, Pruned, ranges_within, solve_by_pruning, solve_model_by_pruning

__all__ = ["METHOD", "Pruned", "ranges_within", "solve_by_pruning", "solve_model_by_pruning"]
