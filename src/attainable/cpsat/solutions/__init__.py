"""Counting, listing and sampling the solutions of any model, over the variables that the user names."""
