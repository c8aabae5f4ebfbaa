"""Counting, listing, ranking and sampling the feasible points, and the walks that show what tightening removes."""

from .questions import blocks, count, points, rank, sample, unrank
from .walks import Walk, walk

__all__ = ["Walk", "blocks", "count", "points", "rank", "sample", "unrank", "walk"]
