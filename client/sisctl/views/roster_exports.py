"""A roster for other programs: JSON, CSV and iCalendar."""

import csv
import datetime
import io
import uuid

import icalendar

from sisctl.views.roster_grid import Spell, spells
from sisctl.views.spreadsheet import inert
from sisopt.model.workforce import (
    Roster,
    Workforce,
)


def roster_json(roster: Roster) -> dict[str, object]:
    status = roster.status.value
    if roster.reason:
        return {"status": status, "reason": roster.reason, "crew_demand": list(roster.crew_demand)}
    return {
        "status": status,
        "staff": roster.staff,
        "cost": roster.cost,
        "lower_bound": roster.lower_bound,
        "gap": roster.gap,
        "costs": roster.costs._asdict(),
        "crew_demand": list(roster.crew_demand),
        "crews_on_site": list(roster.crews_on_site),
        "employees": [
            {
                "name": employee.name,
                "vacation_start_week": employee.vacation_start_week,
                "trips": [
                    {"start_week": trip.start_week, "weeks": trip.weeks, "schedule": trip.schedule}
                    for trip in employee.trips
                ],
            }
            for employee in roster.employees
        ],
    }


def roster_csv(workforce: Workforce, roster: Roster, start: datetime.date | None) -> bytes:
    """One row for each trip and vacation; with dates if `start`, week 1's first day, is given."""
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    columns = ["employee", "activity", "schedule", "start_week", "weeks", "carried_over"]
    writer.writerow(columns + (["first_day", "last_day"] if start else []))
    for employee in roster.employees:
        for spell in spells(employee, workforce.rules.vacation_weeks):
            schedule = spell.schedule or ""
            row: list[object] = [
                employee.name,
                "trip" if schedule else "vacation",
                inert(schedule),
                spell.start_week,
                spell.weeks,
                "yes" if spell.carried_over else "no",
            ]
            if start:
                first_day, day_after = _dates(spell, start)
                row += [first_day, day_after - datetime.timedelta(days=1)]
            writer.writerow(row)
    # The byte order mark makes Excel read it as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def roster_calendar(
    case_name: str, workforce: Workforce, roster: Roster, start: datetime.date
) -> bytes:
    """An all-day event for each trip and vacation (RFC 5545, whose end dates are exclusive)."""
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//sisopt//roster//EN")
    calendar.add("version", "2.0")
    now = datetime.datetime.now(datetime.UTC)
    for employee in roster.employees:
        for spell in spells(employee, workforce.rules.vacation_weeks):
            first_day, day_after = _dates(spell, start)
            activity = f"on site, {spell.schedule}" if spell.schedule else "vacation"
            # Stable, so that importing a roster twice does not double its events.
            identity = f"sisopt:{case_name}/{employee.name}/{first_day}"
            event = icalendar.Event()
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, identity)))
            event.add("dtstamp", now)
            event.add("dtstart", first_day)
            event.add("dtend", day_after)
            event.add("summary", f"{employee.name}: {activity}")
            if spell.carried_over:
                event.add("description", "Carried over from the year before.")
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _dates(spell: Spell, start: datetime.date) -> tuple[datetime.date, datetime.date]:
    first_day = start + datetime.timedelta(weeks=spell.start_week - 1)
    return first_day, first_day + datetime.timedelta(weeks=spell.weeks)
