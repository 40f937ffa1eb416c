"""Stubs generated from proto/sisopt/v1."""
