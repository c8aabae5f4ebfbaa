"""The format that holds every problem."""
