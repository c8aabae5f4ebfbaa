"""Solving a model for its own objective."""
