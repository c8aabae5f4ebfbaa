"""Any function of the points, by trying them all."""
