"""Problems in CSV, JSON and CP-SAT model files."""

from .formats import read, write

__all__ = ["read", "write"]
