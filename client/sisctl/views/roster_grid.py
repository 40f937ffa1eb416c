"""A person's year, week by week, for every chart and export of a roster."""

from typing import NamedTuple

from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import (
    Employee,
)


class Spell(NamedTuple):
    """Consecutive weeks of one trip or of the vacation, within the year."""

    start_week: int
    """From 1."""
    weeks: int
    schedule: str | None
    """None for the vacation."""
    carried_over: bool = False
    """True if it began before the year did."""


def spells(employee: Employee, vacation_weeks: int) -> list[Spell]:
    """Trips and vacation in order. One that runs over the year's end comes in two parts."""
    whole = [Spell(trip.start_week, trip.weeks, trip.schedule) for trip in employee.trips]
    if vacation_weeks:
        whole.append(Spell(employee.vacation_start_week, vacation_weeks, None))
    parts = []
    for spell in whole:
        this_year = min(spell.weeks, WEEKS_PER_PLANNING_YEAR + 1 - spell.start_week)
        parts.append(spell._replace(weeks=this_year))
        if this_year < spell.weeks:
            parts.append(Spell(1, spell.weeks - this_year, spell.schedule, carried_over=True))
    return sorted(parts, key=lambda spell: spell.start_week)


def week_grid(employee: Employee, vacation_weeks: int) -> list[Spell | None]:
    """For each of the 52 weeks, the spell that it is part of, or None for a week at home."""
    grid: list[Spell | None] = [None] * WEEKS_PER_PLANNING_YEAR
    for spell in spells(employee, vacation_weeks):
        grid[spell.start_week - 1 : spell.start_week - 1 + spell.weeks] = [spell] * spell.weeks
    return grid
