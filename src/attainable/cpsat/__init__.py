"""The adapter for CP-SAT models."""
