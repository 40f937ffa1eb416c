"""A person's year week by week, and rows of counts, for the charts of a roster."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from sisctl.views.roster_dates import Span, yearly_periods
from sisopt.model.units import DAYS_PER_WEEK, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Employee

LABEL_WIDTH = 9
_RULER_STEP = 4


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
    year = yearly_periods(employee, vacation_weeks, DAYS_PER_WEEK * WEEKS_PER_PLANNING_YEAR)
    return [
        Spell(day // DAYS_PER_WEEK + 1, days // DAYS_PER_WEEK, schedule, carried_over)
        for day, days, schedule, carried_over in year
    ]


def week_grid(employee: Employee, vacation_weeks: int) -> list[Spell | None]:
    """For each of the 52 weeks, the spell that it is part of, or None for a week at home."""
    grid: list[Spell | None] = [None] * WEEKS_PER_PLANNING_YEAR
    for spell in spells(employee, vacation_weeks):
        grid[spell.start_week - 1 : spell.start_week - 1 + spell.weeks] = [spell] * spell.weeks
    return grid


def week_ruler(tail: str = "") -> Text:
    weeks = range(1, WEEKS_PER_PLANNING_YEAR + 1, _RULER_STEP)
    ruler = "".join(f"{week:<{_RULER_STEP}}" for week in weeks)
    return Text(f"{'Week':<{LABEL_WIDTH}}{ruler}{tail}", "bold")


def date_ruler(span: Span, year: int) -> Text:
    """The date of every eighth week. `year` counts from 0."""
    step = 2 * _RULER_STEP
    weeks = range(year * WEEKS_PER_PLANNING_YEAR, (year + 1) * WEEKS_PER_PLANNING_YEAR, step)
    dates = [span.date(DAYS_PER_WEEK * week) for week in weeks]
    ruler = "".join(f"{date:%d %b}".ljust(step) for date in dates)
    return Text(f"{dates[0].year:<{LABEL_WIDTH}}{ruler}", "bold")


def count_rows(label: str, counts: Sequence[int], unit: str = "crews") -> Iterator[Text]:
    """A week or a day is one column wide, so a number's digits stand above each other."""
    digits = len(str(max(counts)))
    for place in range(digits):
        row = "".join(f"{count:>{digits}}"[place] for count in counts)
        note = f"  {unit}" + (", read down" if digits > 1 else "")
        yield Text(f"{label:<{LABEL_WIDTH}}{row}{note}" if not place else " " * LABEL_WIDTH + row)
