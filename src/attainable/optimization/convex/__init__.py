"""Methods for convex costs, which need not be asked about every value."""
