"""A case's evaluated designs, in the terminal."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.design import print_design
from sisctl.views.design_table import print_design_table
from sisctl.views.design_words import remarks
from sisctl.views.layout import print_heading, print_points
from sisopt.model.case import Case
from sisopt.model.results import DesignResult


def print_evaluation(console: Console, case: Case, designs: Sequence[DesignResult]) -> None:
    """Each design in full, then all side by side, then the notes that they share."""
    if case.name:
        console.print(Text(case.name, "bold"))
    shared = [note for note in remarks(designs[0]) if all(note in remarks(d) for d in designs)]
    for design in designs:
        print_design(console, case, design, skip_notes=shared)
    if len(designs) > 1:
        print_heading(console, "All designs")
        print_design_table(console, case, designs)
    print_heading(console, "Notes")
    print_points(console, shared)
