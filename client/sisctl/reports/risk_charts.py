"""The Pareto plot, and PFD(t) against the SIL bands."""

import math
from collections.abc import Iterator, Sequence

from sisctl.reports.chart_style import (
    BLUE,
    INK,
    ORANGE,
    Json,
    axis,
    chart,
    label,
    probability_axis,
    rounded,
    sil_bands,
)
from sisctl.reports.content import Report
from sisopt.model.case import Method
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.units import HOURS_PER_WEEK, HOURS_PER_YEAR

# Where a logarithmic axis puts a probability of 0.
_LOWEST_PLOTTED = 1e-12
_DECADES_BELOW_MEAN = 1.5
_FEW_DESIGNS = 30
_NEAR = 0.04
_DOWNTIME_COLOURS = [[0, "#12407a"], [0.5, "#2a9d8f"], [1, "#e3c23c"]]

Place = tuple[float, float]


def pareto_chart(report: Report, designs: Sequence[DesignResult]) -> Json:
    """Plot priced designs: first the report's own, then any that a front is compared with.

    Each point's `customdata` is its index in `designs`. The last trace rings the picked design.
    """
    in_millions = max(design.objectives[0] for design in designs) >= 5e6
    money = f"{'million ' * in_millions}{report.case.currency}".strip()
    xs = [rounded(design.objectives[0] / (1e6 if in_millions else 1), 7) for design in designs]
    ys = [rounded(max(design.hazard, _LOWEST_PLOTTED)) for design in designs]

    def points(name: str, indices: Sequence[int], **settings: object) -> Json:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [xs[index] for index in indices],
            "y": [ys[index] for index in indices],
            "customdata": list(indices),
            "hovertext": [label(designs[index].name) for index in indices],
            "hoverinfo": "text",
            **settings,
        }

    count = len(report.designs) if report.job else len(designs)
    marker = {
        "size": 11 if count <= _FEW_DESIGNS else 5,
        "color": [rounded(design.objectives[2]) for design in designs[:count]],
        "colorscale": _DOWNTIME_COLOURS,
        "colorbar": {
            "title": {"text": "Downtime, h", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
    }
    traces = [points("Designs", range(count), marker=marker, showlegend=False)]
    if own := range(count, len(designs)):
        cross = {"symbol": "x-thin", "size": 8, "line": {"width": 2, "color": "#b3261e"}}
        traces.append(points("The case's own designs", own, marker=cross))
    # Backwards, so that the front keeps a name that one of the case's own designs shares.
    positions = {designs[index].name: index for index in reversed(range(len(designs)))}
    named = [positions[p.design.name] for p in report.detailed if p.design.name in positions]
    if report.job:
        diamond = {"symbol": "diamond", "size": 10, "color": "white", "line": {"width": 2}}
        traces.append(points("Shortlist", named, marker=diamond))
    ring = {"symbol": "circle-open", "size": 20, "color": ORANGE, "line": {"width": 3}}
    traces.append(points("Picked", named[:1], marker=ring, hoverinfo="skip"))
    low, high = min(ys) / 1.35, max(ys) * 1.35
    # A mean over functions, a loss or the indicator belongs to no SIL band.
    has_bands = designs[0].hazard_name == "PFDavg"
    bands = sil_bands(low, high, inside=True) if has_bands else {"shapes": [], "annotations": []}
    places = {designs[index].name: (xs[index], math.log10(ys[index])) for index in named}
    return chart(
        traces,
        440,
        xaxis=axis(f"Lifecycle cost, {money}".rstrip(", ")),
        yaxis=_hazard_axis(report, low, high),
        shapes=bands["shapes"],
        annotations=[
            *bands["annotations"],
            *_name_tags(places, max(xs) - min(xs), math.log10(high / low)),
        ],
    )


def pfd_chart(function: SafetyFunction, result: FunctionReliability) -> Json:
    curve = result.curve
    assert curve is not None
    span = curve.time_hours[-1]
    in_years = span > 2 * HOURS_PER_YEAR
    unit_hours = HOURS_PER_YEAR if in_years else HOURS_PER_WEEK
    mean = max(result.pfd_avg, _LOWEST_PLOTTED)
    low = max(min(curve.pfd), mean / 10**_DECADES_BELOW_MEAN)
    low = min(low / 1.3, mean / 3)
    limit = math.inf if function.mode.uses_pfh else function.limit
    high = 1.6 * max(curve.peak_pfd, mean, limit if math.isfinite(limit) else 0)
    traces = [
        {
            "name": "PFD(t)",
            "x": [rounded(hours / unit_hours, 6) for hours in curve.time_hours],
            "y": [rounded(max(pfd, low / 10), 4) for pfd in curve.pfd],
            "line": {"color": BLUE, "width": 1.6, "simplify": False},
        },
        {
            "name": "PFDavg",
            "x": [0, span / unit_hours],
            "y": [mean, mean],
            "line": {"color": ORANGE, "width": 1.6, "dash": "dash"},
        },
    ]
    return chart(
        [{"type": "scatter", "mode": "lines", "hoverinfo": "skip", **each} for each in traces],
        280,
        xaxis=axis("Years" if in_years else "Weeks", range=[0, span / unit_hours]),
        yaxis=probability_axis("PFD", low, high),
        margin={"l": 60, "r": 44, "t": 28, "b": 40},
        **({} if function.mode.uses_pfh else sil_bands(low, high)),
    )


def _hazard_axis(report: Report, low: float, high: float) -> Json:
    if report.case.minimises_expected_loss:
        title = f"Expected loss, {report.case.currency}".rstrip(", ")
        return axis(title, type="log", range=[math.log10(low), math.log10(high)])
    if report.method is Method.PUBLISHED:
        return probability_axis("Published indicator (not a PFDavg)", low, high)
    return probability_axis(
        "Mean PFDavg" if len(report.case.functions) > 1 else "PFDavg", low, high
    )


def _name_tags(places: dict[str, Place], width: float, height: float) -> Iterator[Json]:
    """Designs that lie close share a tag. The upper ones get it above, clear of the front."""
    groups: dict[Place, list[str]] = {}
    for name, (x, y) in places.items():
        near = (
            other
            for other in groups
            if abs(other[0] - x) <= _NEAR * width and abs(other[1] - y) <= _NEAR * height
        )
        groups.setdefault(next(near, (x, y)), []).append(name)
    top = max((y for _, y in groups), default=0)
    for (x, y), names in groups.items():
        yield {
            "text": label(", ".join(names)),
            "x": x,
            "y": y,
            "showarrow": False,
            "yshift": 19 if y == top else -19,
            "font": {"color": INK, "weight": 600},
        }
