"""Drawing points at random."""
