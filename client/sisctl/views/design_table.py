"""Many designs, one to a line."""

from collections.abc import Callable, Sequence

from rich.console import Console

from sisctl.views.design_words import cost_heading, known_text
from sisctl.views.figures import amount_text, duration_text, number_text
from sisctl.views.layout import Cell, print_table
from sisctl.views.shortlist import sil_cell
from sisopt.sil import pfd_limit
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import pfd_text


def print_design_table(
    console: Console, case: case_pb2.Case, designs: Sequence[DesignResult]
) -> None:
    """With several functions, each gets a line. A figure that no design has gets no column."""
    optional: list[tuple[str, str, Callable[[float], str]]] = [
        ("accident_probability", "Indicator", pfd_text),
        ("downtime_hours", "Down, h", number_text),
        ("lifecycle_cost", cost_heading(case), amount_text),
        ("staff", "Staff", str),
    ]
    several = len(case.functions) > 1
    if not several and not designs[0].HasField("accident_probability"):
        optional.insert(2, ("spurious_trips_per_year", "Trips/y", number_text))
    columns = [each for each in optional if any(known_text(d, each[0], str) for d in designs)]
    rows: list[list[Cell]] = []
    for design in designs:
        first = [design.name, duration_text(design.test_interval_hours)]
        last = [known_text(design, field, text) or "-" for field, _, text in columns]
        for function, result in zip(case.functions, design.functions, strict=True):
            name = [function.name] if several else []
            pfd = pfd_text(result.pfd_avg, pfd_limit(function))
            rows.append([*first, *name, pfd, sil_cell(result), *last])
            first, last = ["", ""], []
    headings = ["Design", "Proof test", *["Function"] * several, "PFDavg", "SIL"]
    align = "ll" + "l" * several + "rl" + "r" * len(columns)
    print_table(console, [*headings, *(column[1] for column in columns)], [rows], align=align)
