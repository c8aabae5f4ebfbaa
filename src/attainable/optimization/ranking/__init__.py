"""The points in order of their cost."""
