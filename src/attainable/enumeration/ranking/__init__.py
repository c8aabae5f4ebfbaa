"""Spaces that number their points, for ranks and samples. Some can list them too."""
