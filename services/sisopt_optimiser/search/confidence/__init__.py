"""Holds a search to `min_confidence`, which is no sum over subsystems as its other limits are."""
