"""The crews-first model: how many crews make each trip, and how many people that takes.

It is a relaxation of the per-person problem, so its bounds are true bounds. It is kept as plain
rows because two solvers read it: GLOP without integrality, and CP-SAT with it.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

from sisopt_scheduling.solver.problem import Terms, Trip
from sisopt_scheduling.solver.yearly_limits import usable_kinds, vacation_beyond_rest, yearly_limits

_DEAREST = 1e6

Row = dict[int, int]
"""Coefficients by column."""


class SolverCosts(NamedTuple):
    unit: float
    """The money that one unit of the other fields stands for."""
    person: float
    trips: list[float]
    """For one person, in the order of `usable_kinds`."""


@dataclass(frozen=True)
class TripModel:
    """Columns are the crews on each trip, then vacations starting in each week, then the staff."""

    trips: list[Trip]
    costs: list[float]
    unit: float
    cover: list[Row]
    """Each is at least its week's demand."""
    weekly_limits: list[Row]
    """Each is at most 0, as are the next: people who are busy in a week, less the staff."""
    yearly_limits: list[Row]
    """Vacations and yearly limits."""
    on_site: list[Row]
    """The people on site in each week. Each is at most the beds, where those are limited."""

    @property
    def staff_column(self) -> int:
        return len(self.costs) - 1


def solver_costs(terms: Terms) -> SolverCosts:
    """Scale money to near 1. Prohibitive prices are cut, which keeps every bound true."""
    trips = [terms.trip_cost(kind) for kind in usable_kinds(terms)]
    unit = (terms.person_cost / terms.year_weeks + min(trips)) or min(
        filter(None, trips), default=1
    )
    return SolverCosts(unit, terms.person_cost / unit, [min(c / unit, _DEAREST) for c in trips])


@functools.lru_cache(maxsize=16)
def trip_model(terms: Terms) -> TripModel:
    kinds, weeks = usable_kinds(terms), range(terms.year_weeks)
    unit, person_cost, trip_costs = solver_costs(terms)
    trips = [Trip(start, kind) for kind in kinds for start in weeks]
    costs = [cost * k.crew_size for k, cost in zip(kinds, trip_costs, strict=True) for _ in weeks]
    vacation = vacation_beyond_rest(terms)
    vacations = range(len(trips), len(trips) + (terms.year_weeks if vacation else 0))
    staff = vacations.stop

    cover: list[Row] = [{} for _ in weeks]
    occupied: list[Row] = [{staff: -1} for _ in weeks]
    for column, (start, kind) in enumerate(trips):
        for week in terms.weeks_of(start, kind.weeks):
            cover[week][column] = 1
        for week in terms.weeks_of(start, kind.weeks + kind.rest_weeks):
            occupied[week][column] = kind.crew_size
    for start, column in enumerate(vacations):
        for week in terms.weeks_of(start, vacation):
            occupied[week][column] = 1

    limits: list[Row] = []
    if vacation:
        limits.append({staff: 1} | dict.fromkeys(vacations, -1))
    for uses, total in yearly_limits(terms):
        used = (use * kind.crew_size for kind, use in zip(kinds, uses, strict=True) for _ in weeks)
        limits.append({column: use for column, use in enumerate(used) if use} | {staff: -total})
    costs += [0.0] * len(vacations) + [person_cost]
    on_site = [{column: trips[column].kind.crew_size for column in row} for row in cover]
    return TripModel(trips, costs, unit, cover, occupied, limits, on_site)
