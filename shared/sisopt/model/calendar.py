"""Work in hours: what subsystems ask of the crews week by week, and who covers it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sisopt.model.schedule import Policy, ProofTestSchedule, planned_weeks
from sisopt.model.units import HOURS_PER_YEAR, ROUNDING, WEEKS_PER_PLANNING_YEAR


class SubsystemWork(NamedTuple):
    channels: int
    policy: Policy
    test_interval_hours: float
    test_effort_hours: float = 0.0
    start_week: int | None = None
    partial_test_hours: float = 0.0
    repair_hours_per_week: float = 0.0
    start_group: int = 0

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

    def steady_hours(self, *, is_manned: bool) -> float:
        """Its work in every week. At a site that stands empty, repairs are call-outs instead."""
        partial = self.partial_test_hours / self.period_weeks
        return partial + (self.repair_hours_per_week if is_manned else 0.0)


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
