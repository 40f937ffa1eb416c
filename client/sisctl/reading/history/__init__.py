"""A plant's failure history from tables: totals, or a failure log beside the population."""
