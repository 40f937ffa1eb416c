"""The test calendar and the roster chart, over the weeks of a year."""

import itertools
import math
from collections.abc import Sequence

from sisctl.reports.chart_style import BLUE, INK, MUTED, ORANGE, SERIES, Json, axis, chart, label
from sisctl.views.design_words import overhauls_matter
from sisctl.views.roster_grid import Spell, spells
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.model.schedule import week_of
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import (
    Roster,
    Workforce,
)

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
    parts = [(row, spell) for row, person in people for spell in spells(person, vacation)]
    kinds: list[tuple[str | None, str, str]] = [
        (schedule.name, f"Trip, {schedule.name}", colour)
        for schedule, colour in zip(workforce.schedules, itertools.cycle(SERIES), strict=False)
    ]
    traces = [
        _bars(name, shown, colour)
        for schedule, name, colour in (*kinds, (None, "Vacation", "#f0d9a8"))
        if (shown := [(row, spell) for row, spell in parts if spell.schedule == schedule])
    ]
    traces += _crew_traces(roster)
    rows_pixels = min(_ROW_PIXELS * len(people), _ROSTER_PIXELS)
    plot_pixels = rows_pixels + _DEMAND_PIXELS + 12
    names = _row_axis(
        [person.name for _, person in people], math.ceil(_ROW_PIXELS * len(people) / _ROSTER_PIXELS)
    )
    return chart(
        traces,
        plot_pixels + _MARGIN["t"] + _MARGIN["b"],
        xaxis=_week_axis(_YEAR),
        yaxis={**names, "domain": [0, rows_pixels / plot_pixels], "tickfont": {"size": 10}},
        yaxis2=axis("Crews", domain=[1 - _DEMAND_PIXELS / plot_pixels, 1], fixedrange=True),
        margin=_MARGIN,
        barmode="overlay",
    )


def _crew_traces(roster: Roster) -> list[Json]:
    on_site = {
        "type": "bar",
        "name": "Crews on site",
        "x": list(range(1, _YEAR + 1)),
        "y": list(roster.crews_on_site),
        "marker": {"color": "#c5d0db"},
    }
    needed = {
        "type": "scatter",
        "mode": "lines",
        "name": "Crews needed",
        "x": [week + 0.5 for week in range(_YEAR + 1)],
        "y": [*roster.crew_demand, roster.crew_demand[-1]],
        "line": {"shape": "hv", "color": INK, "width": 1.4},
        "hoverinfo": "skip",
    }
    return [{**trace, "yaxis": "y2"} for trace in (on_site, needed)]


def _bars(name: str, parts: Sequence[tuple[int, Spell]], colour: str) -> Json:
    pieces = [(row, spell.start_week, spell.weeks) for row, spell in parts]
    return {
        "type": "bar",
        "orientation": "h",
        "name": label(_shortened(name)),
        "y": [row for row, _, _ in pieces],
        "base": [start - 0.5 for _, start, _ in pieces],
        "x": [weeks for _, _, weeks in pieces],
        "hovertext": [f"weeks {start} to {start + weeks - 1}" for _, start, weeks in pieces],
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
    return axis("Week", range=[0.4, weeks + 0.6 * weeks / _YEAR], dtick=step, fixedrange=True)


def _row_axis(names: Sequence[str], every: int = 1) -> Json:
    return axis(
        "",
        range=[len(names) - 0.4, -0.6],
        tickvals=list(range(len(names)))[::every],
        ticktext=[label(_shortened(name)) for name in names][::every],
        fixedrange=True,
    )
