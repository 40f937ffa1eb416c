"""What a design asks of the plant's operation, its stops and its crews."""

import itertools
from collections.abc import Iterator, Sequence

from sisopt.model.advice import Requirement
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.model.workforce import Workforce
from sisopt.roster_wording import working_terms
from sisopt.wording import (
    counted,
    duration_text,
    every_text,
    input_text,
    last_week_remark,
    listed,
    number_text,
)

OPERATION = (
    Requirement(
        "Validation",
        "Every channel shall be shown to work before the plant starts, and after each repair or "
        "renewal.",
    ),
    Requirement(
        "Bypasses",
        "While the plant runs, no channel shall be bypassed, overridden or left out of service "
        "except for the tests and repairs stated here.",
        "The PFDavg allows for no other bypass, so any other needs measures that make up for it.",
    ),
)


def plant_requirements(case: Case, design: DesignResult) -> Iterator[Requirement]:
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


def workforce_requirements(case: Case, design: DesignResult) -> Iterator[Requirement]:
    if case.hourly_cost is not None and (hours := design.work_hours_per_year):
        yield Requirement(
            "Work",
            f"The site's staff shall have {number_text(hours)} crew hours a year for these tests "
            "and the repairs to be expected.",
        )
    if not design.crew_demand or case.workforce is None:
        return
    yield from _cover(case.workforce, design)
    if not design.staff:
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


def _cover(workforce: Workforce, design: DesignResult) -> Iterator[Requirement]:
    calendar, own = design.calendar, design.crew_demand
    hired = calendar.contract_crews if calendar else ()
    if any(own):
        whose = "Of its own crews, the" if any(hired) else "The"
        yield Requirement(
            "Cover", f"{whose} site shall have {_levels(own)}.", last_week_remark(design)
        )
    if calendar and any(hired):
        cycle = f"each cycle of {len(hired)} weeks"
        yield Requirement(
            "Hired crews",
            f"In {cycle}, the site shall {'also ' * any(own)}have hired crews: {_levels(hired)}.",
            f"That is {number_text(calendar.contract_crew_weeks_per_year)} crew weeks a year.",
        )
    if workforce.crew_hours:
        hours = input_text(workforce.crew_hours)
        yield Requirement("Work", f"Each crew shall deliver {hours} h of tests and repairs a week.")


def _levels(crews_by_week: Sequence[int]) -> str:
    least = min(crews_by_week)
    levels = [f"at least {counted(least, 'crew')} in every week"] if least else []
    busy = sorted((crews, week) for week, crews in enumerate(crews_by_week, 1) if crews > least)
    for crews, entries in itertools.groupby(busy, key=lambda entry: entry[0]):
        weeks = [week for _, week in entries]
        levels.append(f"{counted(crews, 'crew')} in week{'s' * (len(weeks) > 1)} {_runs(weeks)}")
    return "; ".join(levels)


def _runs(weeks: list[int]) -> str:
    """As in "1, 2, 7 to 12 and 40"."""
    words: list[str] = []
    for _, entries in itertools.groupby(enumerate(weeks), key=lambda entry: entry[1] - entry[0]):
        run = [str(week) for _, week in entries]
        words += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return listed(words)
