"""Internal: the reliability service."""
