"""Instances for the planner suite. Each module has ``rows()``, which yields ``(label, table, call)``."""
