"""Dynamic programmes for any separable cost."""
