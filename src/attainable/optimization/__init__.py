"""Objectives, and the methods that minimise them."""

from .objectives import Bottleneck, Linear, Separable
from .questions import maximize, minimize, near_optimal

__all__ = ["Bottleneck", "Linear", "Separable", "maximize", "minimize", "near_optimal"]
