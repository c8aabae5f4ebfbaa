"""Pruning by cost: bound each value, drop those that cannot be in a good point, and solve what is left exactly."""
