"""Internal: what is said of a roster, in the same words by the optimiser and by `sisctl roster`."""

from collections.abc import Iterator

from sisopt.model.findings import Code, Finding, finding
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Roster, Rotation, RotationPlan, Workforce, WorkRules
from sisopt.wording import counted, input_text, listed, money_text, people_text, percent_text

_SUBJECT = "workforce.rotation"


def rosters_considered(workforce: Workforce, *, demand_is_given: bool = False) -> str:
    """What "optimal" and "infeasible" are relative to."""
    has_calendar = bool(workforce.crew_hours) and not demand_is_given
    crews = ", for the test weeks and own crews of this calendar" * has_calendar
    if rotation := workforce.rotation:
        return f"rosters on the {rotation.name} rotation with one daily schedule{crews}"
    return f"rosters that repeat every {WEEKS_PER_PLANNING_YEAR} weeks{crews}"


def roster_findings(roster: Roster, currency: str) -> Iterator[Finding]:
    if (plan := roster.rotation) and plan.staff:
        peak = ""
        if min(roster.crew_demand) < plan.posts:
            peak = " Its cycle drifts through the year, so every day has the busiest week's posts."
        yield finding(
            Code.FIXED_ROTATION,
            _SUBJECT,
            f"The {plan.pattern.name} rotation fills {counted(plan.posts, 'post')} with "
            f"{counted(plan.crews, 'crew')}, {people_text(plan.staff)} in all. "
            f"Each {_workload(plan)}.{peak}",
        )
    if leaner := roster.leaner_rotation:
        yield finding(Code.LEANER_ROTATION, _SUBJECT, _leaner(roster, leaner, currency))


def working_terms(workforce: Workforce, roster: Roster | None) -> Iterator[tuple[str, str]]:
    """The requirements on how crews travel and work, each with its title."""
    plan = roster.rotation if roster else None
    trips = [trip for each in (roster.employees if roster else ()) for trip in each.trips]
    used = {plan.schedule} if plan else {trip.schedule for trip in trips}
    schedules = [
        f"{each.name} ({each.crew_size} to a crew, {input_text(each.hours_per_day)} h a day)"
        for each in workforce.schedules
        if each.name in used
    ]
    work = f", and work the daily schedule {listed(schedules, conjunction='or')}" * bool(used)
    if rotation := workforce.rotation:
        yield "Trips", f"Crews shall travel together on a rotation of {_pattern(rotation)}{work}."
        if plan:
            yield "Working time", f"Contracts shall allow that each person {_workload(plan)}."
    else:
        if lengths := [str(weeks) for weeks in sorted({trip.weeks for trip in trips})]:
            weeks = f"{listed(lengths, conjunction='or')} week{'s' * (lengths != ['1'])}"
            yield "Trips", f"Crews shall travel together on trips of {weeks}{work}."
        yield "Working time", f"Each person shall {listed(list(_rules(workforce.rules)))}."
    if beds := workforce.max_on_site:
        yield "Beds", f"The site shall have {counted(beds, 'bed')} for own and hired crews."


def _leaner(roster: Roster, plan: RotationPlan, currency: str) -> str:
    comparison = ""
    if roster.is_found:
        saving = roster.cost - plan.cost
        comparison = (
            f", not {roster.staff:,}, and at the same pay cost "
            f"{money_text(abs(saving), currency)} {'less' if saving >= 0 else 'more'}"
        )
    return (
        f"A fixed {plan.pattern.name} rotation ({_pattern(plan.pattern)}) on the {plan.schedule} "
        f"schedule would cover this demand with {people_text(plan.staff)}{comparison}. It need "
        f"not repeat every {WEEKS_PER_PLANNING_YEAR} weeks. Each person {_workload(plan)}. To plan "
        f"it, replace trips and rules with rotation: {{on_site: {counted(plan.on_site_days, 'day')}"
        f", at_home: {counted(plan.at_home_days, 'day')}}}."
    )


def _pattern(rotation: Rotation) -> str:
    return f"{counted(rotation.on_site_days, 'day')} on site and {rotation.at_home_days} at home"


def _workload(plan: RotationPlan) -> str:
    return (
        f"is away {plan.days_away_per_year:.1f} days a year and works "
        f"{plan.average_weekly_hours:.1f} h a week, on average"
    )


def _rules(rules: WorkRules) -> Iterator[str]:
    yield f"be away at most {counted(rules.max_time_away_weeks, 'week')} a year"
    if rules.vacation_weeks:
        yield f"have an unbroken vacation of {counted(rules.vacation_weeks, 'week')}"
    rests = [counted(rules.min_rest_weeks, "week")] if rules.min_rest_weeks else []
    if rules.rest_after_trip:
        rests.append(f"{percent_text(rules.rest_after_trip)} of its length")
    if rests:
        yield f"rest after each trip for at least {' and at least '.join(rests)}"
    if rules.max_average_weekly_hours is not None:
        yield f"work at most {input_text(rules.max_average_weekly_hours)} h a week on average"
