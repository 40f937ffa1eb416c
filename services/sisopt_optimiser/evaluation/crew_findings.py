"""What a site manager should know of a design's crews."""

import math
from collections import defaultdict
from collections.abc import Iterator

from sisopt.model.findings import DESIGN, Code, Finding, finding
from sisopt.model.plant import Plant
from sisopt.model.results import DesignResult
from sisopt.model.schedule import planned_weeks
from sisopt.model.units import DAYS_PER_WEEK, ROUNDING, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Roster, Workforce
from sisopt.wording import counted, listed, number_text
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING

_OVERSUPPLY = 20
_CALL_OUTS = finding(
    Code.REPAIRS_ARE_CALL_OUTS,
    "workforce.min_crews",
    "The site is empty between visits, so repairs are call-outs: repair_cost must pay for them, "
    "and repair_time must include the journey, or PFDavg is too low.",
)


def crew_findings(
    workforce: Workforce, plant: Plant, result: DesignResult, roster: Roster
) -> Iterator[Finding]:
    if roster.is_found:
        yield from _oversupply(workforce, result, roster)
        yield from _short_stop(plant, result, roster)
    if result.calendar and not workforce.min_crews:
        yield _CALL_OUTS
        choices = result.design.choices
        if names := [each.name for each in choices if each.work.has_weekly_partial_tests]:
            yield finding(
                Code.WEEKLY_PARTIAL_TESTS,
                "workforce.min_crews",
                f"The partial tests of {listed(names, NAMES_IN_A_FINDING)} fall in every "
                "week, which keeps a crew on site all year. If they are run remotely, leave "
                "their effort out.",
            )


def _short_stop(plant: Plant, result: DesignResult, roster: Roster) -> Iterator[Finding]:
    """The calendar gives the crews a week for tests that must be done while the plant stands."""
    if not (calendar := result.calendar):
        return
    hours_by_period: dict[int, float] = defaultdict(float)
    for choice in result.design.choices:
        if choice.policy.stops_plant:
            # Effort beyond the test's own time may be preparation, with the plant running.
            work, time = choice.work, choice.subsystem.test_time_hours
            hours = min(work.test_effort_hours, math.inf if time is None else time)
            hours_by_period[work.period_weeks] += work.channels * hours
    overhaul_weeks, short = planned_weeks(result.overhaul_interval_hours), []
    for week, hired in enumerate(calendar.contract_crews):
        hours = sum(each for period, each in hours_by_period.items() if week % period == 0)
        key, stop = (
            ("test_stop", plant.test_stop_hours)
            if week % overhaul_weeks
            else ("overhaul_stop", plant.overhaul_stop_hours)
        )
        crews = hired + roster.crews_on_site[week % WEEKS_PER_PLANNING_YEAR]
        if stop and hours > crews * stop * (1 + ROUNDING):
            short.append((hours / crews - stop, -week, hours, crews, key, stop))
    if short:
        _, minus_week, hours, crews, key, stop = max(short)
        yield finding(
            Code.STOP_TOO_SHORT,
            f"plant.{key}_hours",
            f"The parallel tests of week {1 - minus_week} take at least {number_text(hours)} crew "
            f"hours with the plant stopped. With {counted(crews, 'crew')} on site that is "
            f"{number_text(hours / crews)} h, but {key} is {number_text(stop)} h. Downtime and "
            "cost are too low, unless the stop gets more crews than the calendar plans.",
        )


def _oversupply(workforce: Workforce, result: DesignResult, roster: Roster) -> Iterator[Finding]:
    crew_weeks = float(sum(roster.crew_demand))
    if result.calendar and workforce.crew_hours:
        supplied = workforce.crew_hours * (
            crew_weeks + result.calendar.contract_crew_weeks_per_year
        )
        advice = (
            "If these people have other duties, price the work with workforce.hourly_cost. If "
            "the site may stand empty, set min_crews: 0."
            if workforce.min_crews
            else "If the crews have other work on their visits, price this with "
            "workforce.hourly_cost."
        )
    else:
        supplied = crew_weeks * DAYS_PER_WEEK * min(s.hours_per_day for s in workforce.schedules)
        advice = (
            "The paper's crew model books a crew for a week for each subsystem's test, whatever "
            "the work. Set workforce.crew_hours to size the crews by hours."
        )
    work = result.work_hours_per_year
    if work and supplied > _OVERSUPPLY * work:
        yield finding(
            Code.CREW_OVERSUPPLY,
            DESIGN,
            f"The crews supply {supplied:,.0f} h a year for {number_text(work)} h of work. "
            + advice,
        )
