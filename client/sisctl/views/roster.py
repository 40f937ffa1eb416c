"""A roster in the terminal: the person-by-week chart, cover, cost and the proven gap."""

import itertools
import math
import string
from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import QUIET, print_heading, print_paragraph, print_points, print_table
from sisctl.views.roster_dates import Span
from sisctl.views.roster_grid import LABEL_WIDTH, count_rows, week_grid
from sisctl.views.roster_rotation import print_rotation
from sisopt.model.calendar import Calendar
from sisopt.model.units import DAYS_PER_WEEK, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import Roster, RosterStatus, Workforce
from sisopt.roster_wording import roster_findings, rosters_considered
from sisopt.wording import amount_text, counted, gap_percent, money_text, number_text, share_text

_UNDATED = Span()
_COLOURS = ("cyan", "yellow", "magenta", "blue", "red")
_VACATION = ("~", "green")
_HOME = (".", QUIET)
_RULER_STEP = 4

_Mark = tuple[str, str]


def print_roster(
    console: Console,
    workforce: Workforce,
    currency: str,
    roster: Roster,
    span: Span = _UNDATED,
    calendar: Calendar | None = None,
) -> None:
    """Show a roster that has been found."""
    if roster.rotation:
        print_rotation(console, roster, roster.rotation, span)
    else:
        _print_year(console, workforce, roster, span)
    if remarks := list(_site_remarks(workforce, roster, calendar)):
        console.print()
        print_paragraph(console, " ".join(remarks))
    _print_costs(console, currency, roster)
    console.print()
    print_paragraph(console, proof_text(workforce, roster, currency))
    print_points(console, [each.message for each in roster_findings(roster, currency)])


def proof_text(workforce: Workforce, roster: Roster, currency: str) -> str:
    among = f"among {rosters_considered(workforce)}"
    if roster.status == RosterStatus.OPTIMAL:
        return f"Optimal {among}: none that keeps the rules costs less."
    percent = gap_percent(roster.gap)
    saving = money_text(math.ceil(roster.cost - roster.lower_bound), currency)
    return (
        f"Stopped at its limit, within {percent:.2f}% of the optimum {among}: none that keeps the "
        f"rules saves more than about {saving}."
    )


def no_roster_text(workforce: Workforce, roster: Roster, currency: str) -> str:
    verdict = f"No roster was found: {roster.reason}."
    if roster.status == RosterStatus.INFEASIBLE:
        among = rosters_considered(workforce)
        verdict = f"No roster exists: {roster.reason}. That holds for {among}."
    return " ".join([verdict, *(each.message for each in roster_findings(roster, currency))])


def _site_remarks(workforce: Workforce, roster: Roster, calendar: Calendar | None) -> Iterator[str]:
    if calendar and any(calendar.contract_crews):
        yield (
            f"Hired crews cover the peaks: up to {max(calendar.contract_crews)} at once, and "
            f"{number_text(calendar.contract_crew_weeks_per_year)} crew-weeks a year. They are "
            "not in the cost below."
        )
    if workforce.max_on_site:
        beds = roster.rotation.beds if roster.rotation else max(roster.people_on_site)
        yield f"Own crews take up to {beds:,} of {counted(workforce.max_on_site, 'bed')}."


def _print_year(console: Console, workforce: Workforce, roster: Roster, span: Span) -> None:
    colours = itertools.cycle(_COLOURS)
    marks = {
        schedule.name: (letter, next(colours))
        for schedule, letter in zip(workforce.schedules, string.ascii_uppercase, strict=False)
    }
    trips = sum(len(employee.trips) for employee in roster.employees)
    print_heading(console, "Roster", f"staff {roster.staff:,}, {counted(trips, 'trip')} a year")
    for line in itertools.chain(_date_rulers(span), _chart(workforce, roster, marks)):
        line.rstrip()
        console.print(line, soft_wrap=True)
    console.print()
    print_table(console, [], [_legend(workforce, marks)], align="ll")


def _date_rulers(span: Span) -> Iterator[Text]:
    """The date of every eighth week, in a row for each time that the year repeats."""
    step = 2 * _RULER_STEP
    for year in range(span.years if span.start else 0):
        weeks = range(year * WEEKS_PER_PLANNING_YEAR, (year + 1) * WEEKS_PER_PLANNING_YEAR, step)
        dates = [span.date(DAYS_PER_WEEK * week) for week in weeks]
        ruler = "".join(f"{date:%d %b}".ljust(step) for date in dates)
        yield Text(f"{dates[0].year:<{LABEL_WIDTH}}{ruler}", "bold")


def _chart(workforce: Workforce, roster: Roster, marks: dict[str, _Mark]) -> Iterator[Text]:
    weeks = range(1, WEEKS_PER_PLANNING_YEAR + 1, _RULER_STEP)
    ruler = "".join(f"{week:<{_RULER_STEP}}" for week in weeks)
    yield Text(f"{'Week':<{LABEL_WIDTH}}{ruler}  Away  Hours", "bold")
    hours_per_day = {schedule.name: schedule.hours_per_day for schedule in workforce.schedules}
    for employee in roster.employees:
        line = Text(f"{employee.name:<{LABEL_WIDTH}}")
        for week, spell in enumerate(week_grid(employee, workforce.rules.vacation_weeks), start=1):
            if spell is None or spell.schedule is None:
                line.append(*(_VACATION if spell else _HOME))
            else:
                letter, colour = marks[spell.schedule]
                departs = week == spell.start_week and not spell.carried_over
                line.append(letter if departs else letter.lower(), colour)
        away = sum(trip.weeks for trip in employee.trips)
        hours = DAYS_PER_WEEK * sum(t.weeks * hours_per_day[t.schedule] for t in employee.trips)
        yield line.append(f"  {away:>4}  {hours:>5,.0f}")
    yield Text()
    yield from count_rows("Demand", roster.crew_demand)
    yield from count_rows("On site", roster.crews_on_site)
    if workforce.max_on_site:
        yield from count_rows("Beds", roster.people_on_site, "taken")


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
