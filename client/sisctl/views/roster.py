"""A roster in the terminal: the person-by-week chart, cover, cost and the proven gap."""

import itertools
import math
import string
from collections.abc import Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import QUIET, print_heading, print_paragraph, print_points, print_table
from sisctl.views.roster_dates import Span
from sisctl.views.roster_grid import LABEL_WIDTH, count_rows, date_ruler, week_grid, week_ruler
from sisctl.views.roster_rotation import print_rotation
from sisctl.views.roster_work import print_calendar
from sisopt.model.calendar import Calendar
from sisopt.model.units import DAYS_PER_WEEK
from sisopt.model.workforce import Roster, RosterStatus, Workforce
from sisopt.roster_wording import roster_findings, rosters_considered
from sisopt.wording import amount_text, counted, gap_percent, money_text, share_text

_UNDATED = Span()
_COLOURS = ("cyan", "yellow", "magenta", "blue", "red")
_VACATION = ("~", "green")
_HOME = (".", QUIET)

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
    if not roster.staff:
        print_heading(console, "Roster", "no own staff")
    elif roster.rotation:
        print_rotation(console, roster, roster.rotation, span)
    else:
        _print_year(console, workforce, roster, span)
    if calendar:
        print_calendar(console, workforce, currency, calendar, span)
    if workforce.max_on_site:
        console.print()
        print_paragraph(console, _beds_text(workforce, roster, calendar))
    if roster.cost:
        _print_costs(console, currency, roster)
    if roster.staff:
        console.print()
        print_paragraph(console, proof_text(workforce, roster, currency, calendar))
    print_points(console, [each.message for each in roster_findings(roster, currency)])


def proof_text(
    workforce: Workforce, roster: Roster, currency: str, calendar: Calendar | None = None
) -> str:
    among = f"among {rosters_considered(workforce, demand_is_given=not calendar)}"
    if roster.status == RosterStatus.OPTIMAL:
        return f"Optimal {among}: none that keeps the rules costs less."
    percent = gap_percent(roster.gap)
    saving = money_text(math.ceil(roster.cost - roster.lower_bound), currency)
    return (
        f"Stopped at its limit, within {percent:.2f}% of the optimum {among}: none that keeps the "
        f"rules saves more than about {saving}."
    )


def no_roster_text(
    workforce: Workforce, roster: Roster, currency: str, calendar: Calendar | None
) -> str:
    verdict = f"No roster was found: {roster.reason}."
    if roster.status == RosterStatus.INFEASIBLE:
        among = rosters_considered(workforce, demand_is_given=not calendar)
        verdict = f"No roster exists: {roster.reason}. That holds for {among}."
    return " ".join([verdict, *(each.message for each in roster_findings(roster, currency))])


def _beds_text(workforce: Workforce, roster: Roster, calendar: Calendar | None) -> str:
    own = roster.people_on_site
    hired = calendar.contract_crews if calendar else (0,) * len(own)
    size = workforce.contract_crew_size
    taken = [people + size * crews for people, crews in zip(itertools.cycle(own), hired)]
    of_beds = f"up to {max(taken):,} of {counted(workforce.max_on_site or 0, 'bed')}"
    if not any(hired):
        return f"Own crews take {of_beds}."
    return f"Own and hired crews take {of_beds}, in week {taken.index(max(taken)) + 1}."


def _print_year(console: Console, workforce: Workforce, roster: Roster, span: Span) -> None:
    colours = itertools.cycle(_COLOURS)
    marks = {
        schedule.name: (letter, next(colours))
        for schedule, letter in zip(workforce.schedules, string.ascii_uppercase, strict=False)
    }
    trips = sum(len(employee.trips) for employee in roster.employees)
    print_heading(console, "Roster", f"staff {roster.staff:,}, {counted(trips, 'trip')} a year")
    dates = [date_ruler(span, year) for year in range(span.years if span.start else 0)]
    for line in itertools.chain(dates, _chart(workforce, roster, marks)):
        line.rstrip()
        console.print(line, soft_wrap=True)
    console.print()
    print_table(console, [], [_legend(workforce, marks)], align="ll")


def _chart(workforce: Workforce, roster: Roster, marks: dict[str, _Mark]) -> Iterator[Text]:
    yield week_ruler("  Away  Hours")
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
        [name, amount_text(cost), share_text(cost / roster.cost)] for name, cost in parts.items()
    ]
    print_heading(console, "Cost", f"present value{f' in {currency}' if currency else ''}")
    print_table(console, [], [rows], align="lrr")
