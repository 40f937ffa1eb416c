"""Crews on a fixed rotation. Counting settles it, so the roster is its own lower bound.

The cycle drifts through the year, so every day has the posts of the busiest week. Each crew starts
on the day after the one before it leaves. Laid end to end like that, n stays go round the cycle
n · on_site / cycle times, and the crews on site never differ by more than one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from sisopt.model.units import DAYS_PER_WEEK, DAYS_PER_YEAR
from sisopt.model.workforce import Rotation
from sisopt.wording import counted
from sisopt_scheduling.solver.problem import CrewDemand, Terms, TripKind, round_up
from sisopt_scheduling.solver.yearly_limits import usable_kinds


class RotatingCrews(NamedTuple):
    rotation: Rotation
    stay: TripKind
    posts: int

    @property
    def crews(self) -> int:
        return self.rotation.crews_for(self.posts)

    @property
    def staff(self) -> int:
        return self.crews * self.stay.crew_size

    @property
    def beds(self) -> int:
        return self.rotation.most_crews_on_site(self.posts) * self.stay.crew_size

    @property
    def trips_per_year(self) -> float:
        """Of all people together."""
        return self.staff * self.rotation.trips_per_year

    def cost(self, terms: Terms) -> float:
        trips = self.trips_per_year * terms.trip_cost(self.stay)
        return terms.subsidiary_cost + terms.person_cost * self.staff + trips

    def first_days(self) -> list[int]:
        """The day of the cycle, from 0, on which each crew arrives."""
        on_site, cycle = self.rotation.on_site_days, self.rotation.cycle_days
        return sorted(crew * on_site % cycle for crew in range(self.crews))


def staffings(terms: Terms, posts: int, hired_crews: CrewDemand = ()) -> list[RotatingCrews]:
    """One for each daily schedule that has beds enough, the cheapest first."""
    assert terms.rotation is not None
    options = (RotatingCrews(terms.rotation, stay, posts) for stay in terms.kinds)
    fitting = (each for each in options if _has_beds(terms, each, hired_crews))
    return sorted(fitting, key=lambda each: (each.cost(terms), each.staff))


def leanest_rotation(terms: Terms, posts: int, hired_crews: CrewDemand) -> RotatingCrews | None:
    """The rotation with fewest people that keeps a free roster's rules in the mean year."""
    options = (
        each
        for kind in usable_kinds(terms)
        for each in _rotations_of(terms, kind, posts)
        if each.staff <= (terms.max_staff or math.inf) and _has_beds(terms, each, hired_crews)
    )
    return min(options, key=lambda each: (each.staff, each.cost(terms)), default=None)


def _rotations_of(terms: Terms, kind: TripKind, posts: int) -> Iterator[RotatingCrews]:
    """The fewest crews for such trips, then the fewest whose stays never overlap."""
    # Each time at home is the rest, and one of them is the vacation.
    cycle_weeks = [
        kind.weeks + max(kind.rest_weeks, terms.vacation_weeks),
        terms.year_weeks * kind.weeks / terms.max_weeks_away,
        terms.year_weeks * kind.work_ticks / (terms.max_work_ticks or math.inf),
    ]
    on_site = DAYS_PER_WEEK * kind.weeks
    shortest = max(on_site + 1, round_up(DAYS_PER_WEEK * max(cycle_weeks)))
    fewest = Rotation(on_site, shortest - on_site).crews_for(posts)
    step = posts // math.gcd(posts, on_site)
    for crews in (fewest, step * math.ceil(fewest / step)):
        # The longest time at home that these crews allow, which takes the fewest journeys.
        at_home = min(crews * on_site // posts - on_site, DAYS_PER_YEAR)
        yield RotatingCrews(Rotation(on_site, at_home), kind, posts)


def _has_beds(terms: Terms, own: RotatingCrews, hired_crews: CrewDemand) -> bool:
    hired = terms.hired_crew_size * max(hired_crews, default=0)
    return terms.max_on_site is None or own.beds + hired <= terms.max_on_site


def why_no_beds(terms: Terms, demand: CrewDemand, hired_crews: CrewDemand = ()) -> str:
    """The week that needs most beds with the smallest crews, where `staffings` has none."""
    assert terms.rotation is not None
    posts, most_hired = max(demand), max(hired_crews, default=0)
    smallest = min(terms.kinds, key=lambda stay: stay.crew_size)
    own = RotatingCrews(terms.rotation, smallest, posts)
    hired = terms.hired_crew_size * most_hired
    week = hired_crews.index(most_hired) if hired else demand.index(posts)
    causes = [f"{counted(posts, 'crew')} of {smallest.crew_size}"] if posts else []
    if terms.rotation.most_crews_on_site(posts) > posts:
        causes.append(f"one more while stays overlap on the {terms.rotation.name} rotation")
    if hired:
        causes.append(f"{hired} hired")
    return (
        f"week {week + 1} needs {own.beds + hired} beds ({', and '.join(causes)}); "
        f"max_on_site is {terms.max_on_site}"
    )
