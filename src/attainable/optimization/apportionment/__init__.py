"""Shares of a total in whole units."""
