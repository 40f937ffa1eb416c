"""The exact and genetic searches. `run` starts one; `options` checks one without NumPy."""
