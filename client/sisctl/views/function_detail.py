"""One function in full, laid out for someone who checks its SIL claim."""

from rich.console import Console
from rich.text import Text

from sisctl.views.design_words import function_rows, regime_sentences, verdict_text
from sisctl.views.layout import BAD, GOOD, Cell, print_paragraph, print_points, print_table
from sisctl.views.standings import Standing
from sisopt.model.results import DesignResult, SubsystemResult
from sisopt.wording import number_text, pfd_text, share_text, sil_text

_BAR_CELLS = 10


def print_function(console: Console, design: DesignResult, standing: Standing) -> None:
    function, result = standing.function, standing.result
    console.print()
    style = (GOOD if result.meets_target else BAD) if result.meets_target is not None else "bold"
    verdict = verdict_text(function, result)
    title = Text.assemble((f"Function {function.name}: ", "bold"), (verdict, style))
    print_paragraph(console, title)
    print_table(console, [], [function_rows(design, function, result)], align="ll", indent=2)
    console.print()
    headings = ["Subsystem", "Separation", "PFDavg", "Share", "Common\ncause", "Fault\ntolerance"]
    if result.spurious_trips_per_year is not None:
        headings.append("Trips\na year")
    rows = [
        _subsystem_row(design.by_subsystem[name], share, bar=console.is_terminal)[: len(headings)]
        for name, share in standing.shares.items()
    ]
    print_table(console, headings, [rows], align="llrlrlr"[: len(headings)], indent=2)
    if regimes := list(regime_sentences(design, function)):
        console.print()
        print_points(console, regimes)


def _subsystem_row(subsystem: SubsystemResult, share: float, *, bar: bool) -> list[Cell]:
    figures, architecture = subsystem.reliability, subsystem.choice.architecture
    blocks = " " + "■" * round(share * _BAR_CELLS) if bar else ""
    return [
        subsystem.choice.name,
        subsystem.choice.separation_name or "-",
        pfd_text(figures.pfd_avg),
        Text.assemble(share_text(share).rjust(4), (blocks, "cyan")),
        share_text(figures.common_cause_pfd_avg / figures.pfd_avg if figures.pfd_avg else 0),
        f"{architecture.fault_tolerance}, {sil_text(figures.max_sil)}",
        number_text(figures.spurious_trips_per_year or 0),
    ]
