"""What the page shows of a design that is picked on the Pareto plot, already in words."""

from collections.abc import Sequence

from sisctl.reports.chart_style import Json
from sisctl.views.design_words import arrangement_text, figure_rows
from sisopt.case.names import architecture_name
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult


def picker_data(case: case_pb2.Case, designs: Sequence[DesignResult]) -> Json:
    """Thousands of designs share a few hundred choices, so each choice is stored once."""
    choices: dict[tuple[str, ...], int] = {}
    entries = [
        {
            "name": design.name,
            "figures": [text for _, text in figure_rows(case, design)],
            "choices": [
                choices.setdefault(_choice_cells(each.choice), len(choices))
                for each in design.subsystems
            ],
        }
        for design in designs
    ]
    labels = [name for name, _ in figure_rows(case, designs[0])]
    return {"labels": labels, "choices": list(choices), "designs": entries}


def _choice_cells(choice: case_pb2.SubsystemChoice) -> tuple[str, ...]:
    equipment = f"{architecture_name(choice.architecture)} {choice.device}"
    return choice.name, equipment, arrangement_text(choice)
