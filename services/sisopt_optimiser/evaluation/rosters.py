"""The crews that designs need, and their rosters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sisopt.model.calendar import Calendar
from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import CrewDemand, Roster, RosterStatus, summed_loads
from sisopt.validation.fields import check_known
from sisopt.validation.limits import MAX_CREWS
from sisopt.validation.violations import Checks
from sisopt_optimiser.backends import Backends


class Crews(NamedTuple):
    """What a design has of these depends on the inputs of its case."""

    demand: CrewDemand = ()
    roster: Roster | None = None
    calendar: Calendar | None = None


def plan_roster(case: Case, source: str | CrewDemand, backends: Backends) -> Crews:
    """Solve the roster of the case's design named `source`, or of `source` crews week by week."""
    if not isinstance(source, str):
        demand = _checked_demand(source)
    elif case.has_calendar:
        return crews_by_calendar(case, [_checked_design(case, source)], backends)[0]
    else:
        (demand,) = crew_demands(case, [_checked_design(case, source)], backends)
    return Crews(demand, solved_rosters(case, [demand], backends)[demand])


def crews_by_calendar(
    case: Case, designs: Sequence[Design], backends: Backends, *, background: bool = False
) -> list[Crews]:
    planned = backends.plan_calendars(case, [d.work_plan for d in designs], background=background)
    return [Crews(roster.crew_demand, roster, calendar) for calendar, roster in planned]


def crew_demands(case: Case, designs: Sequence[Design], backends: Backends) -> list[CrewDemand]:
    """Devices and separations do not change a demand, so many designs share one."""
    plans = [summed_loads(choice.crew_load for choice in design.choices) for design in designs]
    distinct = list(dict.fromkeys(plans))
    demands = dict(zip(distinct, backends.compute_demands(case, distinct), strict=True))
    return [demands[plan] for plan in plans]


def solved_rosters(
    case: Case,
    demands: Iterable[CrewDemand],
    backends: Backends,
    known: Mapping[CrewDemand, Roster] | None = None,
) -> dict[CrewDemand, Roster]:
    rosters = {}
    unsolved = []
    for demand in dict.fromkeys(demands):
        if known and demand in known:
            rosters[demand] = known[demand]
        elif reason := beyond_planning(demand):
            rosters[demand] = Roster(RosterStatus.NOT_FOUND, demand, reason)
        else:
            unsolved.append(demand)
    for index, roster in backends.solve_rosters(case, unsolved):
        rosters[unsolved[index]] = roster
    return rosters


def beyond_planning(demand: CrewDemand) -> str:
    """Why the demand is too large for the roster solver, if it is."""
    if max(demand) > MAX_CREWS:
        return f"{max(demand)} crews are needed at once; at most {MAX_CREWS} can be planned"
    return ""


def _checked_design(case: Case, name: str) -> Design:
    checks = Checks()
    designs = {design.name: design for design in case.designs}
    check_known(checks, "design", name, designs, "design")
    for index, subsystem in enumerate(case.subsystems):
        for field in ("repair_effort_hours", *["test_effort_hours"] * case.has_calendar):
            checks.at("case").at("subsystems", index).require(
                getattr(subsystem, field) is not None, field, "is required for crew demand"
            )
    for index, device in enumerate(case.devices if case.has_calendar and name in designs else ()):
        checks.at("case").at("devices", index).require(
            device.failures_per_hour is not None or device not in designs[name].devices,
            "spurious_rate_per_hour",
            "is required for the hours of repairs",
        )
    checks.raise_if_any()
    return designs[name]


def _checked_demand(crews: CrewDemand) -> CrewDemand:
    checks = Checks("demand")
    if checks.require(
        len(crews) == WEEKS_PER_PLANNING_YEAR,
        "crews",
        f"has {len(crews)} numbers; give one for each of the {WEEKS_PER_PLANNING_YEAR} weeks",
    ):
        for index, count in enumerate(crews):
            checks.number(f"crews[{index}]", count, high=MAX_CREWS)
    checks.raise_if_any()
    return crews
