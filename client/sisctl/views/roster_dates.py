"""A roster on the calendar: each person's trips and vacations over several years."""

import datetime
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from sisopt.model.calendar import Calendar
from sisopt.model.units import DAYS_PER_WEEK, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Employee, Roster, RotationPlan

_PLANNING_DAYS = DAYS_PER_WEEK * WEEKS_PER_PLANNING_YEAR
_LEAP_CYCLE_DAYS, _LEAP_CYCLE_YEARS = 1461, 4


class Span(NamedTuple):
    """The time that a chart or a file covers."""

    start: datetime.date | None = None
    """The date of day 0."""
    years: int = 1

    def days(self, roster: Roster) -> int:
        """A free roster's years have 52 weeks, and a rotation's are the calendar's."""
        if not roster.rotation:
            return self.years * _PLANNING_DAYS
        if not self.start:
            return self.years * _LEAP_CYCLE_DAYS // _LEAP_CYCLE_YEARS
        # Counted between the firsts of the month, since 29 February may have no anniversary.
        first = self.start.replace(day=1)
        return (first.replace(year=first.year + self.years) - first).days

    def date(self, day: int) -> datetime.date:
        assert self.start is not None
        return self.start + datetime.timedelta(days=day)


class Period(NamedTuple):
    """Consecutive days of one trip or vacation."""

    day: int
    """From 0."""
    days: int
    schedule: str | None
    """None for a vacation."""
    carried_over: bool
    """True if it began before day 0, and is cut off there."""


class Hiring(NamedTuple):
    """Consecutive days with the same number of hired crews."""

    day: int
    """From 0."""
    days: int
    crews: int


def hirings(calendar: Calendar | None, days: int) -> Iterator[Hiring]:
    """In the weeks that begin in the first `days` days."""
    hired = itertools.cycle(calendar.contract_crews if calendar else ())
    weeks = zip(range(0, days, DAYS_PER_WEEK), hired, strict=False)
    for crews, run in itertools.groupby(weeks, key=lambda week: week[1]):
        if crews:
            firsts = [day for day, _ in run]
            yield Hiring(firsts[0], DAYS_PER_WEEK * len(firsts), crews)


def periods(roster: Roster, employee: Employee, vacation_weeks: int, days: int) -> list[Period]:
    """Those that touch the first `days` days, in order."""
    if roster.rotation:
        return list(stays(roster.rotation, employee.first_day, days))
    return yearly_periods(employee, vacation_weeks, days)


def yearly_periods(employee: Employee, vacation_weeks: int, days: int) -> list[Period]:
    """Of a free roster. They are cut off after `days`, where the next export carries them over."""
    yearly: list[tuple[int, int, str | None]] = list(employee.trips)
    if vacation_weeks:
        yearly.append((employee.vacation_start_week, vacation_weeks, None))
    found = [
        period._replace(days=min(period.days, days - period.day))
        for week, weeks, schedule in yearly
        for period in _repeats(
            DAYS_PER_WEEK * (week - 1), DAYS_PER_WEEK * weeks, schedule, _PLANNING_DAYS, days
        )
    ]
    return sorted(found, key=lambda period: period.day)


def stays(plan: RotationPlan, first_day: int, days: int) -> Iterator[Period]:
    """Of the crew that arrives on `first_day` of the cycle, from 1. The last keeps its real end."""
    return _repeats(first_day - 1, plan.on_site_days, plan.schedule, plan.pattern.cycle_days, days)


def _repeats(
    first: int, length: int, schedule: str | None, cycle: int, days: int
) -> Iterator[Period]:
    for day in range(first - cycle, days, cycle):
        if day + length > 0:
            yield Period(max(0, day), length + min(0, day), schedule, carried_over=day < 0)
