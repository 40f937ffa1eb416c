"""What the page shows of a design that is picked on the Pareto plot, already in words."""

from collections.abc import Sequence

from sisctl.reports.chart_style import Json
from sisctl.views.design_words import arrangement_text, figure_rows, has_own_intervals
from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.results import DesignResult


def picker_data(case: Case, designs: Sequence[DesignResult]) -> Json:
    """Thousands of designs share a few hundred choices, so each choice is stored once."""
    choices: dict[tuple[str, ...], int] = {}
    entries = [
        {
            "name": design.name,
            "figures": [text for _, text in figure_rows(case, design)],
            "choices": [
                choices.setdefault(
                    _choice_cells(each.choice, has_own_intervals(design)), len(choices)
                )
                for each in design.subsystems
            ],
        }
        for design in designs
    ]
    labels = [name for name, _ in figure_rows(case, designs[0])]
    return {"labels": labels, "choices": list(choices), "designs": entries}


def _choice_cells(choice: Choice, with_interval: bool) -> tuple[str, ...]:
    equipment = f"{choice.architecture} {choice.device.name}"
    return choice.name, equipment, arrangement_text(choice, with_interval)
