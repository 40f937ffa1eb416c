"""The "shall" requirements of one design: all that must be true for its figures to hold."""

import itertools
import math
from collections.abc import Iterator

from sisopt.model.advice import Requirement, RequirementSection
from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.sil import band_limit
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.roster_wording import working_terms
from sisopt.wording import (
    counted,
    duration_text,
    every_text,
    input_text,
    last_week_remark,
    limit_text,
    listed,
    number_text,
    pfd_text,
    sil_text,
)
from sisopt_optimiser.advice.subsystem_requirements import SubsystemRequirements

_OPERATION = (
    Requirement(
        "Validation",
        "Every channel shall be shown to work before the plant starts, and after each repair or "
        "renewal.",
    ),
    Requirement(
        "Bypasses",
        "While the plant runs, no channel shall be bypassed, overridden or left out of service "
        "except for the tests and repairs stated here.",
    ),
)


def requirements(case: Case, design: DesignResult) -> tuple[RequirementSection, ...]:
    """Each function, each subsystem, their operation, the plant, then the workforce."""
    groups = [
        *(
            (f"Function {function.name}", list(_function(function, result)))
            for function, result in zip(case.functions, design.functions, strict=True)
        ),
        *(
            (
                f"Subsystem {choice.name}",
                SubsystemRequirements(case, design.design, choice).clauses(),
            )
            for choice in design.design.choices
        ),
        ("Operation", list(_OPERATION)),
        ("Plant", list(_plant(case, design))),
        ("Workforce", list(_workforce(case, design))),
    ]
    return tuple(
        RequirementSection(
            title,
            tuple(c._replace(number=f"{major}.{minor}") for minor, c in enumerate(clauses, 1)),
        )
        for major, (title, clauses) in enumerate((group for group in groups if group[1]), 1)
    )


def _function(function: SafetyFunction, result: FunctionReliability) -> Iterator[Requirement]:
    name = function.name
    sil = function.target_sil or result.sil
    limit = min(function.pfd_limit, band_limit(sil) if sil else math.inf)
    reached = f"a PFDavg of {pfd_text(result.pfd_avg, limit)} and {sil_text(result.sil)}"
    missed = result.misses_target
    if math.isfinite(limit):
        level = f"{sil_text(sil)} with " if sil else ""
        yield Requirement(
            "Integrity",
            f"Function {name} shall achieve {level}a PFDavg below {limit_text(limit)}, in "
            "low-demand mode.",
            f"{'NOT MET: this' if missed else 'This'} design reaches {reached}.",
            missed=missed,
        )
    else:
        yield Requirement(
            "Integrity", f"No SIL shall be claimed for {name}.", f"This design reaches {reached}."
        )
    yield Requirement(
        "Structure",
        f"Function {name} shall depend on {listed(function.subsystems)} alone. Anything else that "
        "it needs in order to act shall fail to the safe state, or be added to the case.",
    )
    between = ", and of one another" if len(function.subsystems) > 1 else ""
    yield Requirement(
        "Independence",
        f"The subsystems of {name} shall be independent of whatever causes its demands{between}.",
        "The PFDavg allows for common causes only among the channels of one subsystem.",
    )
    demands = input_text(function.demand_rate_per_hour * HOURS_PER_YEAR)
    yield Requirement(
        "Demands",
        f"Demands on {name} shall be recorded, and the design shall be reassessed if they "
        f"exceed {demands} a year.",
    )
    if sil:
        yield Requirement(
            "Capability",
            f"Every device of {name} shall be shown fit for {sil_text(sil)}, by its systematic "
            "capability or by prior use.",
            "This calculation does not assess that.",
        )


def _plant(case: Case, design: DesignResult) -> Iterator[Requirement]:
    plant = case.plant
    overhaul = every_text(design.overhaul_interval_hours)
    if design.downtime_hours is None:
        if any(subsystem.renewed_at_overhaul for subsystem in case.subsystems):
            yield Requirement("Overhaul", f"The plant shall be overhauled at least {overhaul}.")
        return
    yield Requirement(
        "Overhaul",
        f"The plant shall be overhauled at least {overhaul}, in a stop of at most "
        f"{duration_text(plant.overhaul_stop_hours or 0)}.",
    )
    if stops := sorted(design.design.parallel_intervals_hours):
        stop = f"plant stop of at most {duration_text(plant.test_stop_hours or 0)}"
        who = "All parallel proof tests" + (" that fall due together" if len(stops) > 1 else "")
        yield Requirement(
            "Test stops", f"{who} shall share one {stop}, or the overhaul where one is due."
        )
    restoration = duration_text(plant.restoration_time_hours or 0)
    restart = plant.trip_restart_time_hours
    after_trip = f"within {duration_text(restart)} of" if restart else "straight after"
    yield Requirement(
        "Restart",
        f"Production shall resume within {restoration} of a real "
        f"demand, and {after_trip} the repair that follows a trip, on average.",
    )


def _workforce(case: Case, design: DesignResult) -> Iterator[Requirement]:
    if case.hourly_cost is not None and (hours := design.work_hours_per_year):
        yield Requirement(
            "Work",
            f"The site's staff shall have {number_text(hours)} crew hours a year for these tests "
            "and the repairs to be expected.",
        )
    if not design.crew_demand or case.workforce is None:
        return
    yield Requirement("Cover", _cover(list(design.crew_demand)), last_week_remark(design))
    if design.staff is None:
        return
    staff = f"The maintenance staff shall number at least {design.staff}."
    if not case.workforce.rotation:
        staff += (
            " Their roster shall be planned again for any year in which the tests fall in other "
            "weeks."
        )
    yield Requirement("Staff", staff)
    for title, text in working_terms(case.workforce, design.roster):
        yield Requirement(title, text)


def _cover(demand: list[int]) -> str:
    least = min(demand)
    levels = [f"at least {counted(least, 'crew')} in every week"] if least else []
    busy = sorted((crews, week) for week, crews in enumerate(demand, 1) if crews > least)
    for crews, entries in itertools.groupby(busy, key=lambda entry: entry[0]):
        weeks = [str(week) for _, week in entries]
        levels.append(f"{counted(crews, 'crew')} in week{'s' * (len(weeks) > 1)} {listed(weeks)}")
    return f"The site shall have {'; '.join(levels)}."
