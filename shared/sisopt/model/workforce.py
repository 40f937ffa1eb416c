"""Crews that are flown in: their terms, what a design asks of them, and their roster."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from sisopt.model.equipment import Architecture
from sisopt.model.schedule import Policy
from sisopt.model.units import DAYS_PER_WEEK, DAYS_PER_YEAR

CrewDemand = tuple[int, ...]
"""The crews needed on site in each of the 52 weeks."""


@dataclass(frozen=True)
class DailySchedule:
    name: str
    hours_per_day: float
    crew_size: int
    daily_pay: float


@dataclass(frozen=True)
class TripLength:
    weeks: int
    cost_factor: float = 1.0


@dataclass(frozen=True)
class WorkRules:
    max_time_away_weeks: int = 0
    vacation_weeks: int = 0
    min_rest_weeks: int = 1
    rest_after_trip: float = 0.0
    max_average_weekly_hours: float | None = None
    max_staff: int | None = None


@dataclass(frozen=True)
class Rotation:
    on_site_days: int
    at_home_days: int

    @property
    def name(self) -> str:
        """As sites say it, in days: 14/28."""
        return f"{self.on_site_days}/{self.at_home_days}"

    @property
    def cycle_days(self) -> int:
        return self.on_site_days + self.at_home_days

    @property
    def trips_per_year(self) -> float:
        return DAYS_PER_YEAR / self.cycle_days

    @property
    def days_away_per_year(self) -> float:
        return self.on_site_days * self.trips_per_year

    def average_weekly_hours(self, hours_per_day: float) -> float:
        return DAYS_PER_WEEK * hours_per_day * self.on_site_days / self.cycle_days

    def crews_for(self, posts: int) -> int:
        """The fewest crews that keep this many on site every day."""
        return -(-posts * self.cycle_days // self.on_site_days)

    def most_crews_on_site(self, posts: int) -> int:
        """One more than the posts, unless those crews' days fill the cycle exactly."""
        return -(-self.crews_for(posts) * self.on_site_days // self.cycle_days)


@dataclass(frozen=True)
class Workforce:
    """A request that needs only some of these leaves the others at 0."""

    max_repair_time_hours: float = 0.0
    min_crews: int = 1
    subsidiary_startup_cost: float = 0.0
    subsidiary_yearly_cost: float = 0.0
    training_cost: float = 0.0
    monthly_wage: float = 0.0
    travel_cost: float = 0.0
    schedules: tuple[DailySchedule, ...] = ()
    trips: tuple[TripLength, ...] = ()
    rules: WorkRules = WorkRules()
    crew_hours: float | None = None
    contract_crew_cost: float | None = None
    max_on_site: int | None = None
    rotation: Rotation | None = None

    @property
    def contract_crew_size(self) -> int:
        """A hired crew is as large as the smallest own one."""
        return min(schedule.crew_size for schedule in self.schedules)


class CrewLoad(NamedTuple):
    """All that the paper's crew model needs to know of subsystems tested in the same weeks."""

    test_interval_hours: float
    start_week: int | None = None
    repair_effort_hours: float = 0.0
    test_crews: int = 0
    staggered_channels: tuple[int, ...] = ()


def crew_load(
    architecture: Architecture,
    policy: Policy,
    repair_effort_hours: float,
    test_interval_hours: float,
    start_week: int | None = None,
) -> CrewLoad:
    """One subsystem's load: equations 12 to 15 of Redutskiy, Balycheva and Dybdahl (2022)."""
    effort = architecture.fault_tolerance * repair_effort_hours
    if policy.spreads_tests:
        return CrewLoad(test_interval_hours, start_week, effort, 0, (architecture.channels,))
    crews = architecture.channels if policy.stops_plant else 1
    return CrewLoad(test_interval_hours, start_week, effort, crews)


def summed_loads(loads: Iterable[CrewLoad]) -> tuple[CrewLoad, ...]:
    """One load for each interval and start week."""
    by_weeks: dict[tuple[float, int | None], list[CrewLoad]] = {}
    for load in loads:
        by_weeks.setdefault(load[:2], []).append(load)
    return tuple(
        CrewLoad(
            *weeks,
            math.fsum(load.repair_effort_hours for load in alike),
            sum(load.test_crews for load in alike),
            tuple(sorted(channels for load in alike for channels in load.staggered_channels)),
        )
        for weeks, alike in by_weeks.items()
    )


class RosterStatus(StrEnum):
    OPTIMAL = "optimal"
    WITHIN_GAP = "within_gap"
    NOT_FOUND = "not_found"
    INFEASIBLE = "infeasible"


class RosterBound(NamedTuple):
    cost: float
    staff: int
    infeasible_reason: str


class Trip(NamedTuple):
    start_week: int
    weeks: int
    schedule: str


class Employee(NamedTuple):
    name: str
    vacation_start_week: int
    trips: tuple[Trip, ...]
    crew: int = 0
    first_day: int = 0
    """On a rotation, as is `crew`: the day of the cycle, from 1, on which a stay starts."""


@dataclass(frozen=True)
class RotationPlan:
    on_site_days: int
    at_home_days: int
    schedule: str
    posts: int
    crews: int
    staff: int
    beds: int
    days_away_per_year: float
    average_weekly_hours: float
    cost: float

    @property
    def pattern(self) -> Rotation:
        return Rotation(self.on_site_days, self.at_home_days)


class RosterCosts(NamedTuple):
    subsidiary: float = 0.0
    training: float = 0.0
    wages: float = 0.0
    travel: float = 0.0
    site_pay: float = 0.0


@dataclass(frozen=True)
class Roster:
    status: RosterStatus
    crew_demand: CrewDemand
    reason: str = ""
    staff: int = 0
    cost: float = 0.0
    lower_bound: float = 0.0
    gap: float = 0.0
    yearly_trip_cost: float = 0.0
    costs: RosterCosts = RosterCosts()  # noqa: RUF009 - a tuple, so it cannot change
    employees: Sequence[Employee] = ()
    crews_on_site: tuple[int, ...] = ()
    people_on_site: tuple[int, ...] = ()
    rotation: RotationPlan | None = None
    leaner_rotation: RotationPlan | None = None

    @property
    def is_found(self) -> bool:
        return self.status in (RosterStatus.OPTIMAL, RosterStatus.WITHIN_GAP)
