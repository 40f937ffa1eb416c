"""What a roster is asked and what it answers. Weeks count from 0 here, and the year repeats."""

import enum
import math
from dataclasses import dataclass
from typing import NamedTuple

from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Rotation

MAX_PEOPLE = 12_000
TICKS_PER_HOUR = 3600
"""Working time is counted in whole seconds, so that sums of it are exact."""


def round_up(value: float) -> int:
    """⌈value⌉, where a value that rounding error has put just above an integer is that integer."""
    return math.ceil(value * (1 - 1e-9))


class TripKind(NamedTuple):
    """A length and a daily schedule. Time and money are those of one person on one trip."""

    weeks: int
    schedule: str
    crew_size: int
    rest_weeks: int
    work_ticks: int
    travel_cost: float
    site_pay: float


class Trip(NamedTuple):
    start: int
    kind: TripKind


@dataclass(frozen=True)
class Terms:
    """The costs and rules of employment."""

    kinds: tuple[TripKind, ...]
    max_weeks_away: int
    vacation_weeks: int
    max_work_ticks: int | None
    max_staff: int | None
    subsidiary_cost: float
    """Present value, as are the next two, which are for one person."""
    training_cost: float
    wage_cost: float
    annuity: float
    year_weeks: int = WEEKS_PER_PLANNING_YEAR
    max_on_site: int | None = None
    hired_crew_size: int = 0
    rotation: Rotation | None = None
    """With one, `kinds` has one stay for each daily schedule, and the yearly rules are unused."""

    @property
    def person_cost(self) -> float:
        return self.training_cost + self.wage_cost

    def trip_cost(self, kind: TripKind) -> float:
        """Present value of one person making this trip every year."""
        return self.annuity * (kind.travel_cost + kind.site_pay)

    def weeks_of(self, start: int, count: int) -> list[int]:
        return [(start + offset) % self.year_weeks for offset in range(count)]


CrewDemand = tuple[int, ...]
"""Crews in each week."""
Beds = tuple[int, ...]
"""The beds left for own people in each week. Empty if there is no limit."""
CrewPlan = dict[Trip, int]
"""The number of crews that make each trip."""
People = list[list[Trip]]
"""The trips of each person."""


def cost_of(terms: Terms, people: People) -> float:
    trips = math.fsum(terms.trip_cost(trip.kind) for person in people for trip in person)
    return terms.subsidiary_cost + terms.person_cost * len(people) + trips


def too_many_people(staff: int) -> str:
    return f"it takes about {staff} people; a roster holds at most {MAX_PEOPLE}"


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    WITHIN_GAP = enum.auto()
    NOT_FOUND = enum.auto()
    INFEASIBLE = enum.auto()


@dataclass(frozen=True)
class Solution:
    status: Status
    people: People
    lower_bound: float = 0.0
    reason: str = ""
