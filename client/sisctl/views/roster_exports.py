"""A roster for other programs: JSON, CSV and iCalendar."""

import csv
import dataclasses
import datetime
import io
import json
import uuid
from collections.abc import Iterator

import icalendar

from sisctl.views.design_json import calendar_json, findings_json
from sisctl.views.roster_dates import Period, Span, periods
from sisctl.views.spreadsheet import inert
from sisopt.model.calendar import Calendar
from sisopt.model.case import Case
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.workforce import Employee, Roster, Workforce
from sisopt.roster_wording import roster_findings, rosters_considered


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


def roster_csv(workforce: Workforce, roster: Roster, span: Span) -> bytes:
    """One row for each trip and vacation; with dates if the span has a start."""
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    timing = ["crew", "start_day", "days"] if roster.rotation else ["start_week", "weeks"]
    dates = ["first_day", "last_day"] if span.start else []
    writer.writerow(["employee", "activity", "schedule", *timing, "carried_over", *dates])
    for employee, (day, days, schedule, carried_over) in _periods(workforce, roster, span):
        row: list[object] = [employee.name, "trip" if schedule else "vacation"]
        row.append(inert(schedule or ""))
        if roster.rotation:
            row += [employee.crew, day + 1, days]
        else:
            row += [day // DAYS_PER_WEEK + 1, days // DAYS_PER_WEEK]
        row.append("yes" if carried_over else "no")
        if span.start:
            row += [span.date(day), span.date(day + days - 1)]
        writer.writerow(row)
    # The byte order mark makes Excel read it as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def roster_calendar(case: Case, design: str | None, roster: Roster, span: Span) -> bytes:
    """An all-day event for each trip and vacation (RFC 5545, whose end dates are exclusive)."""
    assert case.workforce is not None
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//sisopt//roster//EN")
    calendar.add("version", "2.0")
    now = datetime.datetime.now(datetime.UTC)
    plan = _plan_id(case, design, roster, span)
    source = ", ".join(filter(None, [case.name, design and f"design {design}"]))
    for employee, period in _periods(case.workforce, roster, span):
        activity = f"on site, {period.schedule}" if period.schedule else "vacation"
        event = icalendar.Event()
        event.add("uid", str(uuid.uuid5(plan, f"{employee.name}/{period.day}")))
        event.add("dtstamp", now)
        event.add("dtstart", span.date(period.day))
        event.add("dtend", span.date(period.day + period.days))
        event.add("summary", f"{employee.name}: {activity}")
        remarks = ["Carried over from the year before."] * period.carried_over
        if remarks := remarks + [f"Roster of {source}."] * bool(source):
            event.add("description", " ".join(remarks))
        calendar.add_component(event)
    if not calendar.subcomponents:
        # RFC 5545 allows no empty calendar, and a note puts nothing in anyone's diary.
        note = icalendar.Journal()
        note.add("uid", str(plan))
        note.add("dtstamp", now)
        note.add("summary", "Nobody travels: no week needs a crew of one's own.")
        calendar.add_component(note)
    return bytes(calendar.to_ical())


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
