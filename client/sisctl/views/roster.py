"""A roster in the terminal: the person-by-week chart, cover, cost and the proven gap."""

import itertools
import math
import string
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import QUIET, print_heading, print_paragraph, print_table
from sisctl.views.roster_grid import week_grid
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import (
    Roster,
    RosterStatus,
    Workforce,
)
from sisopt.wording import amount_text, counted, gap_percent, money_text, share_text

_COLOURS = ("cyan", "yellow", "magenta", "blue", "red")
_VACATION = ("~", "green")
_HOME = (".", QUIET)
_LABEL_WIDTH = 9
_RULER_STEP = 4
_DAYS_PER_WEEK = 7

_Mark = tuple[str, str]


def print_roster(console: Console, workforce: Workforce, currency: str, roster: Roster) -> None:
    """Show a roster that has been found."""
    colours = itertools.cycle(_COLOURS)
    marks = {
        schedule.name: (letter, next(colours))
        for schedule, letter in zip(workforce.schedules, string.ascii_uppercase, strict=False)
    }
    trips = sum(len(employee.trips) for employee in roster.employees)
    print_heading(console, "Roster", f"staff {roster.staff:,}, {counted(trips, 'trip')} a year")
    for line in _chart(workforce, roster, marks):
        line.rstrip()
        console.print(line, soft_wrap=True)
    console.print()
    print_table(console, [], [_legend(workforce, marks)], align="ll")
    _print_costs(console, currency, roster)
    console.print()
    print_paragraph(console, proof_text(roster, currency))


def proof_text(roster: Roster, currency: str) -> str:
    if roster.status == RosterStatus.OPTIMAL:
        return "Optimal: no roster that keeps the rules costs less."
    percent = gap_percent(roster.gap)
    saving = money_text(math.ceil(roster.cost - roster.lower_bound), currency)
    return (
        f"Stopped at its limit, within {percent:.2f}% of the optimum: no roster that keeps the "
        f"rules saves more than about {saving}."
    )


def _chart(workforce: Workforce, roster: Roster, marks: dict[str, _Mark]) -> Iterator[Text]:
    weeks = range(1, WEEKS_PER_PLANNING_YEAR + 1, _RULER_STEP)
    ruler = "".join(f"{week:<{_RULER_STEP}}" for week in weeks)
    yield Text(f"{'Week':<{_LABEL_WIDTH}}{ruler}  Away  Hours", "bold")
    hours_per_day = {schedule.name: schedule.hours_per_day for schedule in workforce.schedules}
    for employee in roster.employees:
        line = Text(f"{employee.name:<{_LABEL_WIDTH}}")
        for week, spell in enumerate(week_grid(employee, workforce.rules.vacation_weeks), start=1):
            if spell is None or spell.schedule is None:
                line.append(*(_VACATION if spell else _HOME))
            else:
                letter, colour = marks[spell.schedule]
                departs = week == spell.start_week and not spell.carried_over
                line.append(letter if departs else letter.lower(), colour)
        away = sum(trip.weeks for trip in employee.trips)
        hours = _DAYS_PER_WEEK * sum(t.weeks * hours_per_day[t.schedule] for t in employee.trips)
        yield line.append(f"  {away:>4}  {hours:>5,.0f}")
    yield Text()
    yield from _count_rows("Demand", roster.crew_demand)
    yield from _count_rows("On site", roster.crews_on_site)


def _count_rows(label: str, counts: Sequence[int]) -> Iterator[Text]:
    """A week is one column wide, so a number's digits stand above each other."""
    digits = len(str(max(counts)))
    for place in range(digits):
        row = "".join(f"{count:>{digits}}"[place] for count in counts)
        unit = "  crews" + (", read down" if digits > 1 else "")
        yield Text(f"{label:<{_LABEL_WIDTH}}{row}{unit}" if not place else " " * _LABEL_WIDTH + row)


def _legend(workforce: Workforce, marks: dict[str, _Mark]) -> Iterator[list[str | Text]]:
    for schedule in workforce.schedules:
        letter, colour = marks[schedule.name]
        words = f"a trip on the {schedule.name} schedule, in a crew of {schedule.crew_size}"
        yield [Text(letter + letter.lower(), colour), words]
    yield [Text(*_VACATION), "vacation"]
    yield [Text(*_HOME), "at home"]


def _print_costs(console: Console, currency: str, roster: Roster) -> None:
    costs = roster.costs
    parts = {
        "Subsidiary": costs.subsidiary,
        "Training": costs.training,
        "Wages": costs.wages,
        "Travel": costs.travel,
        "Pay on site": costs.site_pay,
        "Total": roster.cost,
    }
    rows = [
        [name, amount_text(cost), share_text(cost / roster.cost) if roster.cost else ""]
        for name, cost in parts.items()
    ]
    print_heading(console, "Cost", f"present value{f' in {currency}' if currency else ''}")
    print_table(console, [], [rows], align="lrr")
