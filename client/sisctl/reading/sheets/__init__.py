"""A case's tables, turned into the entries that a case file would have held in their place."""
