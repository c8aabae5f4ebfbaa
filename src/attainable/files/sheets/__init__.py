"""Cells, whatever they stand for: rows and a header from a file, and the names and numbers in them."""
