"""Stubs generated from proto/sisopt/stored/v1."""
