"""Listing and ranking the points in lexicographic order."""
