"""The calendar's work, week by week, against what the crews on site can do."""

from sisctl.reports.chart_style import BLUE, INK, ORANGE, Json, axis, chart, rounded
from sisopt.model.calendar import Calendar
from sisopt.model.results import DesignResult
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR
from sisopt.wording import counted, every_text, input_text, listed, number_text

_MOST_CUT_OFF = 12
_TOWERING = 4


def own_crews(design: DesignResult, calendar: Calendar) -> list[int]:
    """Those on site in each week of the calendar's cycle."""
    on_site = design.roster and design.roster.crews_on_site
    return list(on_site or design.crew_demand) * calendar.years


def work_chart(design: DesignResult, calendar: Calendar, crew_hours: float) -> Json:
    weeks = len(calendar.work_hours)

    def capacity(name: str, crews: list[int], colour: str, edge: str) -> Json:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x0": 0.5,
            "y": [rounded(count * crew_hours) for count in (*crews, crews[-1])],
            # The edge still shows where the work fills all that the crews can do.
            "line": {"shape": "hv", "color": edge, "width": 2},
            "fill": "tozeroy",
            "fillcolor": colour,
            "hoverinfo": "skip",
            "zorder": -1,
        }

    own = own_crews(design, calendar)
    together = [sum(pair) for pair in zip(own, calendar.contract_crews, strict=True)]
    work = {
        "type": "bar",
        "name": "Work",
        "x0": 1,
        "y": [rounded(hours, 4) for hours in calendar.work_hours],
        "marker": {"color": BLUE},
        "hovertemplate": "week %{x}: %{y:,.1f} h<extra></extra>",
    }
    traces = [
        *[capacity("Hired crews can do", together, "#f3cfae", ORANGE)] * (together != own),
        *[capacity("Own crews can do", own, "#c5d0db", INK)] * any(own),
        work,
    ]
    top = _top(calendar, together, crew_hours)
    peaks = [
        {
            "x": week,
            "y": top,
            "text": f"▲ {hours:,.0f}",
            "showarrow": False,
            "xanchor": "left",
            "yanchor": "top",
        }
        for week, hours in enumerate(calendar.work_hours, 1)
        if hours > top
    ]
    step = 4 if calendar.years == 1 else 13 if calendar.years <= 4 else YEAR
    return chart(
        traces,
        260,
        xaxis=axis("Week", range=[0, weeks + 0.5], dtick=step),
        yaxis=axis("Crew hours a week", range=[0, top]),
        annotations=peaks,
        bargap=0.45,
        margin={"l": 60, "r": 12, "t": 30, "b": 44},
        showlegend=True,
    )


def work_caption(design: DesignResult, calendar: Calendar, crew_hours: float) -> str:
    hours = max(calendar.work_hours)
    week = calendar.work_hours.index(hours)
    own, hired = own_crews(design, calendar)[week], calendar.contract_crews[week]
    crews = [counted(n, f"{kind} crew") for n, kind in ((own, "own"), (hired, "hired")) if n]
    return (
        f"The calendar repeats {every_text(calendar.years * HOURS_PER_YEAR)}, and a crew does "
        f"{input_text(crew_hours)} h of work a week. The busiest is week {week + 1}, with "
        f"{number_text(hours)} h for {listed(crews) or 'no crew'}."
    )


def _top(calendar: Calendar, crews: list[int], crew_hours: float) -> float:
    """Of the axis. A few plant stops are cut off where they would flatten all other weeks."""
    weeks = sorted((count * crew_hours for count in crews), reverse=True)
    usual = weeks[min(_MOST_CUT_OFF, calendar.years * 2)]
    return 1.5 * usual if 0 < _TOWERING * usual < weeks[0] else 1.05 * (weeks[0] or crew_hours)
