"""The calendar behind a roster in the terminal: each week's work, and the crews hired for it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import print_heading, print_paragraph
from sisctl.views.roster_dates import Span, hirings
from sisctl.views.roster_grid import LABEL_WIDTH, count_rows, date_ruler, week_ruler
from sisopt.model.calendar import Calendar
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt.model.workforce import Workforce
from sisopt.wording import counted, input_text, listed, money_text, number_text


def print_calendar(
    console: Console, workforce: Workforce, currency: str, calendar: Calendar, span: Span
) -> None:
    work = f"{number_text(sum(calendar.work_hours) / calendar.years)} h of work a year"
    crew = f"{input_text(workforce.crew_hours or 0)} h a week for a crew"
    print_heading(console, "Calendar", f"{counted(calendar.years, 'year')}, {work}, {crew}")
    for line in _years(calendar, span):
        line.rstrip()
        console.print(line, soft_wrap=True)
    if any(calendar.contract_crews):
        console.print()
        print_paragraph(
            console,
            f"Hired crews: up to {max(calendar.contract_crews)} at once, and "
            f"{number_text(calendar.contract_crew_weeks_per_year)} crew-weeks a year at "
            f"{money_text(workforce.contract_crew_cost or 0, currency)} each. A roster's cost "
            "leaves them out; `sisctl evaluate` includes them.",
        )


def hired_warning(calendar: Calendar | None, days: int) -> str:
    """For whoever takes files of the first `days` days. Empty if no crew is ever hired."""
    if not calendar or not any(calendar.contract_crews):
        return ""
    weeks = sum(each.days for each in hirings(calendar, days)) // DAYS_PER_WEEK
    sentences = ["own staff do not cover all the work."]
    if weeks:
        sentences.append(f"Crews must be hired for {counted(weeks, 'week')}, listed first.")
    if any(calendar.contract_crews[math.ceil(days / DAYS_PER_WEEK) :]):
        sentences.append(f"Those hired in later years need --years {calendar.years}.")
    return " ".join(sentences)


def _years(calendar: Calendar, span: Span) -> Iterator[Text]:
    """Years that look the same are shown once."""
    alike: dict[tuple[tuple[int, ...], tuple[int, ...]], list[int]] = defaultdict(list)
    for year in range(calendar.years):
        weeks = slice(year * YEAR, (year + 1) * YEAR)
        hours = tuple(map(round, calendar.work_hours[weeks]))
        alike[hours, calendar.contract_crews[weeks]].append(year)
    for (hours, hired), years in alike.items():
        if years[0]:
            yield Text()
        if len(alike) > 1:
            names = listed([str(year + 1) for year in years])
            yield Text(f"{'Years' if years[1:] else 'Year':<{LABEL_WIDTH}}{names}", "bold")
        if span.start:
            yield from (date_ruler(span, year) for year in years)
        yield week_ruler()
        yield from count_rows("Work", hours, "hours")
        if any(calendar.contract_crews):
            yield from count_rows("Hired", hired)
