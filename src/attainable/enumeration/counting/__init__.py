"""Counting and numbering the points, with a module for each structure."""
