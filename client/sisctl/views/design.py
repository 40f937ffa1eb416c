"""One design in full, laid out for someone who checks a SIL claim."""

from collections.abc import Collection, Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.design_words import (
    CHOICE_HEADINGS,
    COST_PARTS,
    choice_rows,
    function_rows,
    intervals_text,
    regime_sentences,
    remarks,
    verdict_text,
)
from sisctl.views.layout import (
    BAD,
    GOOD,
    Cell,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability, SubsystemResult
from sisopt.wording import (
    amount_text,
    duration_text,
    number_text,
    pfd_text,
    share_text,
    sil_text,
)

_BAR_CELLS = 10

Row = list[Cell]


def print_design(
    console: Console, case: Case, design: DesignResult, skip_notes: Collection[str] = ()
) -> None:
    """Print its choices, each function, the plant's figures, and the notes not in `skip_notes`."""
    print_heading(console, f"Design {design.name}", intervals_text(case, design))
    console.print()
    print_table(console, CHOICE_HEADINGS, [choice_rows(design)], align="lllll", indent=2)
    if regimes := list(regime_sentences(design)):
        console.print()
        print_points(console, regimes)
    for function, result in zip(case.functions, design.functions, strict=True):
        _print_function(console, design, function, result)
    _print_plant(console, case, design)
    if notes := [note for note in remarks(design) if note not in skip_notes]:
        console.print()
        print_points(console, notes)


def _print_function(
    console: Console,
    design: DesignResult,
    function: SafetyFunction,
    result: FunctionReliability,
) -> None:
    console.print()
    style = (GOOD if result.meets_target else BAD) if result.meets_target is not None else "bold"
    verdict = verdict_text(function, result)
    title = Text.assemble((f"Function {function.name}: ", "bold"), (verdict, style))
    print_paragraph(console, title, lead="  ")
    print_table(console, [], [function_rows(design, function, result)], align="ll", indent=4)
    console.print()
    subsystems = {each.choice.name: each for each in design.subsystems}
    with_trips = result.spurious_trips_per_year is not None
    headings = ["Subsystem", "PFDavg", "Share", "Common\ncause", "Fault\ntolerance"]
    if with_trips:
        headings.append("Trips\na year")
    rows = [
        _subsystem_row(subsystems[name], share, bar=console.is_terminal)[: len(headings)]
        for name, share in design.subsystem_shares(function).items()
    ]
    print_table(console, headings, [rows], align="lrlrlr"[: len(headings)], indent=4)


def _subsystem_row(subsystem: SubsystemResult, share: float, *, bar: bool) -> Row:
    figures, architecture = subsystem.reliability, subsystem.choice.architecture
    blocks = " " + "■" * round(share * _BAR_CELLS) if bar else ""
    return [
        subsystem.choice.name,
        pfd_text(figures.pfd_avg),
        Text.assemble(share_text(share).rjust(4), (blocks, "cyan")),
        share_text(figures.common_cause_pfd_avg / figures.pfd_avg if figures.pfd_avg else 0),
        f"{architecture.fault_tolerance}, {sil_text(figures.max_sil)}",
        number_text(figures.spurious_trips_per_year or 0),
    ]


def _print_plant(console: Console, case: Case, design: DesignResult) -> None:
    rows = list(_plant_rows(case, design))
    if not rows:
        return
    console.print()
    life = duration_text(case.lifecycle.duration_hours)
    print_paragraph(console, f"The whole design, over {life}", "bold", lead="  ")
    print_table(console, [], [rows], align="lrl", indent=4)


def _crew_rows(design: DesignResult) -> Iterator[Row]:
    if design.work_hours_per_year is not None:
        yield ["Work", number_text(design.work_hours_per_year), "crew hours a year"]
    if calendar := design.calendar:
        busiest = max(calendar.work_hours)
        week = f"week {calendar.work_hours.index(busiest) + 1} of {len(calendar.work_hours)}"
        yield ["Busiest week", number_text(busiest), f"crew hours, in {week}"]
        yield ["Own crews", str(sum(design.crew_demand)), "crew-weeks a year"]
        hired, most = calendar.contract_crew_weeks_per_year, max(calendar.contract_crews)
        if hired:
            yield ["Hired crews", number_text(hired), f"crew-weeks a year, at most {most} at once"]
    elif design.crew_demand:
        fewest, most = min(design.crew_demand), max(design.crew_demand)
        yield ["Crews needed", f"{fewest} to {most}" if fewest < most else str(most), "a week"]
    if design.staff is not None:
        yield ["Staff", str(design.staff), "people"]


def _plant_rows(case: Case, design: DesignResult) -> Iterator[Row]:
    if design.accident_probability is not None:
        indicator = pfd_text(design.accident_probability)
        yield ["Published indicator", indicator, Text("not a PFDavg; backs no SIL", "yellow")]
        yield ["True PFDavg", pfd_text(design.pfd_avg), sil_text(design.functions[0].sil)]
    if len(design.functions) > 1:
        yield ["Mean PFDavg", pfd_text(design.pfd_avg), "weighted by demand rate"]
        if design.spurious_trips_per_year is not None:
            yield ["Spurious trips", number_text(design.spurious_trips_per_year), "a year"]
    if design.downtime_hours is not None:
        yield ["Downtime", number_text(design.downtime_hours), "h"]
        yield ["Planned stops", number_text(design.planned_stops_per_year), "a year"]
    yield from _crew_rows(design)
    if costs := design.costs:
        total = costs.total
        yield ["Lifecycle cost", amount_text(total), f"{case.currency}, present value".lstrip(", ")]
        for part in COST_PARTS:
            if amount := getattr(costs, part):
                yield [f"  {part}", amount_text(amount), share_text(amount / total)]
