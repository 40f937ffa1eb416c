"""The calendar's work, week by week, against what the crews on site can do."""

from sisctl.reports.chart_style import BLUE, Json, axis, chart, rounded
from sisopt.model.calendar import Calendar
from sisopt.model.results import DesignResult
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR as YEAR


def own_crews(design: DesignResult, calendar: Calendar) -> list[int]:
    """Those on site in each week of the calendar's cycle."""
    on_site = design.roster and design.roster.crews_on_site
    return list(on_site or design.crew_demand) * calendar.years


def work_chart(design: DesignResult, calendar: Calendar, crew_hours: float) -> Json:
    weeks = len(calendar.work_hours)

    def capacity(name: str, crews: list[int], colour: str) -> Json:
        return {
            "type": "scatter",
            "mode": "none",
            "name": name,
            "x0": 0.5,
            "y": [rounded(count * crew_hours) for count in (*crews, crews[-1])],
            "line": {"shape": "hv"},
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
        *[capacity("Hired crews can do", together, "#f3cfae")] * (together != own),
        *[capacity("Own crews can do", own, "#c5d0db")] * any(own),
        work,
    ]
    step = 4 if calendar.years == 1 else 13 if calendar.years <= 4 else YEAR
    return chart(
        traces,
        260,
        xaxis=axis("Week", range=[0, weeks + 0.5], dtick=step),
        yaxis=axis("Crew hours a week", rangemode="tozero"),
        margin={"l": 60, "r": 12, "t": 30, "b": 44},
        showlegend=True,
    )
