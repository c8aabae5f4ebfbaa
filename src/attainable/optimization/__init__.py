"""Objectives, and the methods that minimise them."""

from .objectives import Bottleneck, Linear, Separable

__all__ = ["Bottleneck", "Linear", "Separable"]
