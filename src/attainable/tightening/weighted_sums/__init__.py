"""Sums with weights, steps or gaps, by the sets of their partial sums."""
