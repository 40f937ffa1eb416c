"""The test calendar and the roster chart, over the weeks of a year."""

import itertools
import math
from collections.abc import Sequence

from sisctl.reports.chart_style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SERIES,
    Json,
    axis,
    chart,
    label,
    rounded,
)
from sisctl.views.design_words import overhauls_matter
from sisctl.views.roster_dates import Period, periods, stays
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.model.schedule import week_of
from sisopt.model.units import DAYS_PER_WEEK, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import (
    Roster,
    Workforce,
)

MOST_CALENDAR_ROWS = 60
_YEAR = WEEKS_PER_PLANNING_YEAR
_MARGIN = {"l": 96, "r": 12, "t": 30, "b": 44}
_DEMAND_PIXELS = 70
_ROW_PIXELS = 13
_ROSTER_PIXELS = 700
_LONGEST_NAME = 32


def calendar_chart(case: Case, design: DesignResult) -> Json:
    """The weeks of each subsystem's tests, over a year or, if longer, the longest interval."""
    weeks = max(_YEAR, week_of(design.design.test_intervals_hours[-1]))
    proof: list[tuple[int, int]] = []
    partial: list[tuple[int, int]] = []
    for row, choice in enumerate(design.design.choices):
        proof += ((week, row) for week in choice.schedule.proof_test_weeks(weeks))
        if test := choice.subsystem.partial_test:
            between = choice.schedule.partial_test_weeks(weeks, test.interval_hours)
            partial += ((week, row) for week in between)
    rows = [subsystem.name for subsystem in case.subsystems]
    overhauls = []
    if overhauls_matter(case, design):
        overhauls = [(week, len(rows)) for week in design.design.overhaul_weeks(weeks)]
    rows += ["plant"] * bool(overhauls)
    series = (
        ("Proof test", proof, {"symbol": "square", "size": 10, "color": BLUE}),
        ("Partial test", partial, {"symbol": "circle", "size": 5, "color": MUTED}),
        ("Overhaul", overhauls, {"symbol": "diamond", "size": 11, "color": ORANGE}),
    )
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [week for week, _ in points],
            "y": [row for _, row in points],
            "marker": marker,
            "hovertemplate": "week %{x}",
        }
        for name, points, marker in series
        if points
    ]
    return chart(
        traces,
        80 + 19 * len(rows),
        xaxis=_week_axis(weeks),
        yaxis=_row_axis(rows),
        margin=_MARGIN,
        showlegend=True,
    )


def roster_chart(workforce: Workforce, roster: Roster) -> Json:
    """Each person's trips and vacation, under the crews needed and on site."""
    people = list(enumerate(roster.employees))
    vacation = workforce.rules.vacation_weeks
    # A rotation's second year differs from its first.
    weeks = _YEAR * (2 if roster.rotation else 1)
    parts = [
        (row, period)
        for row, person in people
        for period in periods(roster, person, vacation, DAYS_PER_WEEK * weeks)
    ]
    kinds: list[tuple[str | None, str, str]] = [
        (schedule.name, f"Trip, {schedule.name}", colour)
        for schedule, colour in zip(workforce.schedules, itertools.cycle(SERIES), strict=False)
    ]
    traces = [
        _bars(name, shown, colour, in_days=bool(roster.rotation))
        for schedule, name, colour in (*kinds, (None, "Vacation", "#f0d9a8"))
        if (shown := [(row, spell) for row, spell in parts if spell.schedule == schedule])
    ]
    traces += _crew_traces(roster, weeks)
    rows_pixels = min(_ROW_PIXELS * len(people), _ROSTER_PIXELS)
    plot_pixels = rows_pixels + _DEMAND_PIXELS + 12
    names = _row_axis(
        [person.name for _, person in people], math.ceil(_ROW_PIXELS * len(people) / _ROSTER_PIXELS)
    )
    return chart(
        traces,
        plot_pixels + _MARGIN["t"] + _MARGIN["b"],
        xaxis=_week_axis(weeks),
        yaxis={**names, "domain": [0, rows_pixels / plot_pixels], "tickfont": {"size": 10}},
        yaxis2=axis("Crews", domain=[1 - _DEMAND_PIXELS / plot_pixels, 1], fixedrange=True),
        margin=_MARGIN,
        barmode="overlay",
    )


def _crew_traces(roster: Roster, weeks: int) -> list[Json]:
    crews, demand = list(roster.crews_on_site), roster.crew_demand * (weeks // _YEAR)
    if plan := roster.rotation:
        days = [0] * (DAYS_PER_WEEK * weeks)
        for first_day in {person.crew: person.first_day for person in roster.employees}.values():
            for stay in stays(plan, first_day, len(days)):
                for day in range(stay.day, min(len(days), stay.day + stay.days)):
                    days[day] += 1
        crews = [min(days[day : day + DAYS_PER_WEEK]) for day in range(0, len(days), DAYS_PER_WEEK)]
    on_site = {
        "type": "bar",
        "name": "Crews on site",
        "x": list(range(1, weeks + 1)),
        "y": crews,
        "marker": {"color": "#c5d0db"},
    }
    needed = {
        "type": "scatter",
        "mode": "lines",
        "name": "Crews needed",
        "x": [week + 0.5 for week in range(weeks + 1)],
        "y": [*demand, demand[-1]],
        "line": {"shape": "hv", "color": INK, "width": 1.4},
        "hoverinfo": "skip",
    }
    return [{**trace, "yaxis": "y2"} for trace in (on_site, needed)]


def _bars(name: str, parts: Sequence[tuple[int, Period]], colour: str, *, in_days: bool) -> Json:
    unit, days = ("days", 1) if in_days else ("weeks", DAYS_PER_WEEK)
    return {
        "type": "bar",
        "orientation": "h",
        "name": label(_shortened(name)),
        "y": [row for row, _ in parts],
        "base": [rounded(each.day / DAYS_PER_WEEK + 0.5) for _, each in parts],
        "x": [rounded(each.days / DAYS_PER_WEEK) for _, each in parts],
        "hovertext": [
            f"{unit} {each.day // days + 1} to {(each.day + each.days) // days}"
            for _, each in parts
        ],
        "hoverinfo": "text",
        "width": 0.8,
        "marker": {"color": colour, "line": {"color": "white", "width": 0.5}},
    }


def _shortened(name: str) -> str:
    """A longer label would squeeze its chart. Names often differ only at their ends."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def _week_axis(weeks: int) -> Json:
    step = 4 * math.ceil(weeks / (_YEAR + 1))
    room = 0.6 * weeks / _YEAR
    return axis("Week", range=[1 - room, weeks + room], dtick=step, fixedrange=True)


def _row_axis(names: Sequence[str], every: int = 1) -> Json:
    return axis(
        "",
        range=[len(names) - 0.4, -0.6],
        tickvals=list(range(len(names)))[::every],
        ticktext=[label(_shortened(name)) for name in names][::every],
        fixedrange=True,
    )
