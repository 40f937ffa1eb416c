"""All-day events as an iCalendar file (RFC 5545)."""

import datetime
import uuid
from collections.abc import Iterable
from typing import NamedTuple

import icalendar


class Event(NamedTuple):
    key: str
    """Unique in its file. With the file's identity it gives the UID."""
    first_day: datetime.date
    days: int
    summary: str
    description: str
    keeps_busy: bool = True


def ical_file(product: str, identity: uuid.UUID, events: Iterable[Event], if_none: str) -> bytes:
    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//sisopt//{product}//EN")
    calendar.add("version", "2.0")
    now = datetime.datetime.now(datetime.UTC)
    for each in events:
        event = icalendar.Event()
        event.add("uid", str(uuid.uuid5(identity, each.key)))
        event.add("dtstamp", now)
        event.add("dtstart", each.first_day)
        # The end date is exclusive.
        event.add("dtend", each.first_day + datetime.timedelta(days=each.days))
        event.add("summary", each.summary)
        if each.description:
            event.add("description", each.description)
        if not each.keeps_busy:
            event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    if not calendar.subcomponents:
        # An empty calendar is not allowed, and a note puts nothing in anyone's diary.
        note = icalendar.Journal()
        note.add("uid", str(identity))
        note.add("dtstamp", now)
        note.add("summary", if_none)
        calendar.add_component(note)
    return bytes(calendar.to_ical())
