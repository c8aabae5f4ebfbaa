"""Saying why a system has no point."""
