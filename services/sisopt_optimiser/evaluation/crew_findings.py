"""What a site manager should know of a design's crews."""

from collections.abc import Iterator

from sisopt.model.findings import DESIGN, Code, Finding, finding
from sisopt.model.results import DesignResult
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.workforce import Roster, Workforce
from sisopt.wording import listed, number_text
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING

_OVERSUPPLY = 20
_CALL_OUTS = finding(
    Code.REPAIRS_ARE_CALL_OUTS,
    "workforce.min_crews",
    "The site is empty between visits, so repairs are call-outs: repair_cost must pay for them, "
    "and repair_time must include the journey, or PFDavg is too low.",
)


def crew_findings(workforce: Workforce, result: DesignResult, roster: Roster) -> Iterator[Finding]:
    if roster.is_found:
        yield from _oversupply(workforce, result, roster)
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
