"""The command ``attainable``."""

from .running import main

__all__ = ["main"]
