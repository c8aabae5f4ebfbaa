"""From a CP-SAT model to plain data."""

from .whole_model import is_expression, read_expression, read_model

__all__ = ["is_expression", "read_expression", "read_model"]
