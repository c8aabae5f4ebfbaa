"""The range of each variable over the points near the optimum."""
