"""Internal: the optimiser service."""
