"""The day on which each channel's tests fall due. No gap is ever longer than its interval."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.results import DesignResult
from sisopt.model.schedule import partial_test_days, planned_weeks, repeat_ratio, whole_days
from sisopt.model.units import (
    DAYS_PER_WEEK,
    HOURS_PER_DAY,
    HOURS_PER_YEAR,
    ROUNDING,
    WEEKS_PER_PLANNING_YEAR,
)

PLANNING_YEAR_DAYS = DAYS_PER_WEEK * WEEKS_PER_PLANNING_YEAR
_SHORTEST_ROUNDED_UNIT_HOURS = 28 * HOURS_PER_DAY


class Activity(StrEnum):
    PROOF_TEST = "proof-test"
    PARTIAL_TEST = "partial-test"


class DueTest(NamedTuple):
    day: int
    """From 0."""
    choice: Choice
    channel: int
    """From 1."""
    activity: Activity

    @property
    def week(self) -> int:
        return self.day // DAYS_PER_WEEK + 1

    @property
    def needs_stop(self) -> bool:
        return self.activity is Activity.PROOF_TEST and self.choice.policy.stops_plant

    @property
    def hours(self) -> float | None:
        """One crew's work."""
        subsystem = self.choice.subsystem
        if self.activity is Activity.PARTIAL_TEST and subsystem.partial_test:
            return subsystem.partial_test.effort_hours
        return subsystem.test_effort_hours

    @property
    def interval_hours(self) -> float:
        """The longest time to the channel's next test of this kind, or to its proof test."""
        if self.activity is Activity.PARTIAL_TEST and self.choice.subsystem.partial_test:
            return self.choice.subsystem.partial_test.interval_hours
        return self.choice.test_interval_hours


@dataclass(frozen=True)
class DueDates:
    case: Case
    result: DesignResult

    @cached_property
    def cycle_days(self) -> int:
        """Until the tests repeat, in years of 52 weeks, and no longer than the plant's life."""
        periods = set(self._periods.values())
        if self.result.calendar:
            days = self.result.calendar.years * PLANNING_YEAR_DAYS
        else:
            life = math.floor(self.case.lifecycle.duration_hours / HOURS_PER_YEAR + ROUNDING)
            days = min(math.lcm(PLANNING_YEAR_DAYS, *periods), life * PLANNING_YEAR_DAYS)
        return max(days, PLANNING_YEAR_DAYS * math.ceil(max(periods) / PLANNING_YEAR_DAYS))

    @property
    def undated(self) -> list[str]:
        """Subsystems with several partial tests a day, which no list of dates can hold."""
        return [each.name for each in self._choices if _has_several_a_day(each)]

    def count(self, days: int) -> int:
        return sum(len(range(first, days, period)) for first, period, _ in self._series)

    def tests(self, days: int) -> list[DueTest]:
        """Those of the first `days` days, by day and then in the case's order."""
        found = (
            test._replace(day=day)
            for first, period, test in self._series
            for day in range(first, days, period)
        )
        return sorted(found, key=lambda test: test.day)

    @property
    def _choices(self) -> tuple[Choice, ...]:
        return self.result.design.choices

    @cached_property
    def _series(self) -> list[tuple[int, int, DueTest]]:
        """Each test of one interval, with its first day and its period."""
        return [
            ((first + offset) % period, period, DueTest(0, choice, channel, activity))
            for choice in self._choices
            for period in [self._periods[choice.name]]
            for channel, first in enumerate(self._first_days(choice, period), 1)
            for offset, activity in _round_of_tests(choice, period)
        ]

    @cached_property
    def _periods(self) -> dict[str, int]:
        """In days, by subsystem."""
        if self.case.workforce and (self.case.has_calendar or self._choices[0].start_week):
            # The crews were planned for these weeks.
            return {
                each.name: DAYS_PER_WEEK * planned_weeks(each.test_interval_hours)
                for each in self._choices
            }
        periods = {each.name: whole_days(each.test_interval_hours) for each in self._choices}
        for together in _coinciding(self._choices):
            days = _nested_days(frozenset(each.test_interval_hours for each in together))
            periods |= {each.name: days[each.test_interval_hours] for each in together}
        return periods

    def _first_days(self, choice: Choice, period: int) -> list[int]:
        channels, is_spread = choice.architecture.channels, choice.policy.spreads_tests
        offsets = [i * period // channels if is_spread else 0 for i in range(channels)]
        if choice.start_week or self.case.has_calendar:
            start = DAYS_PER_WEEK * ((choice.start_week or 1) - 1)
            return [start + offset for offset in offsets]
        # The paper's calendar, on which a test at the very end of a week belongs to that week.
        days = [
            math.ceil(Fraction((2 * i + 1) * period, 2 * channels) if is_spread else period) - 1
            for i in range(channels)
        ]
        slack = min(day % DAYS_PER_WEEK for day in days)
        return [day - slack for day in days]


def _coinciding(choices: tuple[Choice, ...]) -> list[list[Choice]]:
    """The subsystems whose tests fall together: those in plant stops, and those that votes link."""
    in_stops = {each.subsystem.voting_set for each in choices if each.policy.stops_plant}
    groups: dict[int, list[Choice]] = {}
    for each in choices:
        if (number := each.subsystem.voting_set) or each.policy.stops_plant:
            groups.setdefault(0 if number in in_stops else number, []).append(each)
    return list(groups.values())


def _round_of_tests(choice: Choice, period: int) -> Iterator[tuple[int, Activity]]:
    """Days from a channel's proof test."""
    yield 0, Activity.PROOF_TEST
    if partial := choice.subsystem.partial_test:
        days = partial_test_days(partial.interval_hours, choice.test_interval_hours, period)
        yield from ((day, Activity.PARTIAL_TEST) for day in days)


def _has_several_a_day(choice: Choice) -> bool:
    partial = choice.subsystem.partial_test
    return bool(partial and choice.partial_tests and not whole_days(partial.interval_hours))


def _nested_days(intervals_hours: frozenset[float]) -> dict[float, int]:
    """Rounded through their common unit, so that tests which coincide go on doing so."""
    shortest = min(intervals_hours)
    parts = math.lcm(*(repeat_ratio(each, shortest).denominator for each in intervals_hours))
    unit = shortest / parts
    if unit < _SHORTEST_ROUNDED_UNIT_HOURS:
        return {each: whole_days(each) for each in intervals_hours}
    return {each: round(each / unit) * whole_days(unit) for each in intervals_hours}
