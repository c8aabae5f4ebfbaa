"""Counting, listing, ranking and sampling the feasible points, and the walks that show what tightening removes."""

from .distributions import frequencies, totals
from .questions import blocks, count, points, rank, unrank
from .sampling.estimates import Estimate
from .sampling.questions import estimate, sample
from .walks import Walk, walk

__all__ = [
    "Estimate",
    "Walk",
    "blocks",
    "count",
    "estimate",
    "frequencies",
    "points",
    "rank",
    "sample",
    "totals",
    "unrank",
    "walk",
]
