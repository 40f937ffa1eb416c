"""Own crews as columns of a linear model. No roster costs less than the model counts for it."""

import math
from collections.abc import Container
from typing import NamedTuple

from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt.validation.limits import MAX_CREWS
from sisopt_scheduling.calendar.linear import LinearModel
from sisopt_scheduling.calendar.site import Site
from sisopt_scheduling.solver.trip_model import trip_model
from sisopt_scheduling.solver.yearly_limits import usable_kinds


class OwnCrews(NamedTuple):
    crews: list[int]
    """A column for each week of the year."""
    staff: int
    people_on_site: list[dict[int, float]]
    """A row for each week."""


def add_own_crews(
    model: LinearModel, site: Site, whole_weeks: Container[int], spare_people: float = 0
) -> OwnCrews:
    """`spare_people` are kept from all trips, which leaves a real roster more room."""
    terms = site.terms
    staff = model.column(terms.person_cost, high=terms.max_staff or math.inf, is_whole=True)
    if terms.rotation:
        return _on_rotation(model, site, staff)
    most = MAX_CREWS if usable_kinds(terms) else site.min_crews
    crews = [
        model.column(low=site.min_crews, high=most, is_whole=week in whole_weeks)
        for week in range(YEAR)
    ]
    if not usable_kinds(terms):
        model.at_most({crews[0]: 1})
        return OwnCrews(crews, staff, [{} for _ in crews])

    trips = trip_model(terms)
    places = [*(model.column(cost * trips.unit) for cost in trips.costs[:-1]), staff]

    def moved(row: dict[int, int]) -> dict[int, float]:
        return {places[column]: factor for column, factor in row.items()}

    for column, row in zip(crews, trips.cover, strict=True):
        model.at_least(moved(row) | {column: -1})
    for row in trips.weekly_limits:
        model.at_most(moved(row))
    for row in trips.yearly_limits:
        model.at_most(moved(row), min(0, row[trips.staff_column]) * spare_people)
    # Fractions of crews could otherwise do with fewer people than one crew has.
    has_staff = model.column(high=1, is_whole=True)
    model.at_least({staff: 1, has_staff: -min(kind.crew_size for kind in usable_kinds(terms))})
    model.at_most(dict.fromkeys(crews, 1) | {has_staff: -YEAR * MAX_CREWS})
    return OwnCrews(crews, staff, [moved(row) for row in trips.on_site])


def _on_rotation(model: LinearModel, site: Site, staff: int) -> OwnCrews:
    """The same posts all year. The model may mix daily schedules, which a roster does not."""
    terms, rotation = site.terms, site.terms.rotation
    assert rotation is not None
    posts = model.column(low=site.min_crews, high=MAX_CREWS, is_whole=True)
    share_on_site = rotation.on_site_days / rotation.cycle_days
    sizes, on_site = {}, {}
    for stay in terms.kinds:
        trips = stay.crew_size * rotation.trips_per_year * terms.trip_cost(stay)
        teams, most_at_once = model.column(trips, is_whole=True), model.column(is_whole=True)
        model.at_least({most_at_once: rotation.cycle_days, teams: -rotation.on_site_days})
        sizes[teams], on_site[most_at_once] = stay.crew_size, float(stay.crew_size)
    model.at_least(dict.fromkeys(sizes, share_on_site) | {posts: -1})
    model.at_most(sizes | {staff: -1})
    return OwnCrews([posts] * YEAR, staff, [on_site] * YEAR)
