"""A roster for other programs: JSON, CSV and iCalendar."""

import csv
import dataclasses
import io
import json
import uuid
from collections.abc import Iterator

from sisctl.views.design_json import calendar_json, findings_json
from sisctl.views.ical import Event, ical_file
from sisctl.views.roster_dates import Hiring, Period, Span, hirings, periods
from sisctl.views.spreadsheet import inert
from sisopt.model.calendar import Calendar
from sisopt.model.case import Case
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.workforce import Employee, Roster, Workforce
from sisopt.roster_wording import roster_findings, rosters_considered
from sisopt.wording import counted


def roster_json(
    workforce: Workforce, currency: str, roster: Roster, calendar: Calendar | None
) -> dict[str, object]:
    document: dict[str, object] = {
        "status": roster.status.value,
        "relative_to": rosters_considered(workforce, demand_is_given=not calendar),
        "crew_demand": list(roster.crew_demand),
        "findings": findings_json(roster_findings(roster, currency)),
    }
    plans = {"rotation": roster.rotation, "leaner_rotation": roster.leaner_rotation}
    document |= {key: dataclasses.asdict(plan) for key, plan in plans.items() if plan}
    if calendar:
        document["calendar"] = calendar_json(calendar)
    if roster.reason:
        return document | {"reason": roster.reason}
    return document | {
        "staff": roster.staff,
        "cost": roster.cost,
        "lower_bound": roster.lower_bound,
        "gap": roster.gap,
        "costs": roster.costs._asdict(),
        "crews_on_site": list(roster.crews_on_site),
        "people_on_site": list(roster.people_on_site),
        "employees": [_employee_json(employee) for employee in roster.employees],
    }


def roster_csv(
    workforce: Workforce, roster: Roster, span: Span, calendar: Calendar | None = None
) -> bytes:
    """One row for each hiring, trip and vacation; with dates if the span has a start."""
    hired = list(hirings(calendar, span.days(roster)))
    timing = ["crew", "start_day", "days"] if roster.rotation else ["start_week", "weeks"]
    dates = ["first_day", "last_day"] if span.start else []
    columns = ["employee", "activity", "schedule", *timing, "carried_over", *dates]
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.DictWriter(
        text,
        columns + ["hired_crews"] * bool(hired),
        extrasaction="ignore",
        quoting=csv.QUOTE_NONNUMERIC,
    )
    writer.writeheader()
    for day, days, crews in hired:
        cells = {"activity": "hired-crews", "carried_over": "no", "hired_crews": crews}
        writer.writerow(cells | _timing(span, day, days))
    for employee, (day, days, schedule, carried_over) in _periods(workforce, roster, span):
        cells = {
            "employee": employee.name,
            "activity": "trip" if schedule else "vacation",
            "schedule": inert(schedule or ""),
            "crew": employee.crew,
            "carried_over": "yes" if carried_over else "no",
        }
        writer.writerow(cells | _timing(span, day, days))
    # The byte order mark makes Excel read it as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def _timing(span: Span, day: int, days: int) -> dict[str, object]:
    """In days and in weeks, of which a file's columns take one."""
    cells: dict[str, object] = {"start_day": day + 1, "days": days}
    cells |= {"start_week": day // DAYS_PER_WEEK + 1, "weeks": days // DAYS_PER_WEEK}
    if span.start:
        cells |= {"first_day": span.date(day), "last_day": span.date(day + days - 1)}
    return cells


def roster_calendar(
    case: Case, design: str | None, roster: Roster, span: Span, calendar: Calendar | None = None
) -> bytes:
    """An all-day event for each row of the CSV."""
    assert case.workforce is not None
    source = ", ".join(filter(None, [case.name, design and f"design {design}"]))

    def event(who: str, when: Period | Hiring, summary: str, remark: str) -> Event:
        description = " ".join(filter(None, [remark, source and f"Roster of {source}."]))
        return Event(f"{who}/{when.day}", span.date(when.day), when.days, summary, description)

    events = []
    for hiring in hirings(calendar, span.days(roster)):
        summary = f"{counted(hiring.crews, 'hired crew')} needed on site"
        events.append(event("hired", hiring, summary, "Own staff do not cover this work."))
    for employee, period in _periods(case.workforce, roster, span):
        activity = f"on site, {period.schedule}" if period.schedule else "vacation"
        remark = "Carried over from the year before." * period.carried_over
        events.append(event(employee.name, period, f"{employee.name}: {activity}", remark))
    plan = _plan_id(case, design, roster, span)
    return ical_file("roster", plan, events, "Nobody travels: no week needs a crew of one's own.")


def count_periods(workforce: Workforce, roster: Roster, span: Span) -> int:
    """About how many rows or events a file would hold."""
    if plan := roster.rotation:
        return roster.staff * span.days(roster) // plan.pattern.cycle_days
    vacations = bool(workforce.rules.vacation_weeks)
    return span.years * sum(len(employee.trips) + vacations for employee in roster.employees)


def _plan_id(case: Case, design: str | None, roster: Roster, span: Span) -> uuid.UUID:
    """Differs between plants, designs and plans, since a calendar replaces events of equal UID.

    Prices, other designs and the number of years are left out: they leave the plan the same, and
    importing it again must not double its events. Two cases may share a name, or have none.
    """
    chosen = [choice for each in case.designs if each.name == design for choice in each.choices]
    plan = roster.rotation
    identity = [
        case.name,
        sorted(function.name for function in case.functions),
        design,
        sorted(
            [c.name, c.device.name, str(c.architecture), c.policy, c.test_interval_hours]
            for c in chosen
        ),
        str(span.start),
        roster.crew_demand,
        plan and [plan.pattern.name, plan.schedule],
        [_employee_json(employee) for employee in roster.employees],
    ]
    return uuid.uuid5(uuid.NAMESPACE_URL, f"sisopt:roster:{json.dumps(identity)}")


def _periods(workforce: Workforce, roster: Roster, span: Span) -> Iterator[tuple[Employee, Period]]:
    days = span.days(roster)
    for employee in roster.employees:
        for period in periods(roster, employee, workforce.rules.vacation_weeks, days):
            yield employee, period


def _employee_json(employee: Employee) -> dict[str, object]:
    if employee.crew:
        return {"name": employee.name, "crew": employee.crew, "start_day": employee.first_day}
    return {
        "name": employee.name,
        "vacation_start_week": employee.vacation_start_week,
        "trips": [trip._asdict() for trip in employee.trips],
    }
