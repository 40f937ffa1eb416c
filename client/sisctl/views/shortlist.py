"""The shortlist of a front, its designs side by side."""

from collections.abc import Callable, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.decision.decisions import separation_of
from sisctl.decision.shortlist import shortlist
from sisctl.decision.targets import misses_target
from sisctl.views.design_words import cost_heading, sil_standing, thin_margin_warnings
from sisctl.views.figures import amount_text, duration_text, number_text
from sisctl.views.layout import BAD, QUIET, Cell, print_paragraph, print_table
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.sil import pfd_limit
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import pfd_text

_SHORT_POLICIES = {
    case_pb2.TEST_POLICY_PARALLEL: "par",
    case_pb2.TEST_POLICY_SEQUENTIAL: "seq",
    case_pb2.TEST_POLICY_STAGGERED: "stag",
}
_WIDTH_FOR_WHOLE_WORDS = 110

Row = list[Cell]


def print_shortlist(console: Console, case: case_pb2.Case, designs: Sequence[DesignResult]) -> None:
    """Print the shortlist of `designs`, which are priced. It fits 80 columns."""
    picks = shortlist(designs)
    if not picks:
        return
    shown = [pick.design for pick in picks]
    headings = [
        Text.assemble(("\n".join(pick.labels).capitalize(), "bold"), "\n", pick.design.name)
        for pick in picks
    ]
    abbreviate = console.width < _WIDTH_FOR_WHOLE_WORDS and len(picks) > 2
    policies = _SHORT_POLICIES if abbreviate else POLICY_NAMES
    sections = [_figure_rows(case, shown), _interval_rows(shown), _choice_rows(shown, policies)]
    print_table(console, ["", *headings], sections, align="l" * (len(picks) + 1))
    console.print()
    legend = [f"Downtime and cost are for {duration_text(case.lifecycle.duration_hours)}."]
    if abbreviate:
        legend.append("Proof tests: par parallel, seq sequential, stag staggered.")
    print_paragraph(console, " ".join(legend), QUIET)
    _print_published_warning(console, shown)
    for warning in thin_margin_warnings(shown):
        print_paragraph(console, warning, "yellow")


def sil_cell(function: reliability_pb2.FunctionReliability) -> Text:
    """The SIL, marked in words as well as colour where a target is missed."""
    return Text(sil_standing(function), BAD if misses_target(function) else "")


def _figure_rows(case: case_pb2.Case, designs: Sequence[DesignResult]) -> list[Row]:
    def row(label: str, cell: Callable[[DesignResult], Cell]) -> Row:
        return [label, *map(cell, designs)]

    rows = [row(cost_heading(case), lambda design: amount_text(design.lifecycle_cost))]
    if designs[0].HasField("accident_probability"):
        rows.append(row("Indicator", lambda design: pfd_text(design.accident_probability)))
    several = len(case.functions) > 1
    if several:
        rows.append(row("Mean PFDavg", lambda design: pfd_text(design.pfd_avg)))
    for index, function in enumerate(case.functions):
        results = [design.functions[index] for design in designs]
        pfds = [pfd_text(result.pfd_avg, pfd_limit(function)) for result in results]
        sils = [sil_cell(result) for result in results]
        if several:
            cells = (Text.assemble(pfd, " ", sil) for pfd, sil in zip(pfds, sils, strict=True))
            rows.append([f" {function.name}", *cells])
        else:
            rows += [["PFDavg", *pfds], ["SIL", *sils]]
    return [
        *rows,
        row("Downtime", lambda design: f"{number_text(design.downtime_hours)} h"),
        row("Trips a year", lambda design: number_text(design.spurious_trips_per_year)),
        row("Staff", lambda design: str(design.staff)),
    ]


def _interval_rows(designs: Sequence[DesignResult]) -> list[Row]:
    return [
        ["Proof test", *(duration_text(design.test_interval_hours) for design in designs)],
        ["Overhaul", *(duration_text(design.overhaul_interval_hours) for design in designs)],
    ]


def _choice_rows(
    designs: Sequence[DesignResult], policies: dict[case_pb2.TestPolicy.ValueType, str]
) -> list[Row]:
    def cell(choice: case_pb2.SubsystemChoice) -> Text:
        regime = f"{separation_of(choice)} {policies[choice.policy]}".lstrip()
        equipment = f"{architecture_name(choice.architecture)} {choice.device}"
        return Text.assemble(equipment, "\n", (regime, QUIET))

    return [
        [subsystem.choice.name, *(cell(design.subsystems[index].choice) for design in designs)]
        for index, subsystem in enumerate(designs[0].subsystems)
    ]


def _print_published_warning(console: Console, designs: Sequence[DesignResult]) -> None:
    if not designs[0].HasField("accident_probability"):
        return
    warning = "The indicator ranks safety here, but it is not a PFDavg and backs no SIL claim."
    if not all(function.meets_target for design in designs for function in design.functions):
        warning += ' A design marked "missed" does not really meet its target.'
    print_paragraph(console, warning, "yellow")
