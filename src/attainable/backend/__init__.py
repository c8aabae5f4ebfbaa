"""The only code that imports ortools. Other layers import these modules where they use them, to load it late."""
