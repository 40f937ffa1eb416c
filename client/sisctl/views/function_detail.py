"""One function in full, laid out for someone who checks its SIL claim."""

from rich.console import Console
from rich.text import Text

from sisctl.views.block_rows import BlockRow, block_rows
from sisctl.views.design_words import function_rows, regime_sentences, verdict_text
from sisctl.views.layout import BAD, GOOD, Cell, print_paragraph, print_points, print_table
from sisctl.views.standings import Standing
from sisopt.model.results import DesignResult
from sisopt.model.sil import DemandMode
from sisopt.wording import number_text, pfd_text, share_text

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
    headings = [
        "Subsystem",
        "Separation",
        result.measure_name,
        "Share",
        "Common\ncause",
        "Fault\ntolerance",
    ]
    if result.spurious_trips_per_year is not None:
        headings.append("Trips\na year")
    rows = [
        _cells(row, result.mode, bar=console.is_terminal)[: len(headings)]
        for row in block_rows(design, function, result)
    ]
    print_table(console, headings, [rows], align="llrlrlr"[: len(headings)], indent=2)
    if regimes := list(regime_sentences(design, function)):
        console.print()
        print_points(console, regimes)


def _cells(row: BlockRow, mode: DemandMode, *, bar: bool) -> list[Cell]:
    share = Text("")
    if row.share is not None:
        blocks = " " + "■" * round(row.share * _BAR_CELLS) if bar else ""
        share = Text.assemble(share_text(row.share).rjust(4), (blocks, "cyan"))
    return [
        "  " * (row.share is None) + row.name,
        row.separation or "-",
        pfd_text(row.measure),
        share,
        "-" if mode.uses_pfh else share_text(row.common_cause_share),
        row.tolerance,
        number_text(row.trips_per_year or 0),
    ]
