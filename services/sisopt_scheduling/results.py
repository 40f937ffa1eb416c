"""Turns a solution into the Roster message."""

import math

from sisopt.v1 import scheduling_pb2
from sisopt_scheduling.solver.beds import people_on_site
from sisopt_scheduling.solver.problem import (
    MAX_PEOPLE,
    TICKS_PER_HOUR,
    CrewDemand,
    Solution,
    Status,
    Terms,
    cost_of,
    too_many_people,
)
from sisopt_scheduling.solver.rotation import (
    RotatingCrews,
    leanest_rotation,
    staffings,
    why_no_beds,
)
from sisopt_scheduling.solver.years import vacation_start

_MAX_BYTES = 3_000_000
"""Leaves room in a gRPC message of 4 MiB."""
_STATUSES = {
    Status.OPTIMAL: scheduling_pb2.ROSTER_STATUS_OPTIMAL,
    Status.WITHIN_GAP: scheduling_pb2.ROSTER_STATUS_WITHIN_GAP,
    Status.NOT_FOUND: scheduling_pb2.ROSTER_STATUS_NOT_FOUND,
    Status.INFEASIBLE: scheduling_pb2.ROSTER_STATUS_INFEASIBLE,
}


def roster_message(terms: Terms, demand: CrewDemand, solution: Solution) -> scheduling_pb2.Roster:
    roster = scheduling_pb2.Roster(
        status=_STATUSES[solution.status],
        reason=solution.reason,
        crew_demand=demand,
        lower_bound=solution.lower_bound,
    )
    if solution.reason:
        return roster
    people = sorted(solution.people)
    trips = [trip for person in people for trip in person]
    yearly_travel = math.fsum(trip.kind.travel_cost for trip in trips)
    yearly_site_pay = math.fsum(trip.kind.site_pay for trip in trips)
    roster.staff = len(people)
    roster.cost = cost_of(terms, people)
    roster.gap = 1 - roster.lower_bound / roster.cost if roster.cost else 0.0
    _split_cost(roster, terms, yearly_travel, yearly_site_pay)

    crews_on_site = [0.0] * terms.year_weeks
    for start, kind in trips:
        for week in terms.weeks_of(start, kind.weeks):
            crews_on_site[week] += 1 / kind.crew_size
    roster.crews_on_site.extend(map(round, crews_on_site))
    roster.people_on_site.extend(people_on_site(terms, trips))

    for number, person in enumerate(people, start=1):
        employee = roster.employees.add(
            name=_name(number, len(people)), vacation_start_week=vacation_start(terms, person) + 1
        )
        for start, kind in person:
            employee.trips.add(start_week=start + 1, weeks=kind.weeks, schedule=kind.schedule)
    if roster.ByteSize() > _MAX_BYTES:
        reason = f"its {len(trips):,} trips do not fit in a reply; shorten the schedules' names"
        unsent = Solution(Status.NOT_FOUND, [], solution.lower_bound, reason)
        return roster_message(terms, demand, unsent)
    return roster


def rotation_message(
    terms: Terms, demand: CrewDemand, hired_crews: CrewDemand = ()
) -> scheduling_pb2.Roster:
    """The roster of terms with a fixed rotation."""
    options = staffings(terms, max(demand), hired_crews)
    if not options:
        reason = why_no_beds(terms, demand, hired_crews)
        return roster_message(terms, demand, Solution(Status.INFEASIBLE, [], reason=reason))
    best = options[0]
    cost, stay = best.cost(terms), best.stay
    if best.staff > MAX_PEOPLE:
        unsent = Solution(Status.NOT_FOUND, [], cost, too_many_people(best.staff))
        return roster_message(terms, demand, unsent)
    roster = scheduling_pb2.Roster(
        status=_STATUSES[Status.OPTIMAL],
        crew_demand=demand,
        staff=best.staff,
        cost=cost,
        lower_bound=cost,
        rotation=_rotation_plan(terms, best),
    )
    trips = best.trips_per_year
    _split_cost(roster, terms, trips * stay.travel_cost, trips * stay.site_pay)
    # A surplus crew is there in other weeks each year: none can count on it, and all need its beds.
    roster.crews_on_site.extend([best.posts] * terms.year_weeks)
    roster.people_on_site.extend([best.beds] * terms.year_weeks)
    for crew, day in enumerate(best.first_days(), start=1):
        for _ in range(stay.crew_size):
            name = _name(len(roster.employees) + 1, best.staff)
            roster.employees.add(name=name, crew=crew, first_day=day + 1)
    return roster


def add_leaner_rotation(
    roster: scheduling_pb2.Roster, terms: Terms, hired_crews: CrewDemand
) -> None:
    """Name a fixed rotation that needs fewer people than this free roster, or exists without it."""
    posts = max(roster.crew_demand)
    leanest = leanest_rotation(terms, posts, hired_crews) if posts else None
    if leanest and leanest.staff < (roster.staff or MAX_PEOPLE + 1):
        roster.leaner_rotation.CopyFrom(_rotation_plan(terms, leanest))


def _rotation_plan(terms: Terms, crews: RotatingCrews) -> scheduling_pb2.RotationPlan:
    rotation = crews.rotation
    hours_per_day = crews.stay.work_ticks / TICKS_PER_HOUR / rotation.on_site_days
    return scheduling_pb2.RotationPlan(
        on_site_days=rotation.on_site_days,
        at_home_days=rotation.at_home_days,
        schedule=crews.stay.schedule,
        posts=crews.posts,
        crews=crews.crews,
        staff=crews.staff,
        beds=crews.beds,
        days_away_per_year=rotation.days_away_per_year,
        average_weekly_hours=rotation.average_weekly_hours(hours_per_day),
        cost=crews.cost(terms),
    )


def _split_cost(
    roster: scheduling_pb2.Roster, terms: Terms, yearly_travel: float, yearly_site_pay: float
) -> None:
    roster.yearly_trip_cost = yearly_travel + yearly_site_pay
    roster.costs.subsidiary = terms.subsidiary_cost
    roster.costs.training = terms.training_cost * roster.staff
    roster.costs.wages = terms.wage_cost * roster.staff
    roster.costs.travel = terms.annuity * yearly_travel
    roster.costs.site_pay = terms.annuity * yearly_site_pay


def _name(number: int, staff: int) -> str:
    return f"E{number:0{max(2, len(str(staff)))}}"
