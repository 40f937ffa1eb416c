"""When tests take place. Reliability, crews, costs and charts all ask here."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import assert_never

from sisopt.model.units import (
    DAYS_PER_WEEK,
    HOURS_PER_DAY,
    HOURS_PER_WEEK,
    HOURS_PER_YEAR,
    ROUNDING,
)

_WEEKS_PER_QUARTER = 13
_MOST_SHORTENING = 0.005
_RAREST_COINCIDENCE_HOURS = 100 * HOURS_PER_YEAR
"""Stops that coincide more rarely than this do not do so in any plant's life."""


class Policy(StrEnum):
    """How the proof tests of a subsystem's channels are timed.

    Every `match` on a policy ends in `assert_never`, so mypy lists the places that a new one needs.
    """

    PARALLEL = "parallel"
    SEQUENTIAL = "sequential"
    STAGGERED = "staggered"

    @property
    def abbreviation(self) -> str:
        return {"parallel": "par", "sequential": "seq", "staggered": "stag"}.get(self, self)

    @property
    def stops_plant(self) -> bool:
        """Whether all channels are tested at once in a stop, and not bypassed one at a time."""
        match self:
            case Policy.PARALLEL:
                return True
            case Policy.SEQUENTIAL | Policy.STAGGERED:
                return False
        assert_never(self)

    @property
    def spreads_tests(self) -> bool:
        """Whether each channel is tested on a visit of its own, evenly through the interval."""
        match self:
            case Policy.STAGGERED:
                return True
            case Policy.PARALLEL | Policy.SEQUENTIAL:
                return False
        assert_never(self)

    def visits_per_interval(self, channels: int) -> int:
        return channels if self.spreads_tests else 1

    def test_starts(self, channels: int) -> list[tuple[float, int]]:
        """When each test starts, as a share of the interval plus a count of test times.

        There is a test for each channel, or one for all where they are tested at once.
        """
        match self:
            case Policy.PARALLEL:
                return [(0.0, 0)]
            case Policy.SEQUENTIAL:
                return [(0.0, channel) for channel in range(channels)]
            case Policy.STAGGERED:
                return [((channel + 0.5) / channels, 0) for channel in range(channels)]
        assert_never(self)

    def fits(self, channels: int, test_time_hours: float | None, interval_hours: float) -> bool:
        """Whether the bypasses of all channels fit in one interval. A stop needs none."""
        if self.stops_plant:
            return True
        return test_time_hours is not None and channels * test_time_hours <= interval_hours


@dataclass(frozen=True)
class PartialTest:
    coverage: float
    interval_hours: float
    cost: float = 0.0
    effort_hours: float = 0.0


