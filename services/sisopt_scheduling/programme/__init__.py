"""Solves the integer programmes of a search, crews included."""
