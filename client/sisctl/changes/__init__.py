"""Management of change: what differs between two cases or designs, and what that does."""
