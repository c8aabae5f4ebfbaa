"""What the rows and columns of a sheet mean: a problem, or its costs."""
