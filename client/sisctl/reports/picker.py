"""What the page shows of a design that is picked on the Pareto plot, already in words."""

from collections.abc import Iterator, Sequence

from sisctl.reports.chart_style import Json
from sisctl.reports.content import Report
from sisctl.views.design_words import (
    arrangement_text,
    equipment_text,
    figure_rows,
    has_own_intervals,
)
from sisopt.model.results import DesignResult

_MOST_DIFFERENCES = 6


def picker_data(report: Report, designs: Sequence[DesignResult]) -> Json:
    """Thousands of designs share a few hundred choices, so each choice is stored once."""
    choices: dict[tuple[str, ...], int] = {}
    entries = [
        {
            "name": design.name,
            "figures": [text for _, text in figure_rows(report.case, design)],
            "choices": [choices.setdefault(row, len(choices)) for row in _rows(report, design)],
        }
        for design in designs
    ]
    labels = [name for name, _ in figure_rows(report.case, designs[0])]
    return {"labels": labels, "choices": list(choices), "designs": entries}


def _rows(report: Report, design: DesignResult) -> Iterator[tuple[str, ...]]:
    """Of a plant, only the first few subsystems that differ from the chosen design's."""
    shown = list(design.design.choices)
    if report.is_plant:
        pairs = zip(shown, report.chosen.design.choices, strict=True)
        shown = [own for own, chosen in pairs if not own.is_like(chosen)]
    most = _MOST_DIFFERENCES if report.is_plant else len(shown)
    with_interval = report.is_plant or has_own_intervals(design)
    for choice in shown[:most]:
        yield choice.name, equipment_text(choice), arrangement_text(choice, with_interval)
    if rest := len(shown[most:]):
        yield (f"and {rest:,} more",)
