"""Covers a cycle's work with own crews on a roster that repeats each year, and hired ones."""

import functools
from typing import NamedTuple

import numpy as np

from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt.v1 import scheduling_pb2
from sisopt.validation.limits import MAX_CREWS
from sisopt.wording import counted
from sisopt_scheduling.calendar.linear import LinearModel
from sisopt_scheduling.calendar.own_crews import add_own_crews
from sisopt_scheduling.calendar.site import Floats, Integers, Site
from sisopt_scheduling.roster_tasks import solved_roster
from sisopt_scheduling.solver.problem import CrewDemand, Terms

_SPARE_PEOPLE = (0.0, 0.3, 1.0)
"""Tried in turn while the real roster needs more people than the plan for it had."""
_GAP = 1e-3
_NODES = 50


class Staffing(NamedTuple):
    roster: scheduling_pb2.Roster
    hired: Integers
    """Crews in each week of the cycle."""


def staffing(hours: Floats, site: Site) -> Staffing:
    """If the work cannot be covered, the roster's reason names the week."""
    needs = site.crews_for(hours).reshape(-1, YEAR)
    beds, size = site.terms.max_on_site, site.terms.hired_crew_size
    if needs.max() > MAX_CREWS:
        cause = f"; at most {MAX_CREWS} can be planned"
        return _unstaffed(hours, site, cause, scheduling_pb2.ROSTER_STATUS_NOT_FOUND)
    if beds is not None and needs.max() * size > beds:
        cause = f" and {needs.max() * size} beds; max_on_site is {beds}"
        return _unstaffed(hours, site, cause, scheduling_pb2.ROSTER_STATUS_INFEASIBLE)
    found = _cheapest(needs, site)
    if found.roster.reason:
        return _unstaffed(hours, site, f", and {found.roster.reason}", found.roster.status)
    return found


def _cheapest(needs: Integers, site: Site) -> Staffing:
    if site.hired_week_cost is None:
        return _staffed(needs, needs.max(axis=0), site)
    tried = []
    for spare in _SPARE_PEOPLE:
        if not (plan := _planned_crews(needs, site, spare)):
            break
        tried.append(_staffed(needs, plan[0], site))
        if not tried[-1].roster.reason and tried[-1].roster.staff <= plan[1]:
            break
    if all(each.roster.reason for each in tried):
        tried.insert(0, _staffed(needs, np.full(YEAR, site.min_crews), site))
    price = site.hired_week_cost / len(needs)
    return min(tried, key=lambda s: (bool(s.roster.reason), s.roster.cost + price * s.hired.sum()))


def _planned_crews(needs: Integers, site: Site, spare: float) -> tuple[Integers, int] | None:
    """The own crews of each week that cost least together with the hired ones, and their staff."""
    assert site.hired_week_cost is not None
    model, beds = LinearModel(), site.terms.max_on_site
    own = add_own_crews(model, site, range(YEAR), spare)
    for week, by_year in enumerate(needs.T):
        for need, years in zip(*np.unique(by_year, return_counts=True), strict=True):
            hired = model.column(site.hired_week_cost * years / len(needs))
            model.at_least({hired: 1, own.crews[week]: 1}, need)
            if beds is not None:
                model.at_most(own.people_on_site[week] | {hired: site.terms.hired_crew_size}, beds)
    if (values := model.solved(_GAP, _NODES)) is None:
        return None
    crews = values[own.crews].round().astype(np.int64)
    return np.minimum(crews, needs.max(axis=0)), round(values[own.staff])


def _staffed(needs: Integers, own: Integers, site: Site) -> Staffing:
    most_hired = np.maximum(0, needs - own).max(axis=0)
    takes_beds = tuple(most_hired.tolist()) if site.terms.max_on_site is not None else ()
    roster = scheduling_pb2.Roster.FromString(_roster(site.terms, tuple(own.tolist()), takes_beds))
    if not roster.reason:
        # Trips of some weeks can leave spare crews on site, and nobody is hired beside those.
        own = np.maximum(own, np.minimum(roster.crews_on_site, needs.max(axis=0)))
        roster.crew_demand[:] = own.tolist()
    return Staffing(roster, np.maximum(0, needs - own).ravel())


@functools.lru_cache(maxsize=64)
def _roster(terms: Terms, demand: CrewDemand, hired: CrewDemand) -> bytes:
    """Designs on one front often leave their own crews the same weeks."""
    return solved_roster(terms, demand, hired).SerializeToString()


def _unstaffed(
    hours: Floats, site: Site, cause: str, status: scheduling_pb2.RosterStatus.ValueType
) -> Staffing:
    needs, week = site.crews_for(hours), int(hours.argmax())
    reason = (
        f"week {week + 1} has {hours[week]:,.1f} h of work, which at {site.crew_hours:g} h for a "
        f"crew takes {counted(int(needs[week]), 'crew')}{cause}"
    )
    demand = needs.reshape(-1, YEAR).max(axis=0).clip(max=2**31).tolist()
    roster = scheduling_pb2.Roster(status=status, reason=reason, crew_demand=demand)
    return Staffing(roster, np.zeros_like(needs))
