"""The CP-SAT models: whole crews on trips, and people on trips.

Every solve uses one thread and a limit on deterministic time, so that it repeats exactly.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from ortools.sat.python import cp_model

from sisopt_scheduling.solver.problem import (
    Beds,
    CrewDemand,
    CrewPlan,
    People,
    Terms,
    Trip,
    TripKind,
)
from sisopt_scheduling.solver.trip_model import Row, trip_model
from sisopt_scheduling.solver.yearly_limits import usable_kinds, yearly_limits
from sisopt_scheduling.solver.years import vacation_start

Found = TypeVar("Found")


class Outcome(NamedTuple, Generic[Found]):
    found: Found | None
    bound: float
    """No solution of the model costs less. Infinite if it has none."""


def plan_crews(
    terms: Terms, demand: CrewDemand, beds: Beds, staff: range, work: float, gap: float
) -> Outcome[tuple[CrewPlan, int]]:
    """Solve the crews-first model for a plan and its staff, to within a share `gap`."""
    rows = trip_model(terms)
    model = cp_model.CpModel()
    columns = [model.new_int_var(0, _most_crews(terms, demand, trip), "") for trip in rows.trips]
    columns += [model.new_int_var(0, staff[-1], "") for _ in rows.costs[len(columns) : -1]]
    columns.append(model.new_int_var(staff[0], staff[-1], ""))
    _add_site(terms, model, columns, demand, beds)
    for row in rows.weekly_limits + rows.yearly_limits:
        model.add(_sum(columns, row) <= 0)
    vacations, period = columns[len(rows.trips) : -1], _period(demand, beds)
    if period < len(vacations):
        # Any roster can be turned until a vacation starts here. If none fits, that shows at once.
        model.add(sum(vacations[:period]) >= 1)
    model.minimize(cp_model.LinearExpr.weighted_sum(columns, rows.costs))
    solver, solved, bound = _solve(terms, model, work, gap)
    if not solved:
        return Outcome(None, bound)
    counts = zip(rows.trips, map(solver.value, columns), strict=False)
    plan = {trip: crews for trip, crews in counts if crews}
    return Outcome((plan, solver.value(columns[-1])), bound)


def plan_people(
    terms: Terms, demand: CrewDemand, beds: Beds, staff: range, hint: People | None, work: float
) -> Outcome[People]:
    """Solve the whole problem, person by person. This is exact, and quick only when small."""
    rows = trip_model(terms)
    model = cp_model.CpModel()
    hired = [model.new_bool_var("") for _ in range(staff[-1])]
    crews = [model.new_int_var(0, _most_crews(terms, demand, trip), "") for trip in rows.trips]
    years = [_add_person(terms, model, rows.trips, employed) for employed in hired]
    for earlier, later in itertools.pairwise(hired):
        model.add_implication(later, earlier)
    model.add(sum(hired) >= staff[0])
    for column, trip in enumerate(rows.trips):
        model.add(sum(year.takes[column] for year in years) == trip.kind.crew_size * crews[column])
    _add_site(terms, model, crews, demand, beds)
    costs = rows.costs[: len(crews)] + [rows.costs[-1]] * len(hired)
    model.minimize(cp_model.LinearExpr.weighted_sum(crews + hired, costs))
    if hint and len(hint) <= len(hired):
        for person, year in enumerate(years):
            _hint_person(terms, model, year, hint[person] if person < len(hint) else [])
    solver, solved, bound = _solve(terms, model, work, gap=0)
    if not solved:
        return Outcome(None, bound)
    people = [
        [trip for trip, takes in zip(rows.trips, year.takes, strict=True) if solver.value(takes)]
        for year in years
    ]
    return Outcome([sorted(person) for person in people if person], bound)


def plan_fewest_beds(
    terms: Terms, demand: CrewDemand, beds: Beds, work: float
) -> tuple[CrewPlan | None, bool]:
    """The plan that exceeds the beds by least, whatever its staff, and whether that is proven."""
    trips = trip_model(terms).trips
    smallest: dict[int, TripKind] = {}
    for kind in sorted(usable_kinds(terms), key=lambda k: (k.crew_size, terms.trip_cost(k))):
        smallest.setdefault(kind.weeks, kind)
    model = cp_model.CpModel()
    most = [_most_crews(terms, demand, t) * (smallest[t.kind.weeks] == t.kind) for t in trips]
    crews = [model.new_int_var(0, count, "") for count in most]
    everybody = sum(count * trip.kind.crew_size for count, trip in zip(most, trips, strict=True))
    excess = model.new_int_var(0, everybody, "")
    _add_site(terms, model, crews, demand, [left + excess for left in beds])
    model.minimize(excess)
    solver, solved, _ = _solve(terms, model, work, gap=0)
    if not solved:
        return None, False
    counts = zip(trips, map(solver.value, crews), strict=True)
    is_proven = solver.best_objective_bound > solver.objective_value - 0.5
    return {trip: count for trip, count in counts if count}, is_proven


def _add_site(
    terms: Terms,
    model: cp_model.CpModel,
    crews: Sequence[cp_model.IntVar],
    demand: CrewDemand,
    beds: Sequence[cp_model.LinearExprT],
) -> None:
    rows = trip_model(terms)
    for row, needed in zip(rows.cover, demand, strict=True):
        model.add(_sum(crews, row) >= needed)
    for row, people in zip(rows.on_site, beds, strict=False):
        model.add(_sum(crews, row) <= people)


class _Person(NamedTuple):
    takes: list[cp_model.IntVar]
    vacation_starts: list[cp_model.IntVar]


def _add_person(
    terms: Terms, model: cp_model.CpModel, trips: list[Trip], employed: cp_model.IntVar
) -> _Person:
    weeks = range(terms.year_weeks)
    person = _Person(
        [model.new_bool_var("") for _ in trips], [model.new_bool_var("") for _ in weeks]
    )
    on_trip_or_resting = [[~employed] for _ in weeks]
    on_trip_or_vacation = [[~employed] for _ in weeks]
    for (start, kind), takes in zip(trips, person.takes, strict=True):
        for week in terms.weeks_of(start, kind.weeks + kind.rest_weeks):
            on_trip_or_resting[week].append(takes)
        for week in terms.weeks_of(start, kind.weeks):
            on_trip_or_vacation[week].append(takes)
    for start, starts in enumerate(person.vacation_starts):
        for week in terms.weeks_of(start, terms.vacation_weeks):
            on_trip_or_vacation[week].append(starts)
    for exclusive in on_trip_or_resting + on_trip_or_vacation:
        model.add_at_most_one(exclusive)
    model.add_exactly_one([~employed, *person.vacation_starts])
    for uses, total in yearly_limits(terms):
        use_of = dict(zip(usable_kinds(terms), uses, strict=True))
        used = cp_model.LinearExpr.weighted_sum(person.takes, [use_of[t.kind] for t in trips])
        model.add(used <= total * employed)
    return person


def _hint_person(terms: Terms, model: cp_model.CpModel, person: _Person, trips: list[Trip]) -> None:
    for trip, takes in zip(trip_model(terms).trips, person.takes, strict=True):
        model.add_hint(takes, trip in trips)
    vacation = vacation_start(terms, trips) if trips else None
    for start, starts in enumerate(person.vacation_starts):
        model.add_hint(starts, start == vacation)


def _period(demand: CrewDemand, beds: Beds) -> int:
    """The fewest weeks by which the year can be turned and ask the same."""
    return next(
        weeks
        for weeks in range(1, len(demand) + 1)
        if all(each[weeks:] + each[:weeks] == each for each in (demand, beds))
    )


def _most_crews(terms: Terms, demand: CrewDemand, trip: Trip) -> int:
    """One more crew than this could stay at home."""
    return max(demand[week] for week in terms.weeks_of(trip.start, trip.kind.weeks))


def _sum(columns: Sequence[cp_model.IntVar], row: Row) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum([columns[column] for column in row], list(row.values()))


def _solve(
    terms: Terms, model: cp_model.CpModel, work: float, gap: float
) -> tuple[cp_model.CpSolver, bool, float]:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = work
    solver.parameters.relative_gap_limit = gap
    solver.parameters.absolute_gap_limit = 1e-9
    solver.parameters.mip_max_activity_exponent = 53
    solver.parameters.mip_wanted_precision = 1e-9
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        return solver, False, math.inf
    bound = terms.subsidiary_cost + trip_model(terms).unit * solver.best_objective_bound
    return solver, status in (cp_model.OPTIMAL, cp_model.FEASIBLE), bound
