"""Internal: the scheduling service and its workers."""
