"""A case's evaluated designs, in the terminal."""

from collections.abc import Collection, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.design import print_design
from sisctl.views.design_table import print_design_table
from sisctl.views.design_words import remarks
from sisctl.views.layout import QUIET, print_heading, print_points
from sisctl.views.standings import CONFIDENCE_LEGEND, MARGIN_LEGEND, TIGHTEST_LEGEND
from sisopt.model.case import Case
from sisopt.model.results import DesignResult


def print_evaluation(
    console: Console, case: Case, designs: Sequence[DesignResult], detailed: Collection[str] = ()
) -> None:
    """Each design, then all side by side, then the notes that they share."""
    if case.name:
        console.print(Text(case.name, "bold"))
    notes = [remarks(design) for design in designs]
    shared = [note for note in notes[0] if all(note in each for each in notes)]
    for design in designs:
        print_design(console, case, design, shared, detailed)
    if len(designs) > 1:
        print_heading(console, "All designs")
        print_design_table(console, case, designs)
    print_heading(console, "Notes")
    print_points(console, shared)
    legend = [MARGIN_LEGEND] * any(each.has_target for each in case.functions)
    if any(each.confidence is not None for design in designs for each in design.functions):
        legend.append(CONFIDENCE_LEGEND)
    if len(case.functions) > 1:
        legend += [TIGHTEST_LEGEND] * bool(legend)
        legend += ["--function NAME sets one out in full, and --detail all."] * (not detailed)
    print_points(console, [" ".join(legend)] * bool(legend), QUIET)
