"""The crews that designs need, and their rosters."""

from collections.abc import Iterable, Mapping, Sequence

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import CrewDemand, Roster, RosterStatus, summed_loads
from sisopt.validation.fields import check_known
from sisopt.validation.limits import MAX_CREWS
from sisopt.validation.violations import Checks
from sisopt_optimiser.backends import Backends


def plan_roster(case: Case, source: str | CrewDemand, backends: Backends) -> Roster:
    """Solve the roster of the case's design named `source`, or of `source` crews week by week."""
    if isinstance(source, str):
        (demand,) = crew_demands(case, [_checked_design(case, source)], backends)
    else:
        demand = _checked_demand(source)
    return solved_rosters(case, [demand], backends)[demand]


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
        checks.at("case").at("subsystems", index).require(
            subsystem.repair_effort_hours is not None,
            "repair_effort_hours",
            "is required for crew demand",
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
