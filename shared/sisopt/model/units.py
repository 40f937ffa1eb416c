"""The calendar that every formula uses."""

HOURS_PER_DAY = 24.0
HOURS_PER_WEEK = 168.0
HOURS_PER_MONTH = 730.0
HOURS_PER_YEAR = 8760.0
DAYS_PER_WEEK = 7
DAYS_PER_YEAR = 365
WEEKS_PER_PLANNING_YEAR = 52
MONTHS_PER_YEAR = 12

ROUNDING = 1e-9
"""Relative slack for durations. They arrive as products of floats, and 3 × (1/3 year) is a year."""
