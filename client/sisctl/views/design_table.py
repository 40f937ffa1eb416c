"""Many designs, one to a line."""

from collections.abc import Callable, Sequence

from rich.console import Console

from sisctl.figure import Figure
from sisctl.views.design_words import (
    cost_heading,
    interval_range_text,
    known_text,
    targets_met_text,
)
from sisctl.views.layout import Cell, print_table
from sisctl.views.shortlist import sil_cell
from sisopt.model.advice import FEW_FUNCTIONS
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.wording import amount_text, measure_text, measures_heading, number_text, pfd_text

Columns = dict[str, Callable[[DesignResult], str]]


def print_design_table(
    console: Console, case: Case, designs: Sequence[DesignResult], order: Figure = Figure.COST
) -> None:
    """The figure that they are in the `order` of always has a column, if any design has it."""
    several = len(case.functions) > 1
    if len(case.functions) > FEW_FUNCTIONS or (several and order in (Figure.LOSS, Figure.PFD)):
        _print_totals(console, case, designs, order)
        return
    has_room = not several and designs[0].accident_probability is None
    figures = {Figure.DOWNTIME, Figure.COST, Figure.STAFF, order} - {Figure.PFD}
    if has_room and order is not Figure.LOSS:
        figures.add(Figure.TRIPS)
    columns = _columns(case, designs, figures)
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


def _print_totals(
    console: Console, case: Case, designs: Sequence[DesignResult], order: Figure
) -> None:
    """One line a design, which only counts the functions that meet their target."""
    columns = _columns(case, designs, {Figure.LOSS, Figure.DOWNTIME, Figure.COST, order})
    rows = [
        [
            design.name,
            interval_range_text(design),
            *(text(design) or "-" for text in (targets_met_text, *columns.values())),
        ]
        for design in designs
    ]
    headings = ["Design", "Proof test", "Targets\nmet", *columns]
    print_table(console, headings, [rows], align="llr" + "r" * len(columns))


def _columns(case: Case, designs: Sequence[DesignResult], figures: set[Figure]) -> Columns:
    """By heading. A figure that no design has gets no column."""
    offered: list[tuple[Figure | None, str, Callable[[DesignResult], str]]] = [
        (None, "Indicator", lambda d: known_text(d.accident_probability, pfd_text)),
        (Figure.PFD, "Mean\nPFDavg", lambda d: pfd_text(d.pfd_avg)),
        (Figure.LOSS, "Expected\nloss", lambda d: amount_text(d.costs.risk) if d.costs else ""),
        (Figure.DOWNTIME, "Down, h", lambda d: known_text(d.downtime_hours, number_text)),
        (Figure.TRIPS, "Trips/y", lambda d: known_text(d.spurious_trips_per_year, number_text)),
        (Figure.COST, cost_heading(case), lambda d: known_text(d.lifecycle_cost, amount_text)),
        (Figure.STAFF, "Staff", lambda d: known_text(d.staff, str)),
    ]
    return {
        heading: text
        for figure, heading, text in offered
        if figure in (None, *figures) and any(map(text, designs))
    }
