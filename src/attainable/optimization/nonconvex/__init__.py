"""Costs that are not convex, over more values than can be listed."""
