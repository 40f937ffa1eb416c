"""Internal: the boundary between the messages of `sisopt.v1` and `sisopt.model`."""
