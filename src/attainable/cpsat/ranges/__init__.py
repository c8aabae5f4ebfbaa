"""The ranges of a model's variables, and clones that are narrowed to them."""

from .questions import attained

__all__ = ["attained"]
