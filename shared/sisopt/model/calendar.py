"""Work in hours: what subsystems ask of the crews week by week, and who covers it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sisopt.model.schedule import (
    Policy,
    ProofTestSchedule,
    partial_test_count,
    partial_test_days,
    planned_weeks,
)
from sisopt.model.units import (
    DAYS_PER_WEEK,
    HOURS_PER_WEEK,
    HOURS_PER_YEAR,
    ROUNDING,
    WEEKS_PER_PLANNING_YEAR,
)


class SubsystemWork(NamedTuple):
    channels: int
    policy: Policy
    test_interval_hours: float
    test_effort_hours: float = 0.0
    start_week: int | None = None
    partial_test_hours: float = 0.0
    repair_hours_per_week: float = 0.0
    start_group: int = 0
    partial_test_interval_hours: float | None = None

    @property
    def period_weeks(self) -> int:
        return planned_weeks(self.test_interval_hours)

    @property
    def visit_offsets(self) -> tuple[int, ...]:
        """The weeks from its start week to each visit of one round of tests."""
        return ProofTestSchedule(self.policy, self.channels, self.test_interval_hours).visit_offsets

    @property
    def hours_per_visit(self) -> float:
        visits = self.policy.visits_per_interval(self.channels)
        return self.test_effort_hours * self.channels / visits

    @property
    def has_weekly_partial_tests(self) -> bool:
        """Whether their work falls in every week, even at a site that could stand empty."""
        interval = self.partial_test_interval_hours
        is_rarer = interval is not None and interval > HOURS_PER_WEEK and self._partial_tests > 0
        return self.partial_test_hours > 0 and not is_rarer

    @property
    def _partial_tests(self) -> int:
        interval = self.partial_test_interval_hours
        return partial_test_count(interval, self.test_interval_hours) if interval else 0

    def steady_hours(self, *, is_manned: bool) -> float:
        """Its work in every week. At a site that stands empty, repairs are call-outs instead."""
        is_spread = is_manned or self.has_weekly_partial_tests
        partial = self.partial_test_hours / self.period_weeks if is_spread else 0.0
        return partial + (self.repair_hours_per_week if is_manned else 0.0)

    def partial_visits(self, *, is_manned: bool) -> dict[int, float]:
        """The hours of partial tests that are not steady work, by weeks from its start week."""
        interval = self.partial_test_interval_hours
        if is_manned or self.has_weekly_partial_tests or not (interval and self.partial_test_hours):
            return {}
        period = DAYS_PER_WEEK * self.period_weeks
        rounds = self.policy.visits_per_interval(self.channels)
        hours = self.partial_test_hours / (rounds * self._partial_tests)
        visits: dict[int, float] = defaultdict(float)
        for day in partial_test_days(interval, self.test_interval_hours, period):
            for proof_day in (i * period // rounds for i in range(rounds)):
                visits[(proof_day + day) % period // DAYS_PER_WEEK] += hours
        return visits

    def visits(self, *, is_manned: bool) -> tuple[tuple[int, float], ...]:
        """All of one round that is not steady work: weeks from its start week, and hours."""
        proof = ((offset, self.hours_per_visit) for offset in self.visit_offsets)
        return (*proof, *self.partial_visits(is_manned=is_manned).items())


class WorkPlan(NamedTuple):
    subsystems: tuple[SubsystemWork, ...]
    overhaul_interval_hours: float


class Calendar(NamedTuple):
    start_weeks: tuple[int, ...]
    work_hours: tuple[float, ...]
    contract_crews: tuple[int, ...]

    @property
    def years(self) -> int:
        return len(self.work_hours) // WEEKS_PER_PLANNING_YEAR

    @property
    def contract_crew_weeks_per_year(self) -> float:
        return sum(self.contract_crews) / self.years


def cycle_weeks(periods_weeks: Iterable[int], lifecycle_hours: float) -> int:
    """Until all these periods repeat, in whole years, and no longer than the plant's life."""
    life_years = max(1, math.floor(lifecycle_hours / HOURS_PER_YEAR + ROUNDING))
    whole = math.lcm(WEEKS_PER_PLANNING_YEAR, *set(periods_weeks))
    return min(whole, life_years * WEEKS_PER_PLANNING_YEAR)
