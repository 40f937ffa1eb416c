"""Internal: the costing service."""
