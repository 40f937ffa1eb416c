"""The "shall" requirements of one design: all that must be true for its figures to hold."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from sisctl.decision.targets import misses_target
from sisctl.reports.clause import Clause
from sisctl.reports.subsystem_requirements import SubsystemRequirements
from sisctl.views.figures import (
    counted,
    duration_text,
    every_text,
    input_text,
    percent_text,
    sil_text,
)
from sisopt.sil import band_limit, pfd_limit
from sisopt.units import HOURS_PER_WEEK, HOURS_PER_YEAR, WEEKS_PER_PLANNING_YEAR
from sisopt.v1 import case_pb2
from sisopt.v1.reliability_pb2 import FunctionReliability
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import limit_text, listed, pfd_text

_OPERATION = (
    Clause(
        "Validation",
        "Every channel shall be shown to work before the plant starts, and after each repair or "
        "renewal.",
    ),
    Clause(
        "Bypasses",
        "While the plant runs, no channel shall be bypassed, overridden or left out of service "
        "except for the tests and repairs stated here.",
    ),
)


@dataclass(frozen=True)
class Section:
    title: str
    clauses: dict[str, Clause]
    """By number, such as "2.3"."""


def requirements(case: case_pb2.Case, design: DesignResult) -> list[Section]:
    """Each function, each subsystem, their operation, the plant, then the workforce."""
    groups = [
        *(
            (f"Function {function.name}", list(_function(function, result)))
            for function, result in zip(case.functions, design.functions, strict=True)
        ),
        *(
            (f"Subsystem {subsystem.name}", SubsystemRequirements(case, design, index).clauses())
            for index, subsystem in enumerate(case.subsystems)
        ),
        ("Operation", list(_OPERATION)),
        ("Plant", list(_plant(case, design))),
        ("Workforce", list(_workforce(case, design))),
    ]
    return [
        Section(title, {f"{major}.{minor}": clause for minor, clause in enumerate(clauses, 1)})
        for major, (title, clauses) in enumerate((group for group in groups if group[1]), 1)
    ]


def _function(function: case_pb2.SafetyFunction, result: FunctionReliability) -> Iterator[Clause]:
    name = function.name
    sil = function.target_sil or result.sil
    limit = min(pfd_limit(function), band_limit(sil) if sil else math.inf)
    reached = f"a PFDavg of {pfd_text(result.pfd_avg, limit)} and {sil_text(result.sil)}"
    missed = misses_target(result)
    if math.isfinite(limit):
        level = f"{sil_text(sil)} with " if sil else ""
        yield Clause(
            "Integrity",
            f"Function {name} shall achieve {level}a PFDavg below {limit_text(limit)}, in "
            "low-demand mode.",
            f"{'NOT MET: this' if missed else 'This'} design reaches {reached}.",
            missed=missed,
        )
    else:
        yield Clause(
            "Integrity", f"No SIL shall be claimed for {name}.", f"This design reaches {reached}."
        )
    yield Clause(
        "Structure",
        f"Function {name} shall depend on {listed(function.subsystems)} alone. Anything else that "
        "it needs in order to act shall fail to the safe state, or be added to the case.",
    )
    between = ", and of one another" if len(function.subsystems) > 1 else ""
    yield Clause(
        "Independence",
        f"The subsystems of {name} shall be independent of whatever causes its demands{between}.",
        "The PFDavg allows for common causes only among the channels of one subsystem.",
    )
    demands = input_text(function.demand_rate_per_hour * HOURS_PER_YEAR)
    yield Clause(
        "Demands",
        f"Demands on {name} shall be recorded, and the design shall be reassessed if they "
        f"exceed {demands} a year.",
    )
    if sil:
        yield Clause(
            "Capability",
            f"Every device of {name} shall be shown fit for {sil_text(sil)}, by its systematic "
            "capability or by prior use.",
            "This calculation does not assess that.",
        )


def _plant(case: case_pb2.Case, design: DesignResult) -> Iterator[Clause]:
    plant = case.plant
    overhaul = every_text(design.overhaul_interval_hours)
    if not design.HasField("downtime_hours"):
        if any(subsystem.renewed_at_overhaul for subsystem in case.subsystems):
            yield Clause("Overhaul", f"The plant shall be overhauled at least {overhaul}.")
        return
    yield Clause(
        "Overhaul",
        f"The plant shall be overhauled at least {overhaul}, in a stop of at most "
        f"{duration_text(plant.overhaul_stop_hours)}.",
    )
    if any(each.choice.policy == case_pb2.TEST_POLICY_PARALLEL for each in design.subsystems):
        yield Clause(
            "Test stops",
            "All parallel proof tests shall share one plant stop of at most "
            f"{duration_text(plant.test_stop_hours)}, or the overhaul where one is due.",
        )
    has_own = plant.HasField("trip_restart_time_hours")
    restart = plant.trip_restart_time_hours if has_own else plant.restoration_time_hours
    after_trip = f"within {duration_text(restart)} of" if restart else "straight after"
    yield Clause(
        "Restart",
        f"Production shall resume within {duration_text(plant.restoration_time_hours)} of a real "
        f"demand, and {after_trip} the repair that follows a trip, on average.",
    )


def _workforce(case: case_pb2.Case, design: DesignResult) -> Iterator[Clause]:
    if not design.crew_demand:
        return
    yield Clause("Cover", _cover(list(design.crew_demand)), last_week_remark(design))
    if not design.HasField("staff"):
        return
    yield Clause(
        "Staff",
        f"The maintenance staff shall number at least {design.staff}. Their roster shall be "
        "planned again for any year in which the tests fall in other weeks.",
    )
    trips = [trip for employee in design.roster.employees for trip in employee.trips]
    used = {trip.schedule for trip in trips}
    if trips:
        schedules = [
            f"{each.name} ({each.crew_size} to a crew, {input_text(each.hours_per_day)} h a day)"
            for each in case.workforce.schedules
            if each.name in used
        ]
        lengths = [str(weeks) for weeks in sorted({trip.weeks for trip in trips})]
        yield Clause(
            "Trips",
            f"Crews shall travel together on trips of {listed(lengths, conjunction='or')} "
            f"{'week' if lengths == ['1'] else 'weeks'}, and work the daily schedule "
            f"{listed(schedules, conjunction='or')}.",
        )
    yield Clause("Working time", f"Each person shall {listed(list(_rules(case.workforce.rules)))}.")


def last_week_remark(design: DesignResult) -> str:
    """Explains crews in a week for which the test calendar shows nothing to do."""
    tests = WEEKS_PER_PLANNING_YEAR * HOURS_PER_WEEK / design.test_interval_hours
    is_test_week = tests.is_integer() or (HOURS_PER_YEAR / design.test_interval_hours).is_integer()
    if is_test_week or design.crew_demand[-1] == min(design.crew_demand):
        return ""
    return f"Week {WEEKS_PER_PLANNING_YEAR} is staffed for proof tests even if none falls in it."


def _cover(demand: list[int]) -> str:
    least = min(demand)
    levels = [f"at least {counted(least, 'crew')} in every week"] if least else []
    busy = sorted((crews, week) for week, crews in enumerate(demand, 1) if crews > least)
    for crews, entries in itertools.groupby(busy, key=lambda entry: entry[0]):
        weeks = [str(week) for _, week in entries]
        levels.append(f"{counted(crews, 'crew')} in week{'s' * (len(weeks) > 1)} {listed(weeks)}")
    return f"The site shall have {'; '.join(levels)}."


def _rules(rules: case_pb2.WorkRules) -> Iterator[str]:
    yield f"be away at most {counted(rules.max_time_away_weeks, 'week')} a year"
    if rules.vacation_weeks:
        yield f"have an unbroken vacation of {counted(rules.vacation_weeks, 'week')}"
    weeks = rules.min_rest_weeks if rules.HasField("min_rest_weeks") else 1
    rests = [counted(weeks, "week")] if weeks else []
    if rules.rest_after_trip:
        rests.append(f"{percent_text(rules.rest_after_trip)} of its length")
    if rests:
        yield f"rest after each trip for at least {' and at least '.join(rests)}"
    if rules.HasField("max_average_weekly_hours"):
        yield f"work at most {input_text(rules.max_average_weekly_hours)} h a week on average"
