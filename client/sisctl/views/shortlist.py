"""The shortlist of a front, its designs side by side."""

from collections import Counter
from collections.abc import Callable, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.design_words import (
    cost_heading,
    equipment_text,
    hours_text,
    interval_range_text,
    known_text,
    policy_text,
    sil_standing,
    targets_met_text,
    warnings_of,
)
from sisctl.views.layout import BAD, QUIET, Cell, print_paragraph, print_table
from sisopt.model.advice import FEW_FUNCTIONS, Advice
from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.results import DesignResult, FunctionReliability
from sisopt.model.schedule import Policy
from sisopt.wording import amount_text, duration_text, measure_text, number_text, pfd_text

_WIDTH_FOR_WHOLE_WORDS = 110
_MOST_SUBSYSTEMS = 40
"""A larger plant is summed up; one design in full has every row."""

Row = list[Cell]


def print_shortlist(console: Console, case: Case, advice: Advice) -> None:
    """It fits 80 columns."""
    picks = advice.shortlist
    console.print()
    shown = [pick.design for pick in picks]
    headings = [
        Text.assemble(("\n".join(pick.labels).capitalize(), "bold"), "\n", pick.design.name)
        for pick in picks
    ]
    abbreviate = console.width < _WIDTH_FOR_WHOLE_WORDS and len(picks) > 2
    is_large = len(case.subsystems) > _MOST_SUBSYSTEMS
    choices = _count_rows(shown) if is_large else _choice_rows(case, shown, abbreviate=abbreviate)
    sections = [_figure_rows(case, shown), _interval_rows(shown), choices]
    print_table(console, ["", *headings], sections, align="l" * (len(picks) + 1))
    console.print()
    legend = [f"Downtime and cost are for {duration_text(case.lifecycle.duration_hours)}."]
    has_policies = any(_shows_policy(case, each) for each in shown[0].design.choices)
    if abbreviate and has_policies and not is_large:
        legend.append(f"Proof tests: {', '.join(f'{p.abbreviation} {p}' for p in Policy)}.")
    print_paragraph(console, " ".join(legend), QUIET)
    if advice.reason:
        print_paragraph(console, advice.reason)
    _print_published_warning(console, shown)
    for warning in warnings_of(shown):
        print_paragraph(console, warning, "yellow")


def sil_cell(function: FunctionReliability) -> Text:
    """The SIL, marked in words as well as colour where a target is missed."""
    return Text(sil_standing(function), BAD if function.misses_target else "")


def _figure_rows(case: Case, designs: Sequence[DesignResult]) -> list[Row]:
    def row(label: str, cell: Callable[[DesignResult], Cell]) -> Row:
        return [label, *map(cell, designs)]

    rows = [row(cost_heading(case), lambda design: known_text(design.lifecycle_cost, amount_text))]
    if designs[0].accident_probability is not None:
        rows.append(row("Indicator", lambda design: pfd_text(design.hazard)))
    several = len(case.functions) > 1
    if case.minimises_expected_loss:
        rows.append(row("Expected loss", lambda design: amount_text(design.hazard)))
    elif several:
        rows.append(row("Mean PFDavg", lambda design: pfd_text(design.pfd_avg)))
    is_large = len(case.functions) > FEW_FUNCTIONS
    if is_large:
        rows.append(row("Targets met", targets_met_text))
    for index, function in enumerate(() if is_large else case.functions):
        results = [design.functions[index] for design in designs]
        pfds = [measure_text(result, function.limit) for result in results]
        sils = [sil_cell(result) for result in results]
        if several:
            cells = (Text.assemble(pfd, " ", sil) for pfd, sil in zip(pfds, sils, strict=True))
            rows.append([f" {function.name}", *cells])
        else:
            rows += [[function.mode.measure_name, *pfds], ["SIL", *sils]]
    return [
        *rows,
        row("Downtime", lambda design: known_text(design.downtime_hours, hours_text)),
        row("Trips a year", lambda design: known_text(design.spurious_trips_per_year, number_text)),
        *[row("Work a year", _work)] * (not case.books_crews_by_the_week),
        *[row("Staff", lambda design: str(design.staff))] * (case.workforce is not None),
        *[row("Hired a year", _hired)] * any(_hired(design) != "none" for design in designs),
    ]


def _work(design: DesignResult) -> str:
    return known_text(design.work_hours_per_year, hours_text) or "-"


def _hired(design: DesignResult) -> str:
    weeks = design.calendar and design.calendar.contract_crew_weeks_per_year
    return f"{round(weeks, 2):g} crew-week{'s' * (weeks != 1)}" if weeks else "none"


def _count_rows(designs: Sequence[DesignResult]) -> list[Row]:
    """How many subsystems have each interval."""
    counts = [Counter(c.test_interval_hours for c in each.design.choices) for each in designs]
    rows: list[Row] = [["Subsystems tested every"]]
    for hours in sorted(set().union(*counts)):
        rows.append([f" {duration_text(hours)}", *(f"{each[hours]:,}" for each in counts)])
    return rows


def _interval_rows(designs: Sequence[DesignResult]) -> list[Row]:
    return [
        [
            "Proof test",
            *(interval_range_text(design).replace(" to ", " to\n") for design in designs),
        ],
        ["Overhaul", *(duration_text(design.overhaul_interval_hours) for design in designs)],
    ]


def _choice_rows(case: Case, designs: Sequence[DesignResult], *, abbreviate: bool) -> list[Row]:
    def cell(choice: Choice) -> Text:
        is_short = abbreviate and choice.architecture.channels > 1
        policy = choice.policy.abbreviation if is_short else policy_text(choice)
        regime = f"{choice.separation_name} {policy}".lstrip()
        lines = [Text(equipment_text(choice)), Text(regime, QUIET)]
        if case.chooses_own_interval(choice.subsystem):
            interval = Text(duration_text(choice.test_interval_hours))
            if choice.is_installed:
                lines = [Text(policy, QUIET)] * _shows_policy(case, choice)
            lines.insert(0, interval)
        return Text("\n").join(lines)

    by_subsystem = zip(*(each.design.choices for each in designs), strict=True)
    return [[choices[0].name, *map(cell, choices)] for choices in by_subsystem]


def _shows_policy(case: Case, choice: Choice) -> bool:
    """Not where only the interval is open."""
    is_fixed = choice.is_installed and len(choice.subsystem.policies) == 1
    return not (is_fixed and case.chooses_own_interval(choice.subsystem))


def _print_published_warning(console: Console, designs: Sequence[DesignResult]) -> None:
    if designs[0].accident_probability is None:
        return
    warning = "The indicator ranks safety here, but it is not a PFDavg and backs no SIL claim."
    if not all(design.meets_targets for design in designs):
        warning += ' A design marked "missed" does not really meet its target.'
    print_paragraph(console, warning, "yellow")
