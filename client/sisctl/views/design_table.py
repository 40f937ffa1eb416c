"""Many designs, one to a line."""

from collections.abc import Callable, Sequence

from rich.console import Console

from sisctl.views.design_words import cost_heading, interval_range_text, known_text
from sisctl.views.layout import Cell, print_table
from sisctl.views.shortlist import sil_cell
from sisopt.model.advice import FEW_FUNCTIONS
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.wording import amount_text, measure_text, measures_heading, number_text, pfd_text


def print_design_table(console: Console, case: Case, designs: Sequence[DesignResult]) -> None:
    """With several functions, each gets a line. A figure that no design has gets no column."""
    if len(case.functions) > FEW_FUNCTIONS:
        _print_plant_designs(console, case, designs)
        return
    several = len(case.functions) > 1
    has_room = not several and designs[0].accident_probability is None
    optional: list[tuple[str, Callable[[DesignResult], str]]] = [
        ("Indicator", lambda d: known_text(d.accident_probability, pfd_text)),
        ("Down, h", lambda d: known_text(d.downtime_hours, number_text)),
        ("Trips/y", lambda d: known_text(d.spurious_trips_per_year, number_text) * has_room),
        (cost_heading(case), lambda d: known_text(d.lifecycle_cost, amount_text)),
        ("Staff", lambda d: known_text(d.staff, str)),
    ]
    columns = {heading: text for heading, text in optional if any(map(text, designs))}
    rows: list[list[Cell]] = []
    for design in designs:
        first = [design.name, interval_range_text(design)]
        last = [text(design) or "-" for text in columns.values()]
        for function, result in zip(case.functions, design.functions, strict=True):
            name = [function.name] if several else []
            pfd = measure_text(result, function.limit)
            rows.append([*first, *name, pfd, sil_cell(result), *last])
            first, last = ["", ""], []
    headings = [
        "Design",
        "Proof test",
        *["Function"] * several,
        measures_heading(case.functions),
        "SIL",
    ]
    align = "ll" + "l" * several + "rl" + "r" * len(columns)
    print_table(console, [*headings, *columns], [rows], align=align)


def _print_plant_designs(console: Console, case: Case, designs: Sequence[DesignResult]) -> None:
    """With many functions, one line a design, which counts those that miss their target."""
    rows = [
        [
            design.name,
            interval_range_text(design),
            str(sum(each.misses_target for each in design.functions) or "none"),
            amount_text(design.costs.risk) if design.costs else "-",
            known_text(design.downtime_hours, number_text) or "-",
            known_text(design.lifecycle_cost, amount_text) or "-",
        ]
        for design in designs
    ]
    headings = ["Design", "Proof test", "Targets\nmissed", "Expected\nloss", "Down, h"]
    print_table(console, [*headings, cost_heading(case)], [rows], align="llrrrr")
