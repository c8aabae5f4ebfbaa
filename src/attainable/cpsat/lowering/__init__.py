"""Constraints of any kind as linear rows, with helpers that the variables of the model determine."""
