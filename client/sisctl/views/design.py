"""One design in the terminal: its functions, its subsystems, then the plant's figures."""

from collections.abc import Collection, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.design_words import (
    cost_rows,
    equipment_text,
    exceeded_limits,
    intervals_text,
    known_text,
    lost_production_rows,
    own_warnings,
    plant_stop_sentence,
    policy_text,
    remarks,
    sil_standing,
)
from sisctl.views.experience import print_rates
from sisctl.views.function_detail import print_function
from sisctl.views.layout import (
    BAD,
    GOOD,
    QUIET,
    Cell,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisctl.views.standings import Standing, overall_text, standings, subsystem_rows
from sisopt.model.case import Case
from sisopt.model.lost_production import lost_production
from sisopt.model.results import DesignResult
from sisopt.model.search import SearchSummary
from sisopt.wording import (
    amount_text,
    duration_text,
    measures_heading,
    number_text,
    pfd_text,
    share_text,
    sil_text,
)

_ROWS_ON_A_SCREEN = 40
_TIGHTEST_SHOWN = 20

Row = list[Cell]


def print_design(
    console: Console,
    case: Case,
    design: DesignResult,
    skip_notes: Collection[str] = (),
    detailed: Collection[str] = (),
) -> None:
    """`detailed` names the functions to set out in full, as a design's only one always is."""
    functions = standings(case, design)
    _print_verdict(console, case, design, functions)
    _print_functions(console, functions)
    _print_subsystems(console, design, functions)
    for standing in functions:
        if len(functions) == 1 or standing.function.name in detailed:
            print_function(console, design, standing)
    print_rates(console, case, design.device_rates)
    _print_plant(console, case, design)
    notes = [plant_stop_sentence(design), *remarks(design)]
    if notes := [note for note in notes if note and note not in skip_notes]:
        console.print()
        print_points(console, notes)


def print_standings(
    console: Console, case: Case, design: DesignResult, summary: SearchSummary
) -> None:
    """How the answer to a search opens. A lone function's figures are in the shortlist."""
    functions = standings(case, design)
    _print_verdict(console, case, design, functions)
    if len(functions) > 1:
        _print_functions(console, functions[:_TIGHTEST_SHOWN])
    if rest := len(functions[_TIGHTEST_SHOWN:]):
        print_paragraph(console, f"And {rest:,} more, which the design in full lists.", QUIET)
    if warnings := own_warnings(design, summary.findings):
        console.print()
        print_points(console, warnings, "yellow")


def _print_verdict(
    console: Console, case: Case, design: DesignResult, functions: list[Standing]
) -> None:
    print_heading(console, f"Design {design.name}", intervals_text(case, design))
    for sentence in exceeded_limits(design):
        print_paragraph(console, sentence, BAD)
    if overall := overall_text(functions):
        print_paragraph(console, overall, GOOD if design.meets_targets else BAD)


def _print_functions(console: Console, functions: Sequence[Standing]) -> None:
    rows: list[Row] = [
        [
            row.function.name,
            row.target_text,
            Text(sil_standing(row.result), BAD if row.result.misses_target else ""),
            row.achieved_text,
            pfd_text(row.result.curve.peak_pfd) if row.result.curve else "",
            row.margin_text,
            row.confidence_text,
            row.limited_by,
        ]
        for row in functions
    ]
    headings = [
        "Function",
        "Target",
        "Reaches",
        measures_heading(row.function for row in functions),
        "Peak",
        "Margin",
        "Confidence",
        "Limited by",
    ]
    _print_rows(console, headings, rows, "lllrrrrl")


def _print_subsystems(console: Console, design: DesignResult, functions: list[Standing]) -> None:
    rows: list[Row] = [
        [
            choice.name,
            equipment_text(choice),
            policy_text(choice),
            duration_text(choice.test_interval_hours),
            known_text(choice.start_week, str),
            known_text(choice.work_hours_per_year, lambda hours: f"{hours:,.1f}"),
            tightest if len(functions) > 1 else "",
        ]
        for (choice, _), tightest in subsystem_rows(design, functions)
    ]
    headings = ["Subsystem", "Equipment", "Tested", "Every", "Start\nweek", "Hours\na year"]
    _print_rows(console, [*headings, "Tightest\nfunction"], rows, "lllrrrl")


def _print_rows(console: Console, headings: list[str], rows: list[Row], align: str) -> None:
    """Without empty columns. A screen gets the first rows; a pipe or file all, each on one line."""
    kept = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    shown = rows[:_ROWS_ON_A_SCREEN] if console.is_terminal else rows
    console.print()
    print_table(
        console,
        [headings[column] for column in kept],
        [[[row[column] or "-" for column in kept] for row in shown]],
        align="".join(align[column] for column in kept),
        as_records=True,
    )
    if rest := len(rows) - len(shown):
        print_paragraph(console, f"And {rest:,} more. Add `| less -S` to see all.", QUIET)


def _print_plant(console: Console, case: Case, design: DesignResult) -> None:
    rows = list(_plant_rows(case, design))
    if not rows:
        return
    console.print()
    life = duration_text(case.lifecycle.duration_hours)
    print_paragraph(console, f"The whole design, over {life}", "bold")
    print_table(console, [], [rows], align="lrl", indent=2, as_records=True)


def _crew_rows(design: DesignResult) -> Iterator[Row]:
    if design.work_hours_per_year is not None:
        yield ["Work", number_text(design.work_hours_per_year), "crew hours a year"]
    if calendar := design.calendar:
        busiest = max(calendar.work_hours)
        week = f"week {calendar.work_hours.index(busiest) + 1} of {len(calendar.work_hours)}"
        yield ["Busiest week", number_text(busiest), f"crew hours, in {week}"]
        own = sum(design.crew_demand)
        yield ["Own crews", str(own), f"crew-week{'s' * (own != 1)} a year"]
        hired, most = calendar.contract_crew_weeks_per_year, max(calendar.contract_crews)
        if hired:
            yield ["Hired crews", number_text(hired), f"crew-weeks a year, at most {most} at once"]
    elif design.crew_demand:
        fewest, most = min(design.crew_demand), max(design.crew_demand)
        yield ["Crews needed", f"{fewest} to {most}" if fewest < most else str(most), "a week"]
    if design.staff is not None:
        yield ["Staff", str(design.staff), "people"]


def _lost_production_rows(case: Case, design: DesignResult) -> Iterator[Row]:
    if lost := lost_production(case, design):
        trips, tests, *others = lost_production_rows(case, design)
        yield ["  by the safety system", number_text(lost.by_safety_system), "h"]
        for indent, (cause, hours) in zip((4, 4, 2, 2), (trips, tests, *others), strict=True):
            if hours:
                yield [" " * indent + cause, number_text(hours), "h"]


def _plant_rows(case: Case, design: DesignResult) -> Iterator[Row]:
    if design.accident_probability is not None:
        indicator = pfd_text(design.accident_probability)
        yield ["Published indicator", indicator, Text("not a PFDavg; backs no SIL", "yellow")]
        yield ["True PFDavg", pfd_text(design.pfd_avg), sil_text(design.functions[0].sil)]
    if len(design.functions) > 1:
        if not case.minimises_expected_loss:
            yield ["Mean PFDavg", pfd_text(design.pfd_avg), "weighted by demand rate"]
        if design.spurious_trips_per_year is not None:
            yield ["Spurious trips", number_text(design.spurious_trips_per_year), "a year"]
        if design.detected_stops_per_year:
            yield ["Detected-fault stops", number_text(design.detected_stops_per_year), "a year"]
    if design.downtime_hours is not None:
        yield ["Downtime", number_text(design.downtime_hours), "h"]
        yield from _lost_production_rows(case, design)
        yield ["Planned stops", number_text(design.planned_stops_per_year), "a year"]
    yield from _crew_rows(design)
    if costs := design.costs:
        total = costs.total
        yield ["Lifecycle cost", amount_text(total), f"{case.currency}, present value".lstrip(", ")]
        for part, _, amount in cost_rows(case, design):
            if amount:
                yield [f"  {part}", amount_text(amount), share_text(amount / total)]
