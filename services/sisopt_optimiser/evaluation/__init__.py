"""Gives designs, and the options that they are made of, their figures."""
