"""The library's objectives on a user's model."""
