"""A test plan for other programs: JSON, CSV and iCalendar."""

import csv
import datetime
import io
import json
import math
import uuid
from dataclasses import dataclass
from functools import cached_property

from sisctl.views.ical import Event, ical_file
from sisctl.views.spreadsheet import inert
from sisopt.model.design import Choice
from sisopt.model.due_dates import DueDates, DueTest
from sisopt.model.units import HOURS_PER_DAY, ROUNDING
from sisopt.wording import duration_text, input_text, listed

_COLUMNS = (
    *("subsystem", "channel", "activity", "due", "hours", "needs_stop"),
    *("week", "max_interval_days", "tags", "device", "architecture", "functions"),
)
_NAMED = 10


@dataclass(frozen=True)
class Plan:
    dates: DueDates
    start: datetime.date
    days: int

    @cached_property
    def tests(self) -> list[DueTest]:
        return self.dates.tests(self.days)

    def date(self, day: int) -> datetime.date:
        return self.start + datetime.timedelta(days=day)

    def tags(self, test: DueTest) -> list[str]:
        """The channel's own, where the subsystem has a tag for each; else all of its tags."""
        tags = self.dates.case.subsystem_sheets[test.choice.name].tags
        is_one_each = len(tags) == test.choice.architecture.channels
        return [tags[test.channel - 1]] if is_one_each else list(tags)

    def functions(self, test: DueTest) -> list[str]:
        return [each.name for each in self.dates.case.functions_of[test.choice.name]]


def plan_json(plan: Plan) -> dict[str, object]:
    return {
        "design": plan.dates.result.name,
        "start": str(plan.start),
        "end": str(plan.date(plan.days - 1)),
        "tests": [_record(plan, test) for test in plan.tests],
    }


def plan_csv(plan: Plan) -> bytes:
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS)
    writer.writerows(map(_csv_cell, _record(plan, test).values()) for test in plan.tests)
    return text.getvalue().encode()


def plan_calendar(plan: Plan) -> bytes:
    """An all-day event for each row of the CSV."""
    case = plan.dates.case
    # A calendar replaces events of equal UID. So a test on the same date is never doubled, and
    # two plants that share a name, or have none, keep their own.
    identity = json.dumps([case.name, sorted(each.name for each in case.functions)])
    plant = uuid.uuid5(uuid.NAMESPACE_URL, f"sisopt:tests:{identity}")
    events = (
        Event(
            f"{test.choice.name}/{test.channel}/{test.activity}/{plan.date(test.day)}",
            plan.date(test.day),
            1,
            _summary(plan, test),
            _description(plan, test),
            keeps_busy=False,
        )
        for test in plan.tests
    )
    return ical_file("test plan", plant, events, f"No test is due by {plan.date(plan.days - 1)}.")


def _record(plan: Plan, test: DueTest) -> dict[str, object]:
    choice = test.choice
    values = (
        *(choice.name, test.channel, test.activity.value, str(plan.date(test.day)), test.hours),
        *(test.needs_stop, test.week, math.floor(test.interval_hours / HOURS_PER_DAY + ROUNDING)),
        *(plan.tags(test), *_equipment(choice), plan.functions(test)),
    )
    return dict(zip(_COLUMNS, values, strict=True))


def _equipment(choice: Choice) -> tuple[str, str]:
    """Its device and architecture. A certified subsystem has neither."""
    return (
        ("", "") if choice.subsystem.certified else (choice.device.name, str(choice.architecture))
    )


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return inert("; ".join(value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return inert(value) if isinstance(value, str) else value


def _summary(plan: Plan, test: DueTest) -> str:
    channel = f" channel {test.channel}" * (test.choice.architecture.channels > 1)
    tags = plan.tags(test)
    tag = f" ({tags[0]})" if len(tags) == 1 and tags[0] != test.choice.name else ""
    stop = ", plant stopped" * test.needs_stop
    return f"{test.choice.name}{channel}{tag}: {test.activity.replace('-', ' ')}{stop}"


def _description(plan: Plan, test: DueTest) -> str:
    choice, dates = test.choice, plan.dates
    lines = [
        f"{' '.join(reversed(_equipment(choice))).strip() or 'Certified subsystem'},",
        f"in {listed(plan.functions(test), _NAMED)}.",
        f"Due within {duration_text(test.interval_hours)} of the test before.",
        f"{input_text(test.hours)} h of work." if test.hours else "",
        f"Design {dates.result.name}{dates.case.name and f' of {dates.case.name}'}.",
    ]
    return " ".join(filter(None, lines))
