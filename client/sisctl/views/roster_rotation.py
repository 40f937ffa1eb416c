"""A fixed rotation in the terminal: its cycle day by day, and the dates on which crews arrive."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import QUIET, print_heading, print_paragraph, print_table
from sisctl.views.roster_dates import Span, stays
from sisctl.views.roster_grid import LABEL_WIDTH, count_rows
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.workforce import Roster, RotationPlan
from sisopt.wording import counted

_DAYS_IN_A_BLOCK = 56
_ARRIVAL, _ON_SITE, _HOME = ("A", "cyan"), ("a", "cyan"), (".", QUIET)


class _Shift(NamedTuple):
    """Crews that arrive on the same days."""

    first_day: int
    crews: int
    label: str
    people: str


def print_rotation(console: Console, roster: Roster, plan: RotationPlan, span: Span) -> None:
    detail = f"staff {roster.staff:,}, {counted(plan.crews, 'crew')} on the {plan.pattern.name}"
    print_heading(console, "Roster", f"{detail} rotation")
    shifts, cycle = list(_shifts(roster)), plan.pattern.cycle_days
    for first in range(0, cycle, _DAYS_IN_A_BLOCK):
        for line in _block(plan, shifts, range(first, min(cycle, first + _DAYS_IN_A_BLOCK)), span):
            line.rstrip()
            console.print(line, soft_wrap=True)
        console.print()
    size = plan.staff // plan.crews
    legend: list[list[str | Text]] = [
        [Text("Aa", "cyan"), f"a day on the {plan.schedule} schedule, in a crew of {size}"],
        [Text(*_HOME), "a day at home"],
    ]
    print_table(console, [], [legend], align="ll")
    print_paragraph(console, f"This repeats every {cycle} days.")
    if span.start:
        print_heading(console, "Arrivals", f"each for {counted(plan.on_site_days, 'day')}")
        rows = [_arrivals(plan, shift, span, span.days(roster)) for shift in shifts]
        print_table(console, [], rows, align="lll")


def _shifts(roster: Roster) -> Iterator[_Shift]:
    for day, group in itertools.groupby(roster.employees, lambda each: each.first_day):
        people = list(group)
        first, last = people[0], people[-1]
        crews = _from_to(str(first.crew), str(last.crew))
        yield _Shift(day, last.crew - first.crew + 1, crews, _from_to(first.name, last.name))


def _from_to(first: str, last: str) -> str:
    return first if first == last else f"{first}-{last}"


def _block(plan: RotationPlan, shifts: Sequence[_Shift], days: range, span: Span) -> Iterator[Text]:
    marks = [f"{span.date(day):%d %b}" if span.start else str(day + 1) for day in days]
    ruler = "".join(f"{mark:<{DAYS_PER_WEEK}}" for mark in marks[::DAYS_PER_WEEK])
    unit = str(span.date(days[0]).year) if span.start else "Day"
    yield Text(f"{unit:<{LABEL_WIDTH}}{ruler}", "bold")
    on_site = [0] * len(days)
    for shift in shifts:
        label = f"Crew {shift.label}"
        line = Text(f"{label if len(label) < LABEL_WIDTH else shift.label:<{LABEL_WIDTH - 1}} ")
        for column, day in enumerate(days):
            since = (day + 1 - shift.first_day) % plan.pattern.cycle_days
            is_there = since < plan.on_site_days
            on_site[column] += shift.crews * is_there
            line.append(*((_ON_SITE if since else _ARRIVAL) if is_there else _HOME))
        yield line.append(f"  {shift.people}")
    yield Text()
    yield from count_rows("On site", on_site)


def _arrivals(plan: RotationPlan, shift: _Shift, span: Span, days: int) -> Iterator[list[str]]:
    dates = [span.date(s.day) for s in stays(plan, shift.first_day, days) if not s.carried_over]
    label = f"Crew {shift.label}"
    for year, of_year in itertools.groupby(dates, lambda date: date.year):
        yield [label, str(year), ", ".join(f"{date:%m-%d}" for date in of_year)]
        label = ""
