"""Turns a solution into the Roster message."""

import math

from sisopt.v1 import scheduling_pb2
from sisopt_scheduling.solver.problem import CrewDemand, Solution, Status, Terms, cost_of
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
    roster.yearly_trip_cost = yearly_travel + yearly_site_pay
    roster.costs.subsidiary = terms.subsidiary_cost
    roster.costs.training = terms.training_cost * len(people)
    roster.costs.wages = terms.wage_cost * len(people)
    roster.costs.travel = terms.annuity * yearly_travel
    roster.costs.site_pay = terms.annuity * yearly_site_pay

    crews_on_site = [0.0] * terms.year_weeks
    for start, kind in trips:
        for week in terms.weeks_of(start, kind.weeks):
            crews_on_site[week] += 1 / kind.crew_size
    roster.crews_on_site.extend(map(round, crews_on_site))

    digits = max(2, len(str(len(people))))
    for number, person in enumerate(people, start=1):
        employee = roster.employees.add(
            name=f"E{number:0{digits}}", vacation_start_week=vacation_start(terms, person) + 1
        )
        for start, kind in person:
            employee.trips.add(start_week=start + 1, weeks=kind.weeks, schedule=kind.schedule)
    if roster.ByteSize() > _MAX_BYTES:
        reason = f"its {len(trips):,} trips do not fit in a reply; shorten the schedules' names"
        unsent = Solution(Status.NOT_FOUND, [], solution.lower_bound, reason)
        return roster_message(terms, demand, unsent)
    return roster