@dataclass(frozen=True)
class ProofTestSchedule:
    """The weeks of one subsystem's tests.

    With a `start_week` they repeat in whole weeks from it. Without one they follow the paper,
    whose first test comes at the end of the first interval.
    """

    policy: Policy
    channels: int
    interval_hours: float
    start_week: int | None = None

    @property
    def visit_offsets(self) -> tuple[int, ...]:
        """Whole weeks from the start week to each visit: ⌊i·P/N⌋ for staggered channel i."""
        visits = self.policy.visits_per_interval(self.channels)
        return tuple(i * planned_weeks(self.interval_hours) // visits for i in range(visits))

    def proof_test_weeks(self, weeks: int) -> list[int]:
        """The weeks from 1 to `weeks` with a visit. A run of tests counts where it starts."""
        return _weeks_holding(self._visit_hours(weeks), weeks)

    def partial_test_weeks(self, weeks: int, partial_interval_hours: float) -> list[int]:
        """Likewise for partial tests, which are counted from each channel's proof test."""
        steps = range(1, partial_test_count(partial_interval_hours, self.interval_hours) + 1)
        visits = self._visit_hours(weeks)
        return _weeks_holding(
            (at + n * partial_interval_hours for at in visits for n in steps), weeks
        )

    def _visit_hours(self, weeks: int) -> list[float]:
        """From the interval before the first, whose partial tests reach into it."""
        visits = self.policy.visits_per_interval(self.channels)
        if self.start_week is None:
            period = self.interval_hours
            firsts = [
                share * period for share, _ in self.policy.test_starts(self.channels)[:visits]
            ]
        else:
            whole = planned_weeks(self.interval_hours)
            period = whole * HOURS_PER_WEEK
            starts = ((self.start_week - 1 + offset) % whole for offset in self.visit_offsets)
            firsts = [(week + 0.5) * HOURS_PER_WEEK for week in starts]
        cycles = range(-1, math.ceil(weeks * HOURS_PER_WEEK / period) + 1)
        return [cycle * period + first for cycle in cycles for first in firsts]


def planned_weeks(interval_hours: float) -> int:
    """An interval in whole weeks, never longer than it: 3 months are 13 weeks, and a year is 52."""
    weeks = interval_hours / HOURS_PER_WEEK * (1 + ROUNDING)
    quarters = _WEEKS_PER_QUARTER * int(weeks // _WEEKS_PER_QUARTER)
    return quarters if quarters > weeks * (1 - _MOST_SHORTENING) else int(weeks)


def whole_days(hours: float) -> int:
    """Rounded down; to whole weeks where that costs next to nothing, so that a year is 364 days."""
    days, in_weeks = hours / HOURS_PER_DAY, DAYS_PER_WEEK * planned_weeks(hours)
    return in_weeks if in_weeks > days * (1 - _MOST_SHORTENING) else int(days * (1 + ROUNDING))


def first_week_meeting(week: int, interval_hours: float) -> int:
    """The start week of the tests at this interval that include one in `week`."""
    return (week - 1) % planned_weeks(interval_hours) + 1


def week_of(hours: float) -> int:
    """The week, from 1, that holds a moment. The end of a week belongs to it."""
    return math.ceil(round(hours / HOURS_PER_WEEK, 9))


def intervals_in(span_hours: float, interval_hours: float) -> int:
    """⌈span / interval⌉, and at least 1."""
    return max(1, math.ceil(span_hours / interval_hours - ROUNDING))


def partial_test_count(partial_interval_hours: float, test_interval_hours: float) -> int:
    """One channel's partial tests between two proof tests."""
    return intervals_in(test_interval_hours, partial_interval_hours) - 1


def partial_test_days(
    partial_interval_hours: float, test_interval_hours: float, period_days: int
) -> Sequence[int]:
    """Days from a channel's proof test to each partial test. Empty if there are several a day."""
    count = partial_test_count(partial_interval_hours, test_interval_hours)
    if not count or not (step := whole_days(partial_interval_hours)):
        return ()
    days = range(step, period_days, step)
    if len(days) > count:
        # Whole days have made room for one more, which would fall just before the proof test.
        return [n * period_days // (len(days) + 1) for n in range(1, len(days) + 1)]
    return days


def is_multiple(longer_hours: float, shorter_hours: float) -> bool:
    ratio = longer_hours / shorter_hours
    return round(ratio) >= 1 and math.isclose(ratio, round(ratio), rel_tol=ROUNDING)


def are_nested(first_hours: float, second_hours: float) -> bool:
    """Whether every event of the rarer series falls on one of the other."""
    return is_multiple(max(first_hours, second_hours), min(first_hours, second_hours))


def repeat_ratio(hours: float, unit_hours: float) -> Fraction:
    """hours / unit as the fraction that rounding error has hidden, for finding common cycles."""
    return Fraction(hours / unit_hours).limit_denominator(10**6)


@functools.lru_cache(maxsize=4096)
def extra_stops_per_hour(parallel_intervals: frozenset[float], overhaul_hours: float) -> float:
    """Plant stops for parallel tests that fall in no overhaul. Tests that coincide share a stop.

    It is the rate of the union of all the series, by inclusion and exclusion, less the overhauls.
    """
    intervals = sorted(each for each in parallel_intervals if not is_multiple(each, overhaul_hours))
    if not intervals:
        return 0.0
    unit = intervals[0]
    overhaul = repeat_ratio(overhaul_hours, unit)
    signs = {overhaul: 1}
    for period in (repeat_ratio(each, unit) for each in intervals):
        for other, sign in list(signs.items()):
            both = common_cycle([period, other])
            if both * unit <= _RAREST_COINCIDENCE_HOURS * (1 + ROUNDING):
                signs[both] = signs.get(both, 0) - sign
        signs[period] = signs.get(period, 0) + 1
    signs[overhaul] -= 1
    return sum(sign / float(period * Fraction(unit)) for period, sign in signs.items() if sign)


def common_cycle(periods: list[Fraction]) -> Fraction:
    """The least common multiple of fractions."""
    return Fraction(
        math.lcm(*(each.numerator for each in periods)),
        math.gcd(*(each.denominator for each in periods)),
    )


def _weeks_holding(moments: Iterable[float], weeks: int) -> list[int]:
    return sorted({week for week in map(week_of, moments) if 1 <= week <= weeks})
